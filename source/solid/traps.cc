// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/landscape.h>
#include <pddsparse/solid/traps.h>

namespace PDDSparse::internal::space
{
namespace
{
constexpr int blocks_along_curves = 24;
constexpr int blocks_along_drift = 32;

/// The blocks end on the layout's planes.
Landscape level_landscape(const Model &model, const int n_blocks_per_side,
                          const std::vector<WayOut> &exits)
{
  const Body &body = model.body;
  std::array<Vector, 3> planes = model.layout.planes;
  for (int axis = 0; axis < 3; ++axis)
    for (int k = 1; k < n_blocks_per_side; ++k)
      insert_apart(body.box.at(axis, 1. * k / n_blocks_per_side), 100 * body.nudge, planes[axis]);
  Landscape landscape(std::move(planes));
  for (int block = 0; block < static_cast<int>(landscape.slopes.size()); ++block)
    if (body.may_reach(landscape.box_of(block).grown(-body.nudge)))
      landscape.slopes[block] = Point3{};
  for (const WayOut &exit : exits)
    landscape.add_exit(landscape.block_at(exit.at), exit.height);
  return landscape;
}

} // namespace

std::optional<Point3> cut_off_point(const Model &model, const std::vector<Point3> &points,
                                    const std::vector<WayOut> &exits)
{
  const Landscape landscape =
      level_landscape(model, model.body.level ? blocks_along_curves : 1, exits);
  const Vector climbs = landscape.climbs();
  const auto found = std::find_if(points.begin(), points.end(),
                                  [&](const Point3 &point)
                                  { return std::isinf(climbs[landscape.block_at(point)]); });
  return found != points.end() ? std::optional(*found) : std::nullopt;
}

double depth_of_trap(const Model &model, const double time, const double level,
                     const std::vector<WayOut> &exits)
{
  Landscape landscape = level_landscape(model, blocks_along_drift, exits);
  std::vector<std::vector<int>> blocks(model.media.size());
  std::vector<std::vector<Point3>> points(model.media.size());
  for (int block = 0; block < static_cast<int>(landscape.slopes.size()); ++block)
    if (const Box3 box = landscape.box_of(block); landscape.slopes[block])
      if (const std::optional<Point3> point =
              model.body.point_inside_near(box.centre(), 2 * box.diameter()))
      {
        const int material = model.body.material_at(*point);
        blocks[material].push_back(block);
        points[material].push_back(*point);
      }

  for (std::size_t material = 0; material < points.size(); ++material)
  {
    const Vector u(points[material].size(), level);
    const Places places{points[material], time, &u};
    const Diffusions diffusions = model.media[material].diffusion_at(places);
    const Components drift = model.media[material].drift_at(places, {});
    for (std::size_t q = 0; q < points[material].size() && !drift.empty(); ++q)
    {
      const double unit = diffusions.at(q).trace();
      const Symmetric shape = diffusions.at(q).scaled(1 / unit);
      landscape.slopes[blocks[material][q]] =
          moved(Point3{}, 1 / (unit * shape.determinant()),
                shape.adjugate().times({drift[0][q], drift[1][q], drift[2][q]}));
    }
  }
  return landscape.depth_of_trap();
}
} // namespace PDDSparse::internal::space
