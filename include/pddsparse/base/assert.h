// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <stdexcept>
#include <string>

/// States a precondition. It is checked in every build, so keep it out of inner loops.
#define PDDSPARSE_ASSERT(condition)                                                                \
  ((condition) ? void() : ::PDDSparse::internal::fail_assertion(#condition, __FILE__, __LINE__))

namespace PDDSparse::internal
{
[[noreturn]] inline void fail_assertion(const char *condition, const char *file, const int line)
{
  throw std::logic_error(std::string(file) + ":" + std::to_string(line) +
                         ": a fault in PDDSparse: this does not hold: " + condition);
}
} // namespace PDDSparse::internal
