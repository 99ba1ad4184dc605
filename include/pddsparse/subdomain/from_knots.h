// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The last step of the statistical schemes: from values at the knots to a solution in each square.

#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
/// A square's trace, interpolated from `knot_values`, which include the ghosts. On the domain's
/// boundary it is g, or zero without data.
Vector trace_from_knots(const Skeleton &skeleton, const Subdomains &subdomains, std::size_t square,
                        const Vector &knot_values, bool with_data);

/// Collective, but only to share errors.
Solution solve_squares(const Skeleton &skeleton,
                       const std::shared_ptr<const Subdomains> &subdomains,
                       const Vector &knot_values);

/// The knots, or the places at which their rows are taken.
enum class Places
{
  knots,
  starts
};

/// For the owned knots. Collective, but only to share errors.
Vector values_at_knots(const Skeleton &skeleton, const Solution &solution,
                       Places places = Places::knots);

/// From the trace of the square that owns a patch's knots to these knots: a column for each.
Matrix trace_to_knots(const Skeleton &skeleton, const Subdomains &subdomains, const Patch &patch,
                      Places places);
} // namespace PDDSparse::internal
