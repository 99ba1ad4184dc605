// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/solution.h>
#include <pddsparse/subdomain/subdomains.h>

// The last step of the method: each square is a Dirichlet problem of its own.
namespace PDDSparse::internal
{
/// A square's perimeter, interpolated from `knot_values`, which include the ghosts. On the
/// domain's boundary it is g, or zero without `with_boundary_values`.
Vector perimeter_values(const Skeleton &skeleton, const Subdomains &subdomains, int square,
                        const Vector &knot_values, bool with_boundary_values);

/// Collective, but only to share errors.
Solution solve_squares(const Skeleton &skeleton, const Subdomains &subdomains,
                       const Vector &knot_values);

/// A solution's values at the owned knots.
Vector values_at_knots(const Skeleton &skeleton, const Solution &solution);
} // namespace PDDSparse::internal
