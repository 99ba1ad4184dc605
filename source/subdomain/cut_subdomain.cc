// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/subdomain/cut_subdomain.h>

namespace PDDSparse::internal
{
namespace
{
/// Points of a region, thinned if it has many slabs.
std::vector<Point> sample_points(const Region &region, const int degree)
{
  const std::vector<WeightedPoint> all = region.quadrature(degree + 3);
  const std::size_t stride = all.size() / 1000 * 2 + 1;
  std::vector<Point> points;
  for (std::size_t q = 0; q < all.size(); q += stride)
    points.push_back(all[q].point);
  for (const Slab &slab : {region.slabs.front(), region.slabs.back()})
    for (const double x : {slab.range.from, slab.range.to})
      for (const double y : {slab.heights(x).from, slab.heights(x).to})
        points.push_back(moved({x, y}, 1e-4, moved(all[all.size() / 2].point, -1, {x, y})));
  return points;
}
} // namespace

CutSubdomain::CutSubdomain(const Problem &problem, const CellTree &tree, const Square &square,
                           const bool is_lean)
  : problem(&problem), shared(new Operator{{problem.domain(), tree, square}}),
    layout(shared->layout)
{
  const DenseBlock remainder = shared->factors.emplace(factorise(shared->systems)).take_remainder();
  const auto n = static_cast<int>(layout.trace.size());
  shared->on_trace = Matrix(n, n);
  for (int j = 0; j < remainder.matrix.n_columns(); ++j)
    for (int i = 0; i < remainder.matrix.n_rows(); ++i)
      shared->on_trace(remainder.unknowns[i], remainder.unknowns[j]) = remainder.matrix(i, j);
  integrate_source();
  condense_load();
  if (is_lean)
    shared->factors.reset();
}

std::unique_ptr<const Subdomain> CutSubdomain::with_load_of(const Problem &other) const
{
  auto result = std::make_unique<CutSubdomain>(*this);
  result->problem = &other;
  if (!other.load().has_source_of(problem->load()))
    result->integrate_source();
  result->condense_load();
  return result;
}

Elimination CutSubdomain::factorise(std::vector<ElementSystem> &systems) const
{
  const Grid &grid = layout.tree.grid();
  const Quadrature &gauss = gauss_rule(layout.tree.degree() + 1);
  std::vector<DenseBlock> blocks;
  for (const CutSquare::Element &element : layout.elements)
  {
    std::vector<SurfacePoint> points;
    for (const auto &[face, sign] : element.faces)
      for (std::size_t q = 0; q < gauss.points.size(); ++q)
      {
        const double length = face.span.to - face.span.from;
        points.push_back(
            {grid.point({0, 0}, oriented(face.axis, face.span.from + gauss.points[q] * length,
                                         face.across)),
             oriented(face.axis, 0., sign * gauss.weights[q] * length * grid.side(face.axis))});
      }
    blocks.push_back({element.unknowns(layout.tree.degree()), {}});
    systems.emplace_back(problem->equation(), element.element, points, blocks.back().matrix);
  }
  std::vector<bool> is_kept(layout.n_unknowns, false);
  std::fill_n(is_kept.begin(), layout.trace.size(), true);
  return {std::move(blocks), is_kept};
}

std::shared_ptr<const Elimination> CutSubdomain::factors() const
{
  if (shared->factors)
    return {shared, &*shared->factors};
  std::vector<ElementSystem> unused;
  return std::make_shared<const Elimination>(factorise(unused));
}

void CutSubdomain::integrate_source()
{
  source_loads.clear();
  for (const CutSquare::Element &element : layout.elements)
    source_loads.push_back(element.element.source_load(*problem));
}

void CutSubdomain::condense_load()
{
  load.assign(layout.n_unknowns, 0.);
  for (std::size_t i = 0; i < layout.elements.size(); ++i)
    add_at(1, shared->systems[i].load(*problem, source_loads[i]),
           layout.elements[i].unknowns(layout.tree.degree()), load);
  factors()->condense(load);
}

void CutSubdomain::add_outflows(const Vector &coefficients, std::map<int, double> &outflows) const
{
  for (std::size_t i = 0; i < layout.elements.size(); ++i)
    shared->systems[i].add_outflows(
        *problem, gathered(coefficients, layout.elements[i].unknowns(layout.tree.degree())),
        outflows);
}

Matrix CutSubdomain::trace_interpolation(const int axis, const Vector &fractions) const
{
  const LagrangeBasis basis(gauss_rule(layout.tree.degree() + 1).points);
  const std::vector<CutSquare::Face> &faces = layout.own_faces[axis];
  Matrix result(shared->on_trace.n_rows(), static_cast<int>(fractions.size()));
  for (int i = 0; i < result.n_columns() && !faces.empty(); ++i)
  {
    // A face so short that it is stiff only against rounding passes the point to its neighbour.
    const double along = layout.square[axis] + fractions[i];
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

Vector CutSubdomain::solve(const Vector &trace_values, const bool with_data) const
{
  Vector values = with_data ? load : Vector(load.size(), 0.);
  std::copy(trace_values.begin(), trace_values.end(), values.begin());
  factors()->extend(values);
  return values;
}

Vector CutSubdomain::by_element(
    const Vector &coefficients, const PointSet &points,
    const std::function<Vector(const CutElement &, const Vector &, const std::vector<Point> &)>
        &function) const
{
  std::vector<std::vector<Point>> own_points(layout.elements.size());
  std::vector<std::vector<int>> indices(layout.elements.size());
  for (std::size_t k = 0; k < points.size() && !layout.elements.empty(); ++k)
  {
    const Point point = layout.tree.grid().point(layout.square, points[k]);
    const std::size_t element = layout.element_at(point);
    own_points[element].push_back(point);
    indices[element].push_back(static_cast<int>(k));
  }
  Vector result(points.size(), 0.);
  for (std::size_t i = 0; i < own_points.size(); ++i)
    if (const CutSquare::Element &element = layout.elements[i]; !own_points[i].empty())
      add_at(1,
             function(element.element, gathered(coefficients, element.own_unknowns), own_points[i]),
             indices[i], result);
  return result;
}

Vector CutSubdomain::values(const Vector &coefficients, const PointSet &points) const
{
  return by_element(coefficients, points, &CutElement::continued_values);
}

std::array<Vector, 2> CutSubdomain::gradients(const Vector &coefficients,
                                              const PointSet &points) const
{
  std::array<Vector, 2> result;
  for (int axis = 0; axis < 2; ++axis)
    result[axis] =
        by_element(coefficients, points,
                   [&](const CutElement &element, const Vector &own, const std::vector<Point> &at)
                   { return element.slopes(own, at, axis); });
  return result;
}

std::array<double, 2> CutSubdomain::integrals(const Vector &coefficients) const
{
  std::array<double, 2> sums = {0, 0};
  for (const CutSquare::Element &element : layout.elements)
    sums = {sums[0] + element.element.integral(gathered(coefficients, element.own_unknowns)),
            sums[1] + element.element.area()};
  return sums;
}

Point CutSubdomain::fractions_of(const Point &point) const
{
  const Grid &grid = layout.tree.grid();
  return {grid.in_sides(0, point[0]) - layout.square[0],
          grid.in_sides(1, point[1]) - layout.square[1]};
}

PointSet CutSubdomain::check_points() const
{
  PointSet points;
  for (const CutSquare::Element &element : layout.elements)
    for (const Point &point : sample_points(element.element.region(), layout.tree.degree()))
      points.add(fractions_of(point));
  return points;
}

std::pair<PointSet, Vector> CutSubdomain::wall_values() const
{
  std::pair<PointSet, Vector> result;
  for (const CutSquare::Element &element : layout.elements)
    for (const WallPoint &at : element.element.wall_points(true))
    {
      result.first.add(fractions_of(at.point));
      result.second.push_back(problem->load().boundary_value(at.point, at.id));
    }
  return result;
}

std::vector<PointSet> CutSubdomain::tiles() const
{
  std::vector<PointSet> result;
  for (const CutSquare::Element &element : layout.elements)
  {
    const std::vector<Slab> &slabs = element.element.region().slabs;
    const int n = std::max(4, layout.tree.degree()) + 1;
    for (const Slab &slab : slabs)
    {
      PointSet &tile = result.emplace_back();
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

std::vector<std::pair<TreeCell, double>> CutSubdomain::roughness(const Vector &coefficients,
                                                                 const int lower_degree) const
{
  std::vector<std::pair<TreeCell, double>> result;
  for (const CutSquare::Element &element : layout.elements)
  {
    Vector own = gathered(coefficients, element.own_unknowns);
    std::vector<Point> walls;
    Vector misfits;
    for (const WallPoint &at : element.element.wall_points(true))
    {
      walls.push_back(at.point);
      misfits.push_back(problem->load().boundary_value(at.point, at.id));
    }
    add(-1, element.element.values(own, walls), misfits);
    std::fill_n(own.begin(), CutElement::size_at(lower_degree), 0.);
    const Vector tail =
        element.element.values(own, sample_points(element.element.region(), lower_degree));
    result.emplace_back(element.cell, largest_magnitude(tail) + largest_magnitude(misfits));
  }
  return result;
}

Mesh::Builder CellTree::builder(const Problem &problem) const
{
  return [this, &problem](const Square &square, const bool is_lean)
  { return std::make_unique<const CutSubdomain>(problem, *this, square, is_lean); };
}
} // namespace PDDSparse::internal
