// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What an engineer reads off a solution: outflows, sources, energy and means, with error bars.

#include <pddsparse/subdomain/solution.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal
{
/// All of a solution's figures as one list, so that two solutions' can be compared. Collective.
Vector figures_of(const Solution &solution);

/// The best figures that are known, and how far they may be off.
struct ReferenceFigures
{
  Vector values;
  Vector errors;
  /// An error in u that the solutions can share, as an iteration's, and the size of u.
  double unsettled = 0;
  double size_of_u = 1;
};

/// From those of solutions that get better one by one. The last is taken to be off by no more than
/// `share` times the sum of the changes.
ReferenceFigures reference_figures(const std::vector<Vector> &figures, double share = 1);

/// Without a reference they have no error bars.
void report_figures(const Problem &problem, const Vector &figures,
                    const ReferenceFigures &reference, Summary &summary);
} // namespace PDDSparse::internal
