// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/geometry/domain.h>

namespace PDDSparse::internal
{
/// Sides are numbered as deal.II's faces: left, right, bottom, top.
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
  const int axis = axis_of_side(side);
  return oriented(axis, along, (is_upper_side(side) ? box.upper : box.lower)[1 - axis]);
}

/// The id of a boundary point is the number of its side.
class Rectangle : public Domain
{
public:
  explicit Rectangle(const Box &box) : box(box) {}

  Box bounding_box() const override { return box; }
  bool contains(const Point &point) const override;
  BoundaryPoint closest_boundary_point(const Point &point) const override;

private:
  Box box;
};
} // namespace PDDSparse::internal
