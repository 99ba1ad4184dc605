// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/log.h>
#include <pddsparse/checkpoint/checkpoint.h>
#include <pddsparse/problem/survey.h>
#include <pddsparse/trajectory/backend.h>

#include <cmath>

namespace PDDSparse::internal
{
/// What every part of a solve needs to know.
struct Context
{
  const Settings &settings;
  const Problem &problem;
  const Survey &survey;
  const Team &team;
  const trajectory::Backend &backend;
  std::vector<Point> probes;
  Log log;
  Stopwatch clock;
  /// Whether the scheme in the settings is our choice, and another may take its place.
  bool is_scheme_open = false;
  /// May be null.
  Checkpoint *checkpoint = nullptr;

  bool is_on_defect() const
  {
    return settings.method.rows != Settings::Rows::deterministic &&
           settings.method.scheme == Settings::Scheme::defect;
  }

  bool has_time_limit() const { return settings.execution.time_limit > 0; }

  /// Until `share` of the time limit is used, by this rank's clock.
  double own_seconds_left(const double share = 1) const
  {
    return has_time_limit() ? share * settings.execution.time_limit - clock.seconds() : HUGE_VAL;
  }

  /// The same on all ranks. Collective.
  double seconds_left(const double share = 1) const
  {
    return has_time_limit() ? team.min(own_seconds_left(share)) : HUGE_VAL;
  }
};
} // namespace PDDSparse::internal
