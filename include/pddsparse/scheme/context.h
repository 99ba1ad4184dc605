// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/log.h>
#include <pddsparse/checkpoint/checkpoint.h>
#include <pddsparse/problem/survey.h>
#include <pddsparse/trajectory/backend.h>

#include <cmath>

namespace PDDSparse::internal
{
struct Operators;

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
  /// Whether further loads will follow this one.
  bool keeps_operators = false;
  /// For a further load: what the first one kept, if anything, and a number for its random streams.
  std::shared_ptr<Operators> earlier_operators = nullptr;
  std::uint32_t load_number = 0;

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
