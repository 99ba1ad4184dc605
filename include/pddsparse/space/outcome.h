// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The result of a solve in space, with its error bars, before it is printed or written.

#include <pddsparse/discretisation/results.h>
#include <pddsparse/space/estimate.h>
#include <pddsparse/space/newton.h>

namespace PDDSparse::internal::space
{
struct Outcome : Results<3>
{
  /// `newton` made the solution, whose error is within `bound`. Collective.
  Outcome(const Task &task, Solution solution, const Newton &newton, const ErrorMap &bound);

  const Team &team() const { return solution.team(); }
  static double offset() { return 0; }
  bool has_exact_solution() const { return solution.model().exact_solution.has_value(); }
  /// One that is not defined is not a number.
  Vector exact_values(const std::vector<Point3> &points) const
  {
    return solution.model().exact_solution->raw_values({points, solution.time});
  }

  Solution solution;
  /// Where the tolerance does not hold.
  Exclusions exclusions;

private:
  Vector add_knots(const ErrorMap &bound);
  void measure_errors(const Task &task);
};

/// Says that the tolerance cannot be claimed, if a datum has a narrow peak within that range of u.
void check_peaks_in_u(const Task &task, const Interval &range, Outcome &outcome);

/// Of the values at the rank's nodes. Collective.
Interval range_of(const Space &space, const Field &field);
} // namespace PDDSparse::internal::space
