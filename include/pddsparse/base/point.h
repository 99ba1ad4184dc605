// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Points and boxes in the plane.

#include <pddsparse/base/assert.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

namespace PDDSparse::internal
{
using Point = std::array<double, 2>;

struct Box
{
  Point lower;
  Point upper;

  double width(const int axis) const { return upper[axis] - lower[axis]; }

  double diameter() const { return std::hypot(width(0), width(1)); }
  Point centre() const { return {at(0, 0.5), at(1, 0.5)}; }
  Box grown(const double margin) const
  {
    return {{lower[0] - margin, lower[1] - margin}, {upper[0] + margin, upper[1] + margin}};
  }

  /// Off its edge.
  bool holds_inside(const Point &point) const
  {
    return lower[0] < point[0] && point[0] < upper[0] && lower[1] < point[1] && point[1] < upper[1];
  }

  /// The smallest box that holds this one and the point.
  Box including(const Point &point) const
  {
    return {{std::min(lower[0], point[0]), std::min(lower[1], point[1])},
            {std::max(upper[0], point[0]), std::max(upper[1], point[1])}};
  }

  /// The coordinate at `fraction` of the way along an axis, exact at both ends.
  double at(const int axis, const double fraction) const
  {
    return fraction == 1 ? upper[axis] : lower[axis] + fraction * width(axis);
  }
};

/// The point with `along` on `axis`, and `across` on the other.
template <typename T>
std::array<T, 2> oriented(const int axis, const T along, const T across)
{
  PDDSPARSE_DEBUG_ASSERT(is_index(axis, 2));
  return axis == 0 ? std::array<T, 2>{along, across} : std::array<T, 2>{across, along};
}

/// A box's sides are numbered as deal.II's faces: left, right, bottom, top.
constexpr int n_sides = 4;

/// The axis along which a side runs.
constexpr int axis_of_side(const int side)
{
  return side < 2 ? 1 : 0;
}

constexpr bool is_upper_side(const int side)
{
  return side % 2 == 1;
}

/// The point on a side whose coordinate along it is `along`.
inline Point point_on_side(const Box &box, const int side, const double along)
{
  PDDSPARSE_DEBUG_ASSERT(is_index(side, n_sides));
  const int axis = axis_of_side(side);
  return oriented(axis, along, (is_upper_side(side) ? box.upper : box.lower)[1 - axis]);
}

inline Point moved(const Point &point, const double factor, const Point &direction)
{
  return {point[0] + factor * direction[0], point[1] + factor * direction[1]};
}

inline double dot(const Point &a, const Point &b)
{
  return a[0] * b[0] + a[1] * b[1];
}

inline double cross(const Point &a, const Point &b)
{
  return a[0] * b[1] - a[1] * b[0];
}

inline double distance(const Point &a, const Point &b)
{
  const Point gap = moved(a, -1, b);
  return std::sqrt(dot(gap, gap));
}

/// Zero inside the box.
inline double distance(const Box &box, const Point &point)
{
  return distance(point, {std::clamp(point[0], box.lower[0], box.upper[0]),
                          std::clamp(point[1], box.lower[1], box.upper[1])});
}

std::string point_text(const Point &point);
} // namespace PDDSparse::internal
