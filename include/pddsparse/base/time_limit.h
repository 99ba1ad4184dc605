// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A run's clock, and how much of the user's Time limit is left.

#include <pddsparse/base/assert.h>
#include <pddsparse/base/stopwatch.h>
#include <pddsparse/base/team.h>

#include <cmath>

namespace PDDSparse::internal
{
class TimeLimit
{
public:
  /// The clock starts now. Zero stands for no limit.
  TimeLimit(const Team &team, const double seconds) : team(&team), limit(seconds)
  {
    PDDSPARSE_ASSERT(seconds >= 0);
  }

  bool is_set() const { return limit > 0; }
  double seconds_used() const { return clock.seconds(); }

  /// Until `share` of the limit is used, by this rank's clock.
  double own_seconds_left(const double share = 1) const
  {
    return is_set() ? share * limit - clock.seconds() : HUGE_VAL;
  }
  /// The same on all ranks. Collective.
  double seconds_left(const double share = 1) const
  {
    return is_set() ? team->min(own_seconds_left(share)) : HUGE_VAL;
  }

private:
  const Team *team;
  double limit;
  Stopwatch clock;
};
} // namespace PDDSparse::internal
