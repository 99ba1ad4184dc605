// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The source that paths collect in the defect scheme.

#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
/**
 * What is wrong with a solution u0 that is made of subdomain solves. Its error is zero on the
 * boundary, and has no source but the jump of u0's flux across the grid's lines. The jump is taken
 * from the weak residual, so that its sums are exact whatever the cells.
 */
class Defect
{
public:
  /// The solution must cover the neighbours' squares too. Collective, but only to share errors.
  Defect(const Skeleton &skeleton, const Solution &solution, const Vector &knot_values,
         double relaxation = 1);

  /// u0 at an owned knot, less the knot's value: the cells only approximate the interpolant.
  double at_knot(const int knot) const { return gaps[knot]; }

  double share() const { return relaxation; }

  /// Adds the integrals of the jump along the lines inside a patch, times `factor`.
  void append_lines(const Patch &patch, double factor, trajectory::PatchTables &tables) const;

private:
  const Skeleton &skeleton;
  const Subdomains &subdomains;
  /// The share of the jump that paths are given.
  double relaxation;
  Vector gaps;
  /// On each square's trace.
  std::vector<Vector> residuals;
};
} // namespace PDDSparse::internal
