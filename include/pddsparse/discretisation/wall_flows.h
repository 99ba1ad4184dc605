// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What flows out through the walls, split into what leaves and what enters.

#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
/// Integrals of -n . K grad u over some walls.
struct WallFlow
{
  /// The method's own flux, which balances the sources.
  double net = 0;
  /// Where the flux is positive and where it is negative. They differ by `net`.
  double outward = 0;
  double inward = 0;
};

/// For each of the domain's arcs. Collective.
std::vector<WallFlow> wall_flows(const Solution &solution);

/// The integrals over [0, 1] of the positive and the negative part of the polynomial through these
/// values at Gauss points. Neither is negative.
std::array<double, 2> signed_parts(const Vector &values);
} // namespace PDDSparse::internal
