// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/patch_edge.h>

namespace PDDSparse::internal
{
namespace
{
using trajectory::n_moments;

/// The L2 projection of g on an interval. Unlike an interpolant it has the right mean under any
/// smooth density of exits, also across a jump.
IntervalPolynomial project_boundary_values(const Problem &problem, const Mesh &mesh, const int side,
                                           const int position, const int intervals_per_side)
{
  static const Quadrature gauss = gauss_rule(n_moments + 4);
  static const Matrix powers_of_legendre = []
  {
    const Vector points = gauss_rule(n_moments).points;
    return Factorisation(centred_powers(points, n_moments - 1))
        .solve(legendre_values(points, n_moments - 1));
  }();

  const Grid &grid = mesh.grid();
  const int axis = axis_of_side(side);
  const int strip = position / intervals_per_side;
  Vector ends = {0, 1};
  const auto split_at = [&](const double sides)
  {
    if (const double end = sides * intervals_per_side - position; end > 1e-9 && end < 1 - 1e-9)
      ends.push_back(end);
  };
  for (const double cut : mesh.cuts(axis, strip))
    split_at(strip + cut);
  for (const BoundaryJump &jump : problem.boundary_jumps())
    split_at(grid.in_sides(axis, jump.point[axis]));
  std::sort(ends.begin(), ends.end());

  Vector points;
  Vector weighted_values;
  for (std::size_t part = 0; part + 1 < ends.size(); ++part)
    for (std::size_t q = 0; q < gauss.points.size(); ++q)
    {
      const double width = ends[part + 1] - ends[part];
      points.push_back(ends[part] + width * gauss.points[q]);
      const Point point = point_on_side(
          grid.box, side, grid.coordinate(axis, (position + points.back()) / intervals_per_side));
      weighted_values.push_back(width * gauss.weights[q] * problem.boundary_value(point, side));
    }
  Vector modes = product(legendre_values(points, n_moments - 1), weighted_values, Transpose::first);
  for (int k = 0; k < n_moments; ++k)
    modes[k] *= 2 * k + 1;

  IntervalPolynomial polynomial{};
  std::copy_n(product(powers_of_legendre, modes).begin(), n_moments, polynomial.begin());
  return polynomial;
}
} // namespace

PatchEdge::PatchEdge(const Skeleton &skeleton, const Patch &patch)
  : skeleton(&skeleton), around(skeleton.stencils(patch))
{
  const int per_side = skeleton.intervals_per_side();
  // No step is long enough to land further than this past a corner.
  const int reach = (per_side + 3) / 4;
  int n_so_far = 0;
  for (int side = 0; side < n_sides; ++side)
  {
    const Stencil &stencil = around.stencils[side];
    const int corner = patch.lower[stencil.axis] * per_side;
    const int first = std::max(stencil.first, corner - reach);
    const int last = std::min(stencil.first + stencil.n_knots - 1,
                              corner + patch.n_squares[stencil.axis] * per_side + reach);
    n_skipped[side] = first - stencil.first;
    pieces[side] = {n_so_far, last - first,
                    static_cast<float>(first - corner) / static_cast<float>(per_side),
                    static_cast<float>(per_side)};
    n_so_far += last - first;
  }
}

void PatchEdge::describe(const Problem &problem, const Mesh &mesh, const Vector &knot_values,
                         const double value_unit, trajectory::PatchTables &tables) const
{
  tables.layout.n_intervals = n_intervals();
  tables.edge_values.clear();
  const Vector column_values = gathered(knot_values, around.columns);
  for (int side = 0; side < n_sides; ++side)
  {
    const Stencil &stencil = around.stencils[side];
    const Vector values = gathered(column_values, around.places[side]);
    tables.layout.pieces[side] = pieces[side];
    for (int interval = n_skipped[side]; interval < n_skipped[side] + pieces[side].n_intervals;
         ++interval)
      for (const double coefficient :
           stencil.is_boundary
               ? project_boundary_values(problem, mesh, side, stencil.first + interval,
                                         skeleton->intervals_per_side())
               : skeleton->cardinal_functions(stencil).interpolant(interval, values))
        tables.edge_values.push_back(coefficient / value_unit);
  }
}

void PatchEdge::add_weights(const std::vector<trajectory::IntervalTally> &tallies,
                            Vector &weights) const
{
  for (int side = 0; side < n_sides; ++side)
  {
    const Stencil &stencil = around.stencils[side];
    if (stencil.is_boundary)
      continue;
    const CardinalFunctions &cardinal_functions = skeleton->cardinal_functions(stencil);
    Vector on_stencil(stencil.n_knots, 0.);
    for (int k = 0; k < pieces[side].n_intervals; ++k)
      if (const double *moments = tallies[pieces[side].first_interval + k].weight; moments[0] != 0)
        cardinal_functions.add_weights(n_skipped[side] + k, moments, on_stencil);
    for (int j = 0; j < stencil.n_knots; ++j)
      weights[around.places[side][j]] += on_stencil[j];
  }
}

std::vector<Point> PatchEdge::values_at_ends(const Vector &knot_values) const
{
  std::vector<Point> ends(n_intervals(), Point{0, 0});
  for (int side = 0; side < n_sides; ++side)
  {
    const auto value = [&](const int k)
    { return knot_values[around.columns[around.places[side][n_skipped[side] + k]]]; };
    for (int k = 0; k < pieces[side].n_intervals && !around.stencils[side].is_boundary; ++k)
      ends[pieces[side].first_interval + k] = {value(k), value(k + 1)};
  }
  return ends;
}
} // namespace PDDSparse::internal
