// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/point.h>

#include <algorithm>
#include <cmath>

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

  Point point(const Square &square, const Point &fractions) const
  {
    return {coordinate(0, square[0] + fractions[0]), coordinate(1, square[1] + fractions[1])};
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
} // namespace PDDSparse::internal
