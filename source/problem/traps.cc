// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/landscape.h>
#include <pddsparse/problem/traps.h>

namespace PDDSparse::internal
{
namespace
{
constexpr int blocks_per_side_of_landscape = 64;

Landscape landscape_over(const Box &box)
{
  std::array<Vector, 3> planes = {Vector(), Vector(), Vector{0, 1}};
  for (int axis = 0; axis < 2; ++axis)
    for (int k = 0; k <= blocks_per_side_of_landscape; ++k)
      planes[axis].push_back(box.at(axis, 1. * k / blocks_per_side_of_landscape));
  return Landscape(std::move(planes));
}
} // namespace

double depth_of_trap(const Equation &equation)
{
  const Domain &domain = equation.domain();
  const Box &box = domain.bounding_box();
  if (equation.has_constant_drift() &&
      equation.drift(domain.pulled_inside(box.centre())) == Point{0, 0})
    return 0;
  Landscape landscape = landscape_over(box);
  const auto block_at = [&](const Point &point) {
    return landscape.block_at({point[0], point[1], 0});
  };

  std::vector<bool> has_wall(landscape.slopes.size(), false);
  for (const Arc &arc : domain.arcs())
  {
    const Point way = moved(arc.end(), -1, arc.start());
    const int n_points =
        2 + static_cast<int>(2 * blocks_per_side_of_landscape *
                             (std::abs(way[0]) / box.width(0) + std::abs(way[1]) / box.width(1)));
    for (int k = 0; k < n_points; ++k)
    {
      const double parameter = (k + 0.5) / n_points;
      const Point point = arc.at(parameter);
      has_wall[block_at(point)] = true;
      if (!arc.is_flux ||
          (!arc.is_axis() && equation.transfer(point, {arc.id(), arc.normal(parameter)}) > 0))
        landscape.add_exit(block_at(point));
    }
  }

  std::vector<int> blocks;
  std::vector<Point> points;
  for (int block = 0; block < static_cast<int>(has_wall.size()); ++block)
  {
    const Point3 centre = landscape.box_of(block).centre();
    if (const Point point = {centre[0], centre[1]}; has_wall[block] || domain.is_well_inside(point))
    {
      blocks.push_back(block);
      points.push_back(has_wall[block] ? domain.pulled_inside(point) : point);
    }
  }
  const Coefficients terms = equation.coefficients(points);
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    const SymmetricTensor k = terms.diffusion_at(q);
    const Point slope =
        SymmetricTensor{k.yy, -k.xy, k.xx}.times({terms.drift[0][q], terms.drift[1][q]});
    landscape.slopes[blocks[q]] = {slope[0] / k.determinant(), slope[1] / k.determinant(), 0};
    if (terms.reaction[q] > 0)
      landscape.add_exit(blocks[q]);
  }
  return landscape.depth_of_trap();
}
} // namespace PDDSparse::internal
