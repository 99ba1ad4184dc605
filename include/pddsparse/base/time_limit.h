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
  /// Zero stands for no limit. The clock starts now, with `seconds_before` used.
  TimeLimit(const Team &team, const double seconds, const double seconds_before = 0)
    : team(&team), limit(seconds), seconds_before(seconds_before)
  {
    PDDSPARSE_ASSERT(seconds >= 0);
  }

  bool is_set() const { return limit > 0; }
  double seconds() const { return limit; }
  double seconds_used() const { return seconds_before + clock.seconds(); }

  /// Until `share` of the limit is used, by this rank's clock.
  double own_seconds_left(const double share = 1) const
  {
    return is_set() ? share * limit - seconds_used() : HUGE_VAL;
  }
  /// The same on all ranks. Collective.
  double seconds_left(const double share = 1) const
  {
    return is_set() ? team->min(own_seconds_left(share)) : HUGE_VAL;
  }

private:
  const Team *team;
  double limit;
  double seconds_before;
  Stopwatch clock;
};
} // namespace PDDSparse::internal
