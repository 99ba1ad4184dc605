// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The result of a solve, with its error bars, before it is printed or written.

#include <pddsparse/discretisation/figures.h>
#include <pddsparse/discretisation/results.h>
#include <pddsparse/discretisation/run.h>
#include <pddsparse/discretisation/task.h>
#include <pddsparse/geometry/wall_groups.h>
#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal
{
/// What a scheme in the plane hands back.
struct Outcome : Results<2>
{
  /// Collective.
  Outcome(const Task &task, Solution solution);

  Solution solution;
  WallGroups wall_groups;
  /// That which it solves: in time, at the time that it has reached.
  const Problem &problem() const { return solution.subdomains().problem(); }

  const Team &team() const { return solution.partition().team(); }
  double offset() const { return problem().load().offset(); }
  bool has_exact_solution() const { return problem().load().has_exact_solution(); }
  /// Of v. One that is not defined is not a number.
  Vector exact_values(const std::vector<Point> &points) const;
};

/// Over all ranks' errors; nothing if there are none. Collective.
inline std::optional<Summary::Error> error_summary(const Task &task, const Vector &errors)
{
  return error_summary(task.team(), task.tolerance(), errors);
}

/// Nothing without an exact solution. Collective.
std::optional<Summary::Error> error_at_knots(const Task &task, const std::vector<Point> &positions,
                                             const Vector &knot_values);

} // namespace PDDSparse::internal
