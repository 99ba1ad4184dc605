// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Finds from its ranges what an expression holds along a wall, however narrow.

#include <pddsparse/geometry/domain.h>
#include <pddsparse/problem/field.h>

namespace PDDSparse::internal
{
/// Places are parameters of the arc, in ascending order.
struct WallFeatures
{
  /// Between two of these a few samples show all of the function. Without the arc's ends.
  Vector breaks;
  /// Where it jumps, found to rounding.
  Vector jumps;
};

/// Changes below `least` do not count. Nothing is found in a user's function.
WallFeatures search_wall(const Component &component, const Arc &arc, const Domain &domain,
                         double least);

/// The places of both lists, where the first one's stand for any that are as good as the same.
Vector merged_places(Vector known, const Vector &found, const Arc &arc, const Domain &domain);
} // namespace PDDSparse::internal
