// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Assertions: how a function states what it needs of its caller. One that fails is a fault of
/// ours. A user's mistake throws InputError instead.

#include <stdexcept>
#include <string>

/// It is checked in every build, so keep it out of inner loops.
#define PDDSPARSE_ASSERT(condition)                                                                \
  ((condition) ? void() : ::PDDSparse::internal::fail_assertion(#condition, __FILE__, __LINE__))

/// For inner loops. It is checked only in a Debug build.
#ifdef PDDSPARSE_DEBUG
#define PDDSPARSE_DEBUG_ASSERT(condition) PDDSPARSE_ASSERT(condition)
#else
#define PDDSPARSE_DEBUG_ASSERT(condition) void(sizeof(!(condition)))
#endif

namespace PDDSparse::internal
{
/// No std::logic_error, since Belos reports a breakdown by those, and they are caught.
class FailedAssertion : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

[[noreturn]] inline void fail_assertion(const char *condition, const char *file, const int line)
{
  throw FailedAssertion(std::string(file) + ":" + std::to_string(line) +
                        ": a fault in PDDSparse: this does not hold: " + condition);
}

/// Whether 0 <= index < size, whatever their types.
template <typename Index, typename Size>
constexpr bool is_index(const Index index, const Size size)
{
  return static_cast<unsigned long long>(index) < static_cast<unsigned long long>(size);
}

template <typename Container, typename Size>
bool has_size(const Container &container, const Size size)
{
  return static_cast<long long>(container.size()) == static_cast<long long>(size);
}
} // namespace PDDSparse::internal
