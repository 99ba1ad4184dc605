// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/subdomain/tree_subdomain.h>

namespace PDDSparse::internal
{
namespace
{
/// A region with many slabs has more Gauss points than a check needs. Past this many they are
/// thinned.
constexpr std::size_t most_samples = 1000;
/// A region's corners are sampled this share of the way to its middle, so that they count as its
/// own.
constexpr double corner_inset = 1e-4;
} // namespace

std::vector<Point> TreeSubdomain::sample_points(const Region &region, const int degree)
{
  const std::vector<WeightedPoint> all = region.quadrature(degree + 3);
  const std::size_t stride = all.size() / most_samples * 2 + 1;
  std::vector<Point> points;
  for (std::size_t q = 0; q < all.size(); q += stride)
    points.push_back(all[q].point);
  for (const Slab &slab : {region.slabs.front(), region.slabs.back()})
    for (const double x : {slab.range.from, slab.range.to})
      for (const double y : {slab.heights(x).from, slab.heights(x).to})
        points.push_back(moved({x, y}, corner_inset, moved(all[all.size() / 2].point, -1, {x, y})));
  return points;
}

Matrix TreeSubdomain::trace_interpolation(const int axis, const Vector &fractions) const
{
  PDDSPARSE_ASSERT(is_index(axis, 2));
  const LagrangeBasis basis(gauss_rule(layout->tree.degree() + 1).points);
  const std::vector<CutSquare::Face> &faces = layout->edge_faces[axis == 0 ? 2 : 0];
  Matrix result(static_cast<int>(layout->trace.size()), static_cast<int>(fractions.size()));
  for (int i = 0; i < result.n_columns() && !faces.empty(); ++i)
  {
    // A face so short that it is stiff only against rounding passes the point to its neighbour.
    const double along = layout->square[axis] + fractions[i];
    const auto misfit = [&](const CutSquare::Face &face)
    {
      return std::max(face.span.from - along, along - face.span.to) /
             (face.span.to - face.span.from);
    };
    const CutSquare::Face &face =
        *std::min_element(faces.begin(), faces.end(),
                          [&](const auto &a, const auto &b) { return misfit(a) < misfit(b); });
    const Matrix weights = basis.values(
        {std::clamp((along - face.span.from) / (face.span.to - face.span.from), 0., 1.)});
    std::copy(weights.values().begin(), weights.values().end(),
              result.column_data(i) + face.first_unknown);
  }
  return result;
}

Point TreeSubdomain::fractions_of(const Point &point) const
{
  const Grid &grid = layout->tree.grid();
  return {grid.in_sides(0, point[0]) - layout->square[0],
          grid.in_sides(1, point[1]) - layout->square[1]};
}

PointSet TreeSubdomain::check_points() const
{
  PointSet points;
  for (const CutSquare::Element &element : layout->elements)
    for (const Point &point : sample_points(element.element.region(), layout->tree.degree()))
      points.add(fractions_of(point));
  return points;
}

std::pair<PointSet, Vector> TreeSubdomain::wall_values() const
{
  std::pair<PointSet, Vector> result;
  for (const CutSquare::Element &element : layout->elements)
    for (const WallPoint &at : element.element.wall_points(true))
    {
      result.first.add(fractions_of(at.point));
      result.second.push_back(problem->load().boundary_value(at.point, at.arc->id()));
    }
  return result;
}

std::pair<PointSet, Vector> TreeSubdomain::jumps_at_faces(const Vector &coefficients) const
{
  std::pair<PointSet, Vector> result;
  for (const CutSquare::Element &element : layout->elements)
  {
    const auto [points, jumps] = jumps_on(element, coefficients);
    for (const Point &point : points)
      result.first.add(fractions_of(point));
    result.second.insert(result.second.end(), jumps.begin(), jumps.end());
  }
  return result;
}

std::vector<std::size_t> TreeSubdomain::elements_of(const PointSet &points) const
{
  if (points.element >= 0)
    return std::vector<std::size_t>(points.size(), points.element);
  std::vector<std::size_t> owners;
  for (std::size_t k = 0, element = 0; k < points.size() && !layout->elements.empty(); ++k)
  {
    const Point point = layout->tree.grid().point(layout->square, points[k]);
    // Points mostly come element by element.
    if (const Region &last = layout->elements[element].element.region();
        !last.is_box() || !last.box.holds_inside(point))
      element = layout->element_at(point);
    owners.push_back(element);
  }
  return owners;
}

std::vector<int> TreeSubdomain::zones(const PointSet &points) const
{
  std::vector<int> result(points.size(), 0);
  if (problem->domain().has_zones())
  {
    const std::vector<std::size_t> owners = elements_of(points);
    for (std::size_t k = 0; k < owners.size(); ++k)
      result[k] = layout->elements[owners[k]].element.region().zone;
  }
  return result;
}

std::vector<PointSet> TreeSubdomain::tiles() const
{
  std::vector<PointSet> result;
  for (const CutSquare::Element &element : layout->elements)
  {
    const std::vector<Slab> &slabs = element.element.region().slabs;
    const int n = std::max(4, layout->tree.degree()) + 1;
    for (const Slab &slab : slabs)
    {
      PointSet &tile = result.emplace_back();
      tile.element = static_cast<int>(&element - layout->elements.data());
      for (int j = 0; j < n; ++j)
        for (int i = 0; i < n; ++i)
        {
          const double x = slab.abscissa(i / (n - 1.)).first;
          const Interval span = slab.heights(x);
          tile.add(fractions_of({x, span.from + (span.to - span.from) * j / (n - 1)}));
        }
    }
  }
  return result;
}

std::vector<std::pair<TreeCell, double>> TreeSubdomain::roughness(const Vector &coefficients,
                                                                  const int lower_degree) const
{
  PDDSPARSE_ASSERT(lower_degree <= layout->tree.degree());
  std::vector<std::pair<TreeCell, double>> result;
  for (const CutSquare::Element &element : layout->elements)
  {

    std::vector<Point> walls;
    Vector misfits;
    for (const WallPoint &at : element.element.wall_points(true))
    {
      walls.push_back(at.point);
      misfits.push_back(problem->load().boundary_value(at.point, at.arc->id()));
    }
    add(-1, values_on(element, coefficients, walls), misfits);
    if (problem->domain().has_zones())
      misfits.push_back(largest_magnitude(jumps_on(element, coefficients).second));
    result.emplace_back(element.cell, high_modes(element, coefficients, lower_degree) +
                                          largest_magnitude(misfits));
  }
  return result;
}
} // namespace PDDSparse::internal
