// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/box_tree.h>
#include <pddsparse/geometry/junctions.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace PDDSparse::internal
{
namespace
{
/// In the domain's tolerances: ends that are this close are one.
constexpr double junction_width = 20;
/// In radians: two arcs that turn by less are one smooth curve.
constexpr double least_kink = 1e-4;
/// A ray points to the place at this share of its arc, which tells apart two that touch.
constexpr double share_for_direction = 1e-6;
/// The largest radius of one, as a share of the domain.
constexpr double widest_hairpin = 1e-3;
/// In its radii: how far its two sides go on at least.
constexpr double depth_of_hairpin = 10;

Junction::Ray ray_along(const Arc &arc, const bool is_start)
{
  const Point normal = arc.normal(is_start ? share_for_direction : 1 - share_for_direction);
  return is_start ? Junction::Ray{{-normal[1], normal[0]}, &arc, arc.zone}
                  : Junction::Ray{{normal[1], -normal[0]}, &arc, arc.zone_beyond};
}

bool is_smooth(const Junction &junction)
{
  const std::vector<Junction::Ray> &rays = junction.rays;
  return rays.size() < 2 ||
         (rays.size() == 2 &&
          distance(moved(rays[0].direction, 1, rays[1].direction), {0, 0}) < least_kink);
}
} // namespace

std::vector<Junction> junctions_of(const Domain &domain)
{
  const double width = junction_width * domain.tolerance();
  std::vector<Junction> all;
  BoxTree<std::size_t> tree;
  const auto add_ends = [&](const Arc &arc, const bool may_be_new)
  {
    for (const bool is_start : {true, false})
    {
      const Point &end = is_start ? arc.start() : arc.end();
      std::size_t index = all.size();
      visit(tree, Box{end, end}.grown(width),
            [&](const std::size_t known) { index = std::min(index, known); });
      if (index == all.size() && may_be_new)
      {
        all.push_back({end, {}});
        tree.insert({{end, end}, index});
      }
      if (index < all.size() && arc.chord() > width)
        all[index].rays.push_back(ray_along(arc, is_start));
    }
  };
  for (const Arc &arc : domain.interfaces())
    add_ends(arc, true);
  for (const Arc &arc : domain.arcs())
    add_ends(arc, false);

  all.erase(std::remove_if(all.begin(), all.end(), is_smooth), all.end());
  for (Junction &junction : all)
    std::stable_sort(junction.rays.begin(), junction.rays.end(),
                     [](const Junction::Ray &a, const Junction::Ray &b)
                     {
                       return std::atan2(a.direction[1], a.direction[0]) <
                              std::atan2(b.direction[1], b.direction[0]);
                     });
  return all;
}

std::vector<Point> hairpins_of(const Domain &domain)
{
  std::multimap<double, const Arc *> by_radius;
  for (const Arc &arc : domain.interfaces())
    if (const double turn = distance(arc.normal(0), arc.normal(1));
        turn > least_kink && arc.chord() < turn * widest_hairpin * domain.extent().diameter())
      by_radius.emplace(arc.chord() / turn, &arc);

  std::vector<Point> tips;
  BoxTree<std::size_t> taken;
  for (const auto &[radius, arc] : by_radius)
  {
    const Point middle = arc->at(0.5);
    bool is_new = true;
    visit(taken, Box{middle, middle}.grown(depth_of_hairpin * radius),
          [&](std::size_t) { is_new = false; });
    if (!is_new)
      continue;
    taken.insert({{middle, middle}, 0});
    // A small round inclusion ends soon.
    const bool turns_left = cross(arc->normal(0), arc->normal(1)) > 0;
    const double depth = depth_of_hairpin * radius;
    if (const Point behind = moved(middle, turns_left ? -depth : depth, arc->normal(0.5));
        !domain.interfaces_near(Box{behind, behind}.grown(depth / 2)).empty())
      tips.push_back(middle);
  }
  return tips;
}
} // namespace PDDSparse::internal
