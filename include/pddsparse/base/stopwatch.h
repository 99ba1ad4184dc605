// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Measures wall time.

#include <chrono>

namespace PDDSparse::internal
{
class Stopwatch
{
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }

  /// The seconds so far. Starts anew.
  double lap()
  {
    const double elapsed = seconds();
    start = Clock::now();
    return elapsed;
  }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
};
} // namespace PDDSparse::internal
