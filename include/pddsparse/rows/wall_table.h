// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A table of the distance to the boundary, by which time-stepped paths find walls.

#include <pddsparse/problem/problem.h>
#include <pddsparse/skeleton/grid.h>
#include <pddsparse/trajectory/types.h>

namespace PDDSparse::internal
{
/// The distance to the boundary, and the data at its closest point, on one square: bilinear on the
/// leaves of a quadtree that closes in on corners and tight curves. The distance's gradient is the
/// normal.
class WallTable
{
public:
  WallTable() = default;
  /// `accuracy` is the error of u that may come of it, over `value_unit`. With an infinite unit g
  /// and q are zero.
  WallTable(const Problem &problem, const Grid &grid, const Square &square, double value_unit,
            double accuracy);

  /// Distances count in the shorter side of a square.
  static double length_unit(const Grid &grid) { return std::min(grid.side(0), grid.side(1)); }

  static int floats_per_node(const Domain &domain)
  {
    return domain.has_flux_walls() ? trajectory::end_of_flux_node : trajectory::end_of_fixed_node;
  }

  /// Appends one tree for a patch. A square without a table is outside the domain.
  static void append(const Domain &domain, const std::array<const WallTable *, 4> &quarters,
                     const std::array<int, 2> &n_squares, std::vector<float> &table);

private:
  std::vector<float> nodes;
};
} // namespace PDDSparse::internal
