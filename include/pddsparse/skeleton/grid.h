// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The grid of squares that covers the domain, and names for the points on its lines.

#include <pddsparse/base/assert.h>
#include <pddsparse/base/point.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace PDDSparse::internal
{
/// A column and a row of the grid. Also names the crossing at that square's lower left corner.
using Square = std::array<int, 2>;

/// Equal squares, which may be oblong, that cover a box.
struct Grid
{
  Box box;
  std::array<int, 2> n_squares;

  double size() const { return static_cast<double>(n_squares[0]) * n_squares[1]; }
  double side(const int axis) const { return box.width(axis) / n_squares[axis]; }

  /// The coordinate at a distance of `sides` from the box's lower end.
  double coordinate(const int axis, const double sides) const
  {
    return box.at(axis, sides / n_squares[axis]);
  }
  double in_sides(const int axis, const double coordinate) const
  {
    return (coordinate - box.lower[axis]) / side(axis);
  }

  Point in_sides(const Point &point) const
  {
    return {in_sides(0, point[0]), in_sides(1, point[1])};
  }

  Point point(const Square &square, const Point &fractions) const
  {
    return {coordinate(0, square[0] + fractions[0]), coordinate(1, square[1] + fractions[1])};
  }

  Box box_of(const Square &square) const { return {point(square, {0, 0}), point(square, {1, 1})}; }

  bool has(const Square &square) const
  {
    return square[0] >= 0 && square[1] >= 0 && square[0] < n_squares[0] && square[1] < n_squares[1];
  }

  bool is_interior_line(const int axis, const int line) const
  {
    return line > 0 && line < n_squares[axis];
  }

  Square square_at(const Point &point) const
  {
    const auto index = [&](const int axis)
    { return static_cast<int>(std::clamp(in_sides(axis, point[axis]), 0., n_squares[axis] - 1.)); };
    return {index(0), index(1)};
  }
};
/// Names a knot or a node by (crossing, edge that starts there, ordinal on it), on any rank.
struct GridId
{
  static std::uint64_t of_crossing(const Grid &grid, const Square &crossing)
  {
    PDDSPARSE_DEBUG_ASSERT(crossing[0] >= 0 && crossing[1] >= 0);
    return (static_cast<std::uint64_t>(crossing[1]) * (grid.n_squares[0] + 1) + crossing[0]) *
           n_kinds * n_ordinals;
  }

  static std::uint64_t on_edge(const Grid &grid, const Square &crossing, const int axis,
                               const int ordinal)
  {
    PDDSPARSE_DEBUG_ASSERT(is_index(axis, 2) && is_index(ordinal, n_ordinals));
    return of_crossing(grid, crossing) + (axis + 1) * n_ordinals + ordinal;
  }

  static Square crossing(const Grid &grid, const std::uint64_t id)
  {
    const std::uint64_t number = id / (n_kinds * n_ordinals);
    const std::uint64_t n_lines = grid.n_squares[0] + 1;
    return {static_cast<int>(number % n_lines), static_cast<int>(number / n_lines)};
  }

  static int axis(const std::uint64_t id)
  {
    return static_cast<int>(id / n_ordinals % n_kinds) - 1;
  }
  static bool is_crossing(const std::uint64_t id) { return axis(id) < 0; }
  static int ordinal(const std::uint64_t id) { return static_cast<int>(id % n_ordinals); }

  /// The crossings whose bilinear functions are not zero at the place `at` of this id, with their
  /// values.
  static std::vector<std::pair<Square, double>> hat_weights(const Grid &grid,
                                                            const std::uint64_t id, const Point &at)
  {
    const Square first = crossing(grid, id);
    if (is_crossing(id))
      return {{first, 1}};
    const double along = at[axis(id)] - first[axis(id)];
    return {{first, 1 - along},
            {oriented(axis(id), first[axis(id)] + 1, first[1 - axis(id)]), along}};
  }

private:
  static constexpr std::uint64_t n_kinds = 4;
  static constexpr std::uint64_t n_ordinals = 1U << 20U;
};
} // namespace PDDSparse::internal
