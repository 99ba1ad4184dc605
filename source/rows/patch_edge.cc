// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/rows/patch_edge.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
using trajectory::n_moments;

/// In intervals: a cut this close to an end is on it, but for rounding.
constexpr double least_part = 1e-9;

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
    if (const double end = sides * intervals_per_side - position;
        end > least_part && end < 1 - least_part)
      ends.push_back(end);
  };
  for (const double cut : mesh.edge_cuts(oriented(axis, strip, 0), axis))
    split_at(strip + cut);
  for (const BoundaryJump &jump : problem.load().boundary_jumps())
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
      weighted_values.push_back(width * gauss.weights[q] *
                                problem.load().boundary_value(point, side));
    }
  Vector modes = product(legendre_values(points, n_moments - 1), weighted_values, Transpose::first);
  for (int k = 0; k < n_moments; ++k)
    modes[k] *= 2 * k + 1;

  IntervalPolynomial polynomial{};
  std::copy_n(product(powers_of_legendre, modes).begin(), n_moments, polynomial.begin());
  return polynomial;
}
} // namespace

PatchEdge::PatchEdge(const Skeleton &skeleton, const Patch &patch, const bool has_wall)
  : skeleton(&skeleton), around(skeleton.stencils(patch))
{
  for (int side = 0; side < n_sides; ++side)
  {
    const int axis = axis_of_side(side);
    if (skeleton.partition().domain().is_rectangle() &&
        !skeleton.grid().is_interior_line(1 - axis, patch.line(side)))
      add_stretch(patch, side, -1, 0, 1. / skeleton.intervals_per_side(),
                  skeleton.grid().n_squares[axis] * skeleton.intervals_per_side());
    for (std::size_t i = 0; i < around.stencils.size(); ++i)
      if (const Stencil &stencil = around.stencils[i]; stencil.side == side)
        add_stretch(patch, side, static_cast<int>(i), stencil.begin, stencil.spacing,
                    stencil.n_intervals());
  }
  interval_count += has_wall ? 1 : 0;
}

void PatchEdge::add_stretch(const Patch &patch, const int side, const int stencil,
                            const double begin, const double spacing, const int n_available)
{
  // No step is long enough to land further than this past a corner.
  constexpr double reach = 0.25 - 1e-9;
  const int axis = axis_of_side(side);
  const double corner = patch.lower[axis] - begin;
  const auto first = static_cast<int>(std::max(0., std::floor((corner - reach) / spacing)));
  const auto end = static_cast<int>(
      std::min<double>(n_available, std::ceil((corner + patch.n_squares[axis] + reach) / spacing)));
  stretches.push_back({side,
                       stencil,
                       first,
                       {interval_count, end - first, static_cast<float>(first * spacing - corner),
                        static_cast<float>(1 / spacing)}});
  interval_count += end - first;
}

void PatchEdge::describe(trajectory::PatchTables &tables) const
{
  tables.layout.n_intervals = n_intervals();
  tables.edge_values.assign(static_cast<std::size_t>(n_intervals()) * n_moments, 0.);
  for (const Stretch &stretch : stretches)
  {
    tables.pieces.push_back(stretch.piece);
    for (int later = stretch.side + 1; later <= n_sides; ++later)
      ++tables.layout.first_piece[later];
  }
}

void PatchEdge::describe(const Problem &problem, const Mesh &mesh, const Vector &knot_values,
                         const double value_unit, trajectory::PatchTables &tables) const
{
  describe(tables);
  auto next_value = tables.edge_values.begin();
  const Vector column_values = gathered(knot_values, around.columns);
  for (const Stretch &stretch : stretches)
  {
    const Stencil *stencil = stretch.stencil < 0 ? nullptr : &around.stencils[stretch.stencil];
    const Vector values = stencil == nullptr ? Vector() : gathered(column_values, stencil->places);
    for (int interval = stretch.n_skipped; interval < stretch.n_skipped + stretch.piece.n_intervals;
         ++interval)
      for (const double coefficient :
           stencil == nullptr ? project_boundary_values(problem, mesh, stretch.side, interval,
                                                        skeleton->intervals_per_side())
                              : stencil->cardinal_functions->interpolant(interval, values))
        *next_value++ = coefficient / value_unit;
  }
}

void PatchEdge::describe_openings(const Patch &patch, trajectory::PatchTables &tables) const
{
  tables.layout.openings_offset = static_cast<int>(tables.cells.size());
  int last_side = -1;
  for (const Stretch &stretch : stretches)
  {
    const int axis = axis_of_side(stretch.side);
    const float from = stretch.piece.begin;
    const float to =
        from + static_cast<float>(stretch.piece.n_intervals) / stretch.piece.intervals_per_side;
    // Openings overlap their ends a little, so that no path slips past a wall's foot.
    constexpr float overlap = 2e-6F;
    if (std::exchange(last_side, stretch.side) == stretch.side && from <= tables.cells.back())
    {
      tables.cells.back() = to + overlap;
      continue;
    }
    tables.cells.insert(
        tables.cells.end(),
        {static_cast<float>(axis),
         static_cast<float>(is_upper_side(stretch.side) ? patch.n_squares[1 - axis] : 0),
         from - overlap, to + overlap});
    ++tables.layout.n_openings;
  }
}

void PatchEdge::add_weights(const std::vector<trajectory::IntervalTally> &tallies,
                            Vector &weights) const
{
  PDDSPARSE_ASSERT(has_size(tallies, n_intervals()) && weights.size() == around.columns.size());
  for (const Stretch &stretch : stretches)
  {
    if (stretch.stencil < 0)
      continue;
    const Stencil &stencil = around.stencils[stretch.stencil];
    Vector on_stencil(stencil.places.size(), 0.);
    for (int k = 0; k < stretch.piece.n_intervals; ++k)
      if (const double *moments = tallies[stretch.piece.first_interval + k].weight; moments[0] != 0)
        stencil.cardinal_functions->add_weights(stretch.n_skipped + k, moments, on_stencil);
    add_at(1, on_stencil, stencil.places, weights);
  }
}

std::vector<Point> PatchEdge::values_at_ends(const Vector &knot_values) const
{
  std::vector<Point> ends(n_intervals(), Point{0, 0});
  for (const Stretch &stretch : stretches)
  {
    const auto value = [&](const int k)
    {
      return knot_values
          [around.columns[around.stencils[stretch.stencil].places[stretch.n_skipped + k]]];
    };
    for (int k = 0; k < stretch.piece.n_intervals && stretch.stencil >= 0; ++k)
      ends[stretch.piece.first_interval + k] = {value(k), value(k + 1)};
  }
  return ends;
}
} // namespace PDDSparse::internal
