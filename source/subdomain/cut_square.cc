// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/skeleton/partition.h>
#include <pddsparse/subdomain/cut_square.h>

#include <numeric>
#include <utility>

namespace PDDSparse::internal
{
CutSquare::CutSquare(const Domain &domain, const CellTree &tree, const Square &square)
  : tree(tree), square(square)
{
  for (int side = 0; side < n_sides; ++side)
    add_trace(domain, side);
  for (const TreeCell &cell : tree.leaves(square))
    add_cell(domain, cell);
  inside_by_line.clear();
  faces_by_cell.clear();
}

const std::vector<CutSquare::Face> &CutSquare::faces_of(const Domain &domain, const TreeCell &after,
                                                        const int axis)
{
  const auto [entry, is_new] = faces_by_cell.try_emplace({after, axis});
  if (!is_new)
    return entry->second;
  // Whole lines are cut at once, as the skeleton cuts them, so that knots and faces agree.
  const double across = tree.line(after.level, after.index[1 - axis]);
  const auto [line, is_new_line] = inside_by_line.try_emplace({axis, across});
  if (is_new_line)
    line->second = inside_fractions(domain, tree.grid(), axis, square[axis], across);

  const double least = domain.tolerance() / tree.grid().side(axis);
  for (const Interval &inside : line->second)
  {
    const Interval span = {
        std::max(square[axis] + inside.from, tree.line(after.level, after.index[axis])),
        std::min(square[axis] + inside.to, tree.line(after.level, after.index[axis] + 1))};
    if (span.to - span.from > least)
    {
      entry->second.push_back({axis, across, span, n_unknowns, inside.from});
      n_unknowns += tree.degree() + 1;
    }
  }
  return entry->second;
}

void CutSquare::add_trace(const Domain &domain, const int side)
{
  const int axis = axis_of_side(side);
  const Square crossing =
      oriented(axis, square[axis], square[1 - axis] + (is_upper_side(side) ? 1 : 0));
  const Quadrature &gauss = gauss_rule(tree.degree() + 1);
  int ordinal = 0;
  int stretch = 0;
  double start_of_last = -1;
  double end_of_last = -1;
  for (const TreeCell &after : tree.edge_faces(crossing, axis))
    for (const Face &face : faces_of(domain, after, axis))
    {
      const bool goes_on = end_of_last == face.span.from &&
                           (start_of_last == face.start_of_stretch || !domain.has_zones());
      stretch += goes_on ? 0 : 1;
      start_of_last = face.start_of_stretch;
      end_of_last = face.span.to;
      edge_faces[side].push_back(face);
      const double length = face.span.to - face.span.from;
      for (std::size_t q = 0; q < gauss.points.size(); ++q)
        trace.push_back({GridId::on_edge(tree.grid(), crossing, axis, ordinal++),
                         oriented(axis, face.span.from + gauss.points[q] * length, face.across),
                         stretch,
                         oriented(axis, 0.,
                                  (is_upper_side(side) ? 1 : -1) * gauss.weights[q] * length *
                                      tree.grid().side(axis)),
                         std::nullopt});
    }
}

void CutSquare::add_cell(const Domain &domain, const TreeCell &cell)
{
  const std::vector<Region> regions = regions_in(domain, tree.box(cell));
  if (regions.empty())
    return;
  const std::size_t first = elements.size();
  for (const Region &region : regions)
  {
    Element &added =
        elements.emplace_back(Element{cell,
                                      {region, tree.degree(), domain.has_zones()},
                                      std::vector<int>(CutElement::size_at(tree.degree())),
                                      {}});
    std::iota(added.own_unknowns.begin(), added.own_unknowns.end(), n_unknowns);
    n_unknowns += added.element.size();
  }
  elements_by_cell[cell] = {first, elements.size()};

  for (int side = 0; side < n_sides; ++side)
    for (const TreeCell &after : tree.faces(cell, side))
      for (const Face &face : faces_of(domain, after, axis_of_side(side)))
      {
        const Point middle = tree.grid().point(
            {0, 0}, oriented(face.axis, (face.span.from + face.span.to) / 2, face.across));
        elements[first + nearest_region(regions, middle)].faces.emplace_back(
            face, is_upper_side(side) ? 1 : -1);
      }
  for (const ArcPiece &piece : domain.interfaces_in(tree.box(cell)))
    add_joint(domain, piece, regions);
}

void CutSquare::add_joint(const Domain &domain, const ArcPiece &piece,
                          const std::vector<Region> &regions)
{
  const auto beside = [&](const int zone, const double steps) -> Element &
  {
    const Point point =
        moved(piece.at(0.5), steps * domain.tolerance(), piece.arc->normal(piece.parameter(0.5)));
    return elements[elements.size() - regions.size() + nearest_region(regions, point, zone)];
  };
  Element &left = beside(piece.arc->zone, -1);
  Element &right = beside(piece.arc->zone_beyond, 1);
  // One side was too thin to become a region.
  if (&left == &right)
    return;
  const int n_points = std::max(left.element.n_points_on(piece), right.element.n_points_on(piece));
  const Joint joint = {piece,
                       piece.arc->is_straight() ? std::min(n_points, tree.degree() + 1) : n_points,
                       n_unknowns};
  n_unknowns += joint.n_points;
  left.joints.emplace_back(joint, 1);
  right.joints.emplace_back(joint, -1);
}

std::size_t CutSquare::element_at(const Point &point) const
{
  PDDSPARSE_ASSERT(!elements.empty());

  const Grid &grid = tree.grid();
  const Box own = {grid.point(square, {inward_nudge, inward_nudge}),
                   grid.point(square, {1 - inward_nudge, 1 - inward_nudge})};
  const Point inside = {std::clamp(point[0], own.lower[0], own.upper[0]),
                        std::clamp(point[1], own.lower[1], own.upper[1])};
  const auto entry = elements_by_cell.find(tree.leaf_at(inside));
  auto [nearest, end] = entry != elements_by_cell.end()
                            ? entry->second
                            : std::pair<std::size_t, std::size_t>(0, elements.size());
  double least = HUGE_VAL;
  for (std::size_t i = nearest, count = end - nearest; i < end && count > 1; ++i)
    if (const Region &region = elements[i].element.region(); distance(region.box, point) < least)
      if (const double gap = distance(region.clamped(point), point); gap < least)
        std::tie(nearest, least) = std::pair(i, gap);
  return nearest;
}
} // namespace PDDSparse::internal
