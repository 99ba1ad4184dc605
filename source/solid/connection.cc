// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/tensor.h>
#include <pddsparse/solid/connection.h>

namespace PDDSparse::internal::space
{
std::optional<Point3> cut_off_point(const Body &body, const Layout &layout,
                                    const std::vector<Point3> &points,
                                    const std::vector<Point3> &anchors)
{
  constexpr int blocks_along_curves = 24;
  std::array<Vector, 3> planes = layout.planes;
  Index3 n{};
  for (int axis = 0; axis < 3; ++axis)
  {
    for (int k = 1; k < blocks_along_curves && body.level; ++k)
      insert_apart(body.box.at(axis, 1. * k / blocks_along_curves), 100 * body.nudge, planes[axis]);
    n[axis] = static_cast<int>(planes[axis].size()) - 1;
  }
  const auto block_at = [&](const Point3 &point)
  {
    return Index3{interval_at(planes[0], point[0]), interval_at(planes[1], point[1]),
                  interval_at(planes[2], point[2])};
  };

  std::vector<bool> is_reached(size_of(n), false);
  std::vector<Index3> open(anchors.size());
  std::transform(anchors.begin(), anchors.end(), open.begin(), block_at);
  while (!open.empty())
  {
    const Index3 i = open.back();
    open.pop_back();
    if (is_reached[place_in(n, i)])
      continue;
    is_reached[place_in(n, i)] = true;
    const Box3 block = {{planes[0][i[0]], planes[1][i[1]], planes[2][i[2]]},
                        {planes[0][i[0] + 1], planes[1][i[1] + 1], planes[2][i[2] + 1]}};
    if (body.may_reach(block.grown(-body.nudge)))
      for (int face = 0; face < n_faces; ++face)
        if (const Index3 next = shifted(i, face / 2, face % 2 == 1 ? 1 : -1);
            is_index(next[face / 2], n[face / 2]))
          open.push_back(next);
  }
  const auto found =
      std::find_if(points.begin(), points.end(),
                   [&](const Point3 &point) { return !is_reached[place_in(n, block_at(point))]; });
  return found != points.end() ? std::optional(*found) : std::nullopt;
}
} // namespace PDDSparse::internal::space
