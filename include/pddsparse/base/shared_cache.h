// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A table of results that threads would otherwise compute again and again.

#include <map>
#include <mutex>

namespace PDDSparse::internal
{
/// Values that several threads share. Two threads may make the same one at once; the first stays.
template <typename Key, typename Value>
class SharedCache
{
public:
  template <typename Make>
  Value get(const Key &key, const Make &make)
  {
    {
      const std::lock_guard<std::mutex> lock(mutex);
      if (const auto entry = values.find(key); entry != values.end())
        return entry->second;
    }
    Value value = make();
    const std::lock_guard<std::mutex> lock(mutex);
    return values.emplace(key, std::move(value)).first->second;
  }

private:
  std::mutex mutex;
  std::map<Key, Value> values;
};
} // namespace PDDSparse::internal
