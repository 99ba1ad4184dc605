// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/rectangle.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
bool Rectangle::contains(const Point &point) const
{
  return point[0] >= box.lower[0] && point[0] <= box.upper[0] && point[1] >= box.lower[1] &&
         point[1] <= box.upper[1];
}

BoundaryPoint Rectangle::closest_boundary_point(const Point &point) const
{
  BoundaryPoint closest{};
  double least = HUGE_VAL;
  for (int side = 0; side < n_sides; ++side)
  {
    const int axis = axis_of_side(side);
    const Point foot =
        point_on_side(box, side, std::clamp(point[axis], box.lower[axis], box.upper[axis]));
    if (const double distance = std::hypot(foot[0] - point[0], foot[1] - point[1]);
        distance < least)
    {
      least = distance;
      closest = {foot, oriented(axis, 0., is_upper_side(side) ? 1. : -1.), side};
    }
  }
  return closest;
}
} // namespace PDDSparse::internal
