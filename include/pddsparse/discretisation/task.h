// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What one solve is asked for.

#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
struct Task
{
  /// With the scheme chosen.
  const Settings &settings;
  const Survey &survey;
  const std::vector<Point> &probes;

  const Problem &problem() const { return survey.problem(); }
  const Team &team() const { return survey.team(); }
  double tolerance() const { return settings.method.tolerance; }
};
} // namespace PDDSparse::internal
