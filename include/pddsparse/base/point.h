// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Points and boxes, in the plane and in space.

#include <pddsparse/base/assert.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

namespace PDDSparse::internal
{
template <std::size_t dim>
using PointIn = std::array<double, dim>;
using Point = PointIn<2>;
using Point3 = PointIn<3>;

template <std::size_t dim>
struct BoxIn
{
  PointIn<dim> lower;
  PointIn<dim> upper;

  double width(const int axis) const { return upper[axis] - lower[axis]; }

  double diameter() const
  {
    if constexpr (dim == 2)
      return std::hypot(width(0), width(1));
    else
      return std::hypot(width(0), width(1), width(2));
  }

  PointIn<dim> centre() const
  {
    PointIn<dim> point{};
    for (std::size_t axis = 0; axis < dim; ++axis)
      point[axis] = at(static_cast<int>(axis), 0.5);
    return point;
  }

  BoxIn grown(const double margin) const
  {
    BoxIn box = *this;
    for (std::size_t axis = 0; axis < dim; ++axis)
    {
      box.lower[axis] -= margin;
      box.upper[axis] += margin;
    }
    return box;
  }

  /// Off its edge.
  bool holds_inside(const PointIn<dim> &point) const
  {
    for (std::size_t axis = 0; axis < dim; ++axis)
      if (!(lower[axis] < point[axis] && point[axis] < upper[axis]))
        return false;
    return true;
  }

  /// The smallest box that holds this one and the point.
  BoxIn including(const PointIn<dim> &point) const
  {
    BoxIn box = *this;
    for (std::size_t axis = 0; axis < dim; ++axis)
    {
      box.lower[axis] = std::min(lower[axis], point[axis]);
      box.upper[axis] = std::max(upper[axis], point[axis]);
    }
    return box;
  }

  /// The point of the box that is nearest to this one.
  PointIn<dim> clamped(PointIn<dim> point) const
  {
    for (std::size_t axis = 0; axis < dim; ++axis)
      point[axis] = std::clamp(point[axis], lower[axis], upper[axis]);
    return point;
  }

  /// The coordinate at `fraction` of the way along an axis, exact at both ends.
  double at(const int axis, const double fraction) const
  {
    return fraction == 1 ? upper[axis] : lower[axis] + fraction * width(axis);
  }

  PointIn<dim> at(PointIn<dim> fractions) const
  {
    for (std::size_t axis = 0; axis < dim; ++axis)
      fractions[axis] = at(static_cast<int>(axis), fractions[axis]);
    return fractions;
  }

  /// The lower or the upper half along an axis.
  BoxIn half(const int axis, const bool is_upper) const
  {
    BoxIn box = *this;
    (is_upper ? box.lower : box.upper)[axis] = at(axis, 0.5);
    return box;
  }
};

struct Interval
{
  double from;
  double to;
};

using Box = BoxIn<2>;
using Box3 = BoxIn<3>;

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

template <std::size_t dim = 2>
PointIn<dim> moved(PointIn<dim> point, const double factor, const PointIn<dim> &direction)
{
  for (std::size_t axis = 0; axis < dim; ++axis)
    point[axis] += factor * direction[axis];
  return point;
}

template <std::size_t dim = 2>
double dot(const PointIn<dim> &a, const PointIn<dim> &b)
{
  double sum = a[0] * b[0];
  for (std::size_t axis = 1; axis < dim; ++axis)
    sum += a[axis] * b[axis];
  return sum;
}

inline double cross(const Point &a, const Point &b)
{
  return a[0] * b[1] - a[1] * b[0];
}

template <std::size_t dim = 2>
double distance(const PointIn<dim> &a, const PointIn<dim> &b)
{
  const PointIn<dim> gap = moved(a, -1, b);
  return std::sqrt(dot(gap, gap));
}

/// Zero inside the box.
template <std::size_t dim>
double distance(const BoxIn<dim> &box, const PointIn<dim> &point)
{
  return distance(point, box.clamped(point));
}

/// The vector with this length along one axis.
template <std::size_t dim>
PointIn<dim> along_axis(const int axis, const double length)
{
  PointIn<dim> vector{};
  vector[axis] = length;
  return vector;
}

template <std::size_t dim = 2>
std::string point_text(const PointIn<dim> &point);

/// A solution at a point.
template <std::size_t dim>
struct SampleIn
{
  double value;
  PointIn<dim> gradient;
  /// -K grad u
  PointIn<dim> flux;
};

using Sample = SampleIn<2>;
} // namespace PDDSparse::internal
