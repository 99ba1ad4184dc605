// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Ends a stage that would overrun the Time limit or the memory.

#include <pddsparse/base/time_limit.h>

#include <future>

namespace PDDSparse::internal
{
/// While it lives, the team's work throws OutOfMeans once the limit is well past, or just before
/// the system would kill the process for its memory. A team has one at a time.
class Watchdog
{
public:
  Watchdog(const Team &team, const TimeLimit &time_limit);
  Watchdog(const Watchdog &) = delete;
  Watchdog &operator=(const Watchdog &) = delete;
  ~Watchdog();

private:
  const Team &team;
  std::promise<void> dismissal;
  std::future<void> watching;
};
} // namespace PDDSparse::internal
