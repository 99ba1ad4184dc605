// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Plain values, and vectors of them, packed for a message or a file.

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace PDDSparse::internal
{
using Words = std::vector<std::uint64_t>;

inline void pack_bytes(Words &words, const void *bytes, const std::size_t size)
{
  const std::size_t first = words.size();
  words.resize(first + (size + 7) / 8, 0);
  if (size > 0)
    std::memcpy(&words[first], bytes, size);
}

template <typename T>
void pack(Words &words, const T &value)
{
  static_assert(std::is_trivially_copyable_v<T>);
  pack_bytes(words, &value, sizeof value);
}

template <typename T>
void pack(Words &words, const std::vector<T> &values)
{
  static_assert(std::is_trivially_copyable_v<T>);
  words.push_back(values.size());
  pack_bytes(words, values.data(), values.size() * sizeof(T));
}

template <typename First, typename Second, typename... Rest>
void pack(Words &words, const First &first, const Second &second, const Rest &...rest)
{
  pack(words, first);
  pack(words, second, rest...);
}

/// Takes values in the order in which they were packed. Throws std::out_of_range past the end.
class WordReader
{
public:
  explicit WordReader(const Words &words) : next(words.data()), end(next + words.size()) {}

  bool is_at_end() const { return next == end; }

  template <typename T>
  T take()
  {
    T value{};
    if constexpr (std::is_trivially_copyable_v<T>)
      std::memcpy(static_cast<void *>(&value), advance(1, sizeof value), sizeof value);
    else if (const auto count = take<std::uint64_t>(); count > 0)
    {
      const void *bytes = advance(count, sizeof value[0]);
      value.resize(count);
      std::memcpy(static_cast<void *>(value.data()), bytes, count * sizeof value[0]);
    }
    return value;
  }

private:
  const void *advance(const std::size_t count, const std::size_t size)
  {
    if (count > static_cast<std::size_t>(end - next) * 8 / size)
      throw std::out_of_range("a record is cut short");
    const std::uint64_t *first = next;
    next += (count * size + 7) / 8;
    return first;
  }

  const std::uint64_t *next;
  const std::uint64_t *end;
};
} // namespace PDDSparse::internal
