// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/problem/jumps.h>
#include <pddsparse/problem/problem.h>

#include <algorithm>
#include <cmath>

// The members of Problem that deal with the range and the jumps of g.
namespace PDDSparse::internal
{
namespace
{

/// Smaller jumps cannot be told from rounding.
double least_jump(const double middle, const double amplitude)
{
  return 1e-9 * amplitude + 1e-13 * std::abs(middle);
}
} // namespace

double Problem::boundary_value(const Point &point, const int side) const
{
  for (const BoundaryJump &jump : jumps)
    if (std::abs(point[0] - jump.point[0]) <= 1e-8 * box.width(0) &&
        std::abs(point[1] - jump.point[1]) <= 1e-8 * box.width(1))
      return jump.value - middle;
  return given_boundary_value(side, point[axis_of_side(side)]) - middle;
}

void Problem::inspect_boundary()
{
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (int side = 0; side < n_sides; ++side)
    for (int i = 0; i <= n_boundary_samples; ++i)
    {
      const double value = given_boundary_value(
          side, box.at(axis_of_side(side), static_cast<double>(i) / n_boundary_samples));
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    }
  amplitude = (highest - lowest) / 2;
  middle = lowest + amplitude;
  for (int side = 0; side < n_sides; ++side)
    find_jumps_on(side);
  find_jumps_at_corners();
}

void Problem::find_jumps_on(const int side)
{
  const int axis = axis_of_side(side);
  const auto value_at = [&](const double fraction)
  { return given_boundary_value(side, box.at(axis, fraction)); };
  std::vector<double> samples(n_boundary_samples);
  for (int i = 0; i < n_boundary_samples; ++i)
    samples[i] = value_at((i + 0.5) / n_boundary_samples);

  for (const double fraction : find_jumps(value_at, samples, least_jump(middle, amplitude)))
  {
    // Near a jump u is linear in the angle, in coordinates that make K isotropic.
    const Point point = point_on_side(box, side, box.at(axis, fraction));
    Point inside = point;
    inside[1 - axis] += (is_upper_side(side) ? -jump_width : jump_width) * box.width(1 - axis);
    const SymmetricTensor k = diffusion(inside);
    const double share =
        std::acos((is_upper_side(side) ? k.xy : -k.xy) / std::sqrt(k.xx * k.yy)) / M_PI;
    const auto limit = [&](const double step)
    { return 2 * value_at(fraction + step / 2) - value_at(fraction + step); };
    jumps.push_back({point, share * limit(-jump_width) + (1 - share) * limit(jump_width)});
  }
}

void Problem::find_jumps_at_corners()
{
  for (const int upright : {0, 1})
    for (const int level : {2, 3})
    {
      const auto near_corner = [&](const int side, const int other, const double distance)
      {
        return given_boundary_value(
            side, box.at(axis_of_side(side), is_upper_side(other) ? 1 - distance : distance));
      };
      const auto gap = [&](const double distance) {
        return std::abs(near_corner(upright, level, distance) -
                        near_corner(level, upright, distance));
      };
      if (gap(jump_width) > std::max(0.6 * gap(32 * jump_width), least_jump(middle, amplitude)))
        jumps.push_back(
            {{box.at(0, upright), box.at(1, level - 2)},
             (near_corner(upright, level, jump_width) + near_corner(level, upright, jump_width)) /
                 2});
    }
}
} // namespace PDDSparse::internal
