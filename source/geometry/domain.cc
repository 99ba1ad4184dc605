// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/box_tree.h>
#include <pddsparse/geometry/domain.h>

#include <map>
#include <numeric>
#include <set>

namespace PDDSparse::internal
{
namespace
{
/// The tolerance, as a share of the box's width. It is not round, so that no typed offset lands on
/// the rule's edge. Far from the origin it is some twenty roundings of a coordinate.
constexpr double closeness_per_width = 1.37e-10;
constexpr double closeness_per_coordinate = 4e-15;
// In tolerances: how far from the boundary a point is safely inside, and how far one is pulled in.
constexpr double least_clearance = 10;
constexpr double pulled_depth = 100;
/// A point on a curved wall that was typed with seven digits may be outside by this share of the
/// domain.
constexpr double typed_accuracy = 1e-7;
} // namespace

struct Domain::Index
{
  using Entry = std::pair<Box, const Arc *>;
  BoxTree<const Arc *> tree;
  BoxTree<const Arc *> of_interfaces;

  template <typename Action>
  void visit(const Box &region, const Action &action) const
  {
    internal::visit(tree, region, [&](const Arc *arc) { action(*arc); });
  }
};

Domain::Domain(const std::vector<Arc> &arcs, const Box &box, const bool is_rectangle)
  : box(box), fills_box(is_rectangle), index(std::make_unique<Index>())
{
  PDDSPARSE_ASSERT(!arcs.empty());

  closeness = std::max(closeness_per_width * std::min(box.width(0), box.width(1)),
                       closeness_per_coordinate *
                           std::max(distance(box.lower, {0, 0}), distance(box.upper, {0, 0})));
  for (const Arc &arc : arcs)
    for (Arc &part : arc.monotone_parts())
      if (part.start() != part.end())
        boundary.push_back(std::move(part));
  std::vector<Index::Entry> entries;
  for (const Arc &arc : boundary)
  {
    entries.emplace_back(arc.box(), &arc);
    n_flux_arcs += arc.is_flux ? 1 : 0;
  }
  index->tree = decltype(index->tree)(entries);
  link();
}

Domain::Domain(const std::vector<Arc> &arcs, const Box &box, Interior interior) : Domain(arcs, box)
{
  inside = std::move(interior);
  std::vector<Index::Entry> entries;
  for (const Arc &arc : inside.interfaces)
    entries.emplace_back(arc.box(), &arc);
  index->of_interfaces = BoxTree<const Arc *>(entries);
}

Domain::~Domain() = default;

void Domain::link()
{
  loops_of_arcs.resize(boundary.size());
  std::multimap<Point, const Arc *> by_start;
  for (const Arc &arc : boundary)
    by_start.emplace(arc.start(), &arc);
  while (!by_start.empty())
  {
    const Arc *first = by_start.begin()->second;
    by_start.erase(by_start.begin());
    Box loop = first->box();
    for (const Arc *arc = first; arc != nullptr;)
    {
      const bool closes = arc->end() == first->start();
      const auto entry = by_start.find(arc->end());
      if (!closes && entry == by_start.end())
        throw std::invalid_argument("the boundary does not close at " + point_text(arc->end()));
      const Arc *next = closes ? first : entry->second;
      joints.push_back({arc, next,
                        M_PI - std::atan2(cross(arc->velocity(1), next->velocity(0)),
                                          dot(arc->velocity(1), next->velocity(0)))});
      loop = loop.including(arc->end());
      loops_of_arcs[arc - boundary.data()] = loop_boxes.size();
      if (!closes)
        by_start.erase(entry);
      arc = closes ? nullptr : next;
    }
    loop_boxes.push_back(loop);
  }
}

std::vector<double> Domain::areas_of_loops() const
{
  std::vector<double> areas(loop_boxes.size(), 0.);
  for (std::size_t i = 0; i < boundary.size(); ++i)
    for (const double t : {0., 0.5})
    {
      const Point origin = loop_boxes[loops_of_arcs[i]].lower;
      areas[loops_of_arcs[i]] +=
          cross(moved(boundary[i].at(t), -1, origin), moved(boundary[i].at(t + 0.5), -1, origin)) /
          2;
    }
  return areas;
}

Box Domain::extent() const
{
  Box all = loop_boxes.front();
  for (const Box &loop : loop_boxes)
    all = all.including(loop.lower).including(loop.upper);
  return all;
}

double Domain::rough_area() const
{
  const std::vector<double> areas = areas_of_loops();
  return std::accumulate(areas.begin(), areas.end(), 0.);
}

std::vector<std::size_t> Domain::parts_of_arcs() const
{
  const std::vector<double> areas = areas_of_loops();
  // A hole belongs to the smallest outline whose box holds it.
  std::vector<std::size_t> outlines(loop_boxes.size());
  for (std::size_t loop = 0; loop < outlines.size(); ++loop)
  {
    outlines[loop] = loop;
    for (std::size_t other = 0; other < outlines.size() && areas[loop] < 0; ++other)
      if (areas[other] > -areas[loop] &&
          distance(loop_boxes[other], loop_boxes[loop].centre()) == 0 &&
          (outlines[loop] == loop || areas[other] < areas[outlines[loop]]))
        outlines[loop] = other;
  }
  std::vector<std::size_t> parts = loops_of_arcs;
  for (std::size_t &part : parts)
    part = outlines[part];
  return parts;
}

std::vector<int> Domain::ids() const
{
  std::set<int> all;
  for (const Arc &arc : boundary)
    if (!arc.is_axis())
      all.insert(arc.id());
  return {all.begin(), all.end()};
}

bool Domain::is_near_flux_wall(const Box &cell) const
{
  const std::vector<const Arc *> arcs =
      has_flux_walls() ? arcs_near(cell) : std::vector<const Arc *>();
  return std::any_of(arcs.begin(), arcs.end(), [](const Arc *arc) { return arc->is_flux; });
}

double Domain::distance_to_fixed_wall(const Point &point) const
{
  if (fills_box && contains(point))
    return std::min({point[0] - box.lower[0], box.upper[0] - point[0], point[1] - box.lower[1],
                     box.upper[1] - point[1]});
  return n_flux_arcs == boundary.size()
             ? HUGE_VAL
             : distance(point, closest_boundary_point(point, true).point);
}

std::vector<const Arc *> Domain::arcs_near(const Box &cell) const
{
  std::vector<const Arc *> arcs;
  index->visit(cell.grown(2 * closeness), [&](const Arc &arc) { arcs.push_back(&arc); });
  std::sort(arcs.begin(), arcs.end());
  return arcs;
}

std::vector<const Arc *> Domain::interfaces_near(const Box &cell) const
{
  std::vector<const Arc *> arcs;
  visit(index->of_interfaces, cell.grown(2 * closeness),
        [&](const Arc *arc) { arcs.push_back(arc); });
  std::sort(arcs.begin(), arcs.end());
  return arcs;
}

bool Domain::is_on_interface(const Point &point, const double reach) const
{
  const std::vector<const Arc *> arcs = interfaces_near(Box{point, point}.grown(reach));
  return std::any_of(arcs.begin(), arcs.end(),
                     [&](const Arc *arc)
                     { return distance(arc->at(arc->closest_parameter(point)), point) <= reach; });
}

bool Domain::contains(const Point &point) const
{
  if (fills_box)
    return point[0] >= box.lower[0] && point[0] <= box.upper[0] && point[1] >= box.lower[1] &&
           point[1] <= box.upper[1];
  bool is_inside = false;
  index->visit(
      {point, {std::max(point[0], box.upper[0]) + box.width(0), point[1]}},
      [&](const Arc &arc)
      {
        if ((arc.start()[1] > point[1]) != (arc.end()[1] > point[1]) &&
            (arc.box().lower[0] > point[0] || arc.at(arc.parameter_at(1, point[1]))[0] > point[0]))
          is_inside = !is_inside;
      });
  return is_inside;
}

BoundaryPoint Domain::closest_boundary_point(const Point &point, const bool only_fixed) const
{
  PDDSPARSE_ASSERT(!only_fixed || n_flux_arcs < boundary.size());
  // The arc with the nearest box bounds the search.
  const Arc *closest = nullptr;
  double parameter = 0;
  double least = HUGE_VAL;
  const auto consider = [&](const Arc &arc)
  {
    if (&arc == closest || (only_fixed && arc.is_flux) || distance(arc.box(), point) > least)
      return;
    const double t = arc.closest_parameter(point);
    if (const double gap = distance(arc.at(t), point); gap < least || closest == nullptr)
      std::tie(closest, parameter, least) = std::tuple(&arc, t, gap);
  };
  Index::Entry nearest;
  index->tree.query(spatial::nearest(point, 1) &&
                        spatial::satisfies([&](const Index::Entry &entry)
                                           { return !(only_fixed && entry.second->is_flux); }),
                    &nearest);
  consider(*nearest.second);
  index->visit(Box{point, point}.grown(least), consider);
  return {closest->at(parameter), closest->normal(parameter), closest->id(), closest->is_flux};
}

bool Domain::is_well_inside(const Point &point) const
{
  const double least = least_clearance * closeness;
  return contains(point) &&
         (!is_near_boundary(Box{point, point}.grown(least)) || clearance(point) > least);
}

bool Domain::overlaps(const Box &cell) const
{
  return contains(cell.centre()) || !pieces_in(cell).empty();
}

bool Domain::fills(const Box &cell) const
{
  const auto is_on_edge = [&](const ArcPiece &piece) { return side_along(cell, piece) >= 0; };
  const std::vector<ArcPiece> pieces = pieces_in(cell);
  return std::all_of(pieces.begin(), pieces.end(), is_on_edge) && contains(cell.centre());
}

int Domain::side_along(const Box &cell, const ArcPiece &piece) const
{
  for (int side = 0; side < n_sides; ++side)
  {
    const int axis = 1 - axis_of_side(side);
    const double line = (is_upper_side(side) ? cell.upper : cell.lower)[axis];
    if (side_of(piece.arc->start(), axis, line) == 0 && side_of(piece.arc->end(), axis, line) == 0)
      return side;
  }
  return -1;
}

double Domain::clearance(const Point &point) const
{
  return (contains(point) ? 1 : -1) * distance(point, closest_boundary_point(point).point);
}

Point Domain::pulled_inside(const Point &point) const
{
  if (contains(point))
    return point;
  const BoundaryPoint closest = closest_boundary_point(point);
  const Point inside = moved(closest.point, -pulled_depth * closeness, closest.normal);
  return contains(inside) ? inside : closest.point;
}

std::optional<Point> Domain::point_inside_near(const Point &point, const double reach) const
{
  if (contains(point))
    return point;
  const Point closest = closest_boundary_point(point).point;
  return distance(closest, point) <= reach + typed_accuracy * box.diameter()
             ? std::optional(closest)
             : std::nullopt;
}

Point Domain::taken_in(const std::string &key, const Point &point, const double reach) const
{
  if (const std::optional<Point> near = point_inside_near(point, reach))
    return *near;
  throw InputError(
      key + ": " + point_text(point) +
      " lies outside the domain; move it inside, or onto a wall, which is closest at " +
      point_text(closest_boundary_point(point).point));
}

int Domain::side_of(const Point &point, const int axis, const double coordinate) const
{
  const double gap = point[axis] - coordinate;
  return gap > closeness ? 1 : (gap < -closeness ? -1 : 0);
}

std::vector<Interval> Domain::inside_intervals(const int axis, const double across,
                                               const Interval &range) const
{
  PDDSPARSE_ASSERT(is_index(axis, 2) && range.from <= range.to);
  if (fills_box && across > box.lower[1 - axis] && across < box.upper[1 - axis] &&
      range.from >= box.lower[axis] && range.to <= box.upper[axis])
    return {range};
  std::vector<double> breaks = {range.from, range.to};
  std::vector<Interval> covered;
  const auto add_break = [&](const double along)
  {
    if (along > range.from + closeness && along < range.to - closeness)
      breaks.push_back(along);
  };
  const Box line = {oriented(axis, range.from, across), oriented(axis, range.to, across)};
  std::vector<const Arc *> arcs = interfaces_near(line);
  for (const Arc *wall : arcs_near(line))
    arcs.push_back(wall);
  for (const Arc *arc : arcs)
  {
    const int first = side_of(arc->start(), 1 - axis, across);
    const int last = side_of(arc->end(), 1 - axis, across);
    if (first * last < 0)
      add_break(arc->at(arc->parameter_at(1 - axis, across))[axis]);
    if (first == 0)
      add_break(arc->start()[axis]);
    if (last == 0)
      add_break(arc->end()[axis]);
    if (first == 0 && last == 0 && arc->zone_beyond < 0)
      covered.push_back({arc->box().lower[axis], arc->box().upper[axis]});
  }
  std::sort(breaks.begin(), breaks.end());

  std::vector<Interval> intervals;
  for (std::size_t k = 0; k + 1 < breaks.size(); ++k)
  {
    const double middle = (breaks[k] + breaks[k + 1]) / 2;
    const bool is_covered =
        std::any_of(covered.begin(), covered.end(),
                    [&](const Interval &on) { return on.from <= middle && middle <= on.to; });
    if (breaks[k + 1] - breaks[k] > closeness && !is_covered &&
        contains(oriented(axis, middle, across)))
      intervals.push_back({breaks[k], breaks[k + 1]});
  }
  return intervals;
}

std::vector<ArcPiece> Domain::pieces_in(const Box &cell) const
{
  return clipped(arcs_near(cell), cell);
}

std::vector<ArcPiece> Domain::interfaces_in(const Box &cell, const double sliver_share) const
{
  std::vector<ArcPiece> pieces = clipped(interfaces_near(cell), cell);
  const auto is_along_side = [&](const ArcPiece &piece)
  {
    const Box span = Box{piece.at(0), piece.at(0)}.including(piece.at(1));
    return span.upper[0] < cell.at(0, sliver_share) ||
           span.lower[0] > cell.at(0, 1 - sliver_share) ||
           span.upper[1] < cell.at(1, sliver_share) || span.lower[1] > cell.at(1, 1 - sliver_share);
  };
  pieces.erase(std::remove_if(pieces.begin(), pieces.end(), is_along_side), pieces.end());
  return pieces;
}

std::vector<ArcPiece> Domain::clipped(const std::vector<const Arc *> &arcs, const Box &cell) const
{
  std::vector<ArcPiece> pieces;
  for (const Arc *arc : arcs)
  {
    ArcPiece piece{arc, 0, 1};
    for (int side = 0; side < n_sides; ++side)
    {
      const int axis = 1 - axis_of_side(side);
      const double line = (is_upper_side(side) ? cell.upper : cell.lower)[axis];
      const int inward = is_upper_side(side) ? -1 : 1;
      const int first = inward * side_of(arc->start(), axis, line);
      const int last = inward * side_of(arc->end(), axis, line);
      if (first < 0 && last > 0)
        piece.from = std::max(piece.from, arc->parameter_at(axis, line));
      else if (first > 0 && last < 0)
        piece.to = std::min(piece.to, arc->parameter_at(axis, line));
      // A wall along the line belongs to the cell that its domain is in.
      else if (first + last < 0 ||
               (first == 0 && last == 0 &&
                (arc->zone_beyond >= 0 || inward * arc->normal(0.5)[axis] >= 0)))
        piece.to = 0;
    }
    if (piece.to > piece.from && distance(piece.at(0), piece.at(1)) > closeness)
      pieces.push_back(piece);
  }
  return pieces;
}
} // namespace PDDSparse::internal
