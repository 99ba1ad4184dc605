// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/box_tree.h>
#include <pddsparse/geometry/mesh_boundary.h>

#include <set>

namespace PDDSparse::internal
{
namespace
{
// A node touches a wall within the smaller of these shares of the domain and of the sides there.
// The first is the rounding of single precision.
constexpr double contact_per_domain = 2e-7;
constexpr double contact_per_side = 1e-4;
/// Straight pieces that stand for a monotone curve.
constexpr int pieces_per_curve = 8;

bool do_cross(const Point &a, const Point &b, const Point &c, const Point &d)
{
  const auto parts = [](const Point &from, const Point &to, const Point &p, const Point &q)
  {
    const Point way = moved(to, -1, from);
    return (cross(way, moved(p, -1, from)) > 0) != (cross(way, moved(q, -1, from)) > 0);
  };
  return parts(a, b, c, d) && parts(c, d, a, b);
}

void check_pair(const Arc &arc, const Arc &other, const double widest_contact)
{
  const auto is_end_of_other = [&](const Point &point)
  { return point == other.start() || point == other.end(); };
  const double contact =
      std::min(widest_contact, contact_per_side * std::min(arc.chord(), other.chord()));
  if (!is_end_of_other(arc.start()) &&
      distance(other.at(other.closest_parameter(arc.start())), arc.start()) <= contact)
    throw_parts_touch(arc.start());
  if (is_end_of_other(arc.start()) || is_end_of_other(arc.end()))
    return;
  const int n = arc.is_straight() && other.is_straight() ? 1 : pieces_per_curve;
  for (int i = 0; i < n; ++i)
    if (const Point from = arc.at(1. * i / n), to = arc.at((i + 1.) / n);
        boost::geometry::intersects(Box{from, from}.including(to), other.box()))
      for (int j = 0; j < n; ++j)
        if (do_cross(from, to, other.at(1. * j / n), other.at((j + 1.) / n)))
          throw_parts_touch(from);
}
} // namespace

void throw_parts_touch(const Point &point)
{
  throw std::invalid_argument("parts of it touch or overlap near " + point_text(point) +
                              ", and are not joined; let them share their curves, as gmsh's "
                              "BooleanFragments does, or leave a gap");
}

void check_parts_are_apart(const Domain &domain)
{
  std::vector<std::pair<Box, const Arc *>> entries;
  for (const Arc &arc : domain.arcs())
    entries.emplace_back(arc.box(), &arc);
  const BoxTree<const Arc *> tree(entries);
  const double widest_contact = contact_per_domain * domain.bounding_box().diameter();
  for (const Arc &arc : domain.arcs())
    visit(tree, arc.box().grown(widest_contact),
          [&](const Arc *other)
          {
            if (other != &arc)
              check_pair(arc, *other, widest_contact);
          });

  // The domain's test counts crossings, so it takes the inside of a part on another for a hole.
  std::set<const Box *> loops;
  for (const Arc &arc : domain.arcs())
    if (loops.insert(&domain.loop_of(arc)).second &&
        !domain.contains(moved(arc.at(0.5), -domain.tolerance(), arc.normal(0.5))))
      throw_parts_touch(arc.start());
}
} // namespace PDDSparse::internal
