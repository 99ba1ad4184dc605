// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/features.h>

namespace PDDSparse::internal
{
namespace
{
/// A line is not added within this share of its distance from the feature of another line.
constexpr double gap_per_depth = 0.3;
/// In sides: a grid line this close to a jump of g ends on it.
constexpr double gap_at_jump = 1e-8;
/// Cells shrink towards a jump of g by fours, down to this share of the radius that is left out.
constexpr double finest_per_radius = 1. / 16;

/// Halves a cell, given in fractions of a square, and then its quarters, while they hide something.
void inspect(const BlindSpots &blind_spots, const Square &square, const Box &cell,
             const TensorMesh &mesh, Words &halvings)
{
  if (!blind_spots.hides_data(
          {mesh.grid().point(square, cell.lower), mesh.grid().point(square, cell.upper)}))
    return;
  const Point middle = cell.centre();
  pack(halvings, square, middle);
  for (const Point &corner : {cell.lower, cell.upper, Point{cell.lower[0], cell.upper[1]},
                              Point{cell.upper[0], cell.lower[1]}})
    inspect(blind_spots, square, Box{middle, middle}.including(corner), mesh, halvings);
}

/// Returns the squares and the places in them at which to cut, for some rows of squares.
Words inspect_cells(const BlindSpots &blind_spots, const TensorMesh &mesh,
                    const std::pair<int, int> &rows)
{
  Words halvings;
  const Grid &grid = mesh.grid();
  const auto is_coarse = [&](const Square &square, const Box &cell)
  {
    return blind_spots.n_lattice_points(
               {grid.point(square, cell.lower), grid.point(square, cell.upper)}) >=
           BlindSpots::least_lattice_points;
  };
  for (int row = rows.first; row < rows.second && is_coarse({0, 0}, {{0, 0}, {1, 1}}); ++row)
    for (int column = 0; column < grid.n_squares[0]; ++column)
    {
      const Vector &x = mesh.cuts(0, column);
      const Vector &y = mesh.cuts(1, row);
      for (std::size_t j = 0; j + 1 < y.size(); ++j)
        for (std::size_t i = 0; i + 1 < x.size(); ++i)
          if (const Box cell = {{x[i], y[j]}, {x[i + 1], y[j + 1]}}; is_coarse({column, row}, cell))
            inspect(blind_spots, {column, row}, cell, mesh, halvings);
    }
  return halvings;
}

/// The same for g, on a stretch of one side. A cell that hides something is also cut across.
void inspect(const BlindSpots &blind_spots, const Arc &side, const Interval &stretch,
             TensorMesh &mesh)
{
  const int axis = axis_of_side(side.id());
  if (!blind_spots.hides_boundary_values(
          {&side, side.parameter_at(axis, stretch.from), side.parameter_at(axis, stretch.to)}))
    return;
  const double middle = (stretch.from + stretch.to) / 2;
  const double depth = (stretch.to - stretch.from) / 2;
  mesh.add_line(axis, middle);
  mesh.add_line(1 - axis, moved(side.start(), -depth, side.normal(0))[1 - axis],
                gap_per_depth * depth / mesh.grid().side(1 - axis));
  inspect(blind_spots, side, {stretch.from, middle}, mesh);
  inspect(blind_spots, side, {middle, stretch.to}, mesh);
}

void inspect_boundary(const BlindSpots &blind_spots, const Domain &domain, TensorMesh &mesh)
{
  const TensorMesh before = mesh;
  const Grid &grid = before.grid();
  for (const Arc &side : domain.arcs())
    for (int axis = axis_of_side(side.id()), strip = 0; strip < grid.n_squares[axis]; ++strip)
    {
      const Vector &cuts = before.cuts(axis, strip);
      for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
        inspect(
            blind_spots, side,
            {grid.coordinate(axis, strip + cuts[i]), grid.coordinate(axis, strip + cuts[i + 1])},
            mesh);
    }
}

void grade_towards(const Point &point, TensorMesh &mesh)
{
  for (int axis = 0; axis < 2; ++axis)
  {
    mesh.add_line(axis, point[axis], gap_at_jump);
    const double side = mesh.grid().side(axis);
    for (int level = 1; std::ldexp(side, -2 * level) >
                        jump_radius * mesh.grid().box.width(axis) * finest_per_radius;
         ++level)
      for (const double sign : {-1, 1})
        mesh.add_line(axis, point[axis] + sign * std::ldexp(side, -2 * level),
                      std::ldexp(gap_per_depth, -2 * level));
  }
}
} // namespace

void reveal_features(const BlindSpots &blind_spots, TensorMesh &mesh)
{
  PDDSPARSE_ASSERT(blind_spots.survey.problem().domain().arcs().size() == n_sides);
  const Survey &survey = blind_spots.survey;
  for (int axis = 0; axis < 2; ++axis)
    for (const double coordinate : survey.straight_jumps(axis))
      mesh.add_line(axis, coordinate, TensorMesh::thinnest_cell);
  for (const BoundaryJump &jump : survey.problem().load().boundary_jumps())
    grade_towards(jump.point, mesh);

  survey.problem().fetch_band(survey.team(), 1, mesh.grid().n_squares[1]);
  Words halvings;
  survey.team().collectively(
      [&]
      {
        inspect_boundary(blind_spots, survey.problem().domain(), mesh);
        halvings =
            inspect_cells(blind_spots, mesh, survey.team().share_of(mesh.grid().n_squares[1]));
      });
  halvings = survey.team().concatenated(halvings);
  for (WordReader reader(halvings); !reader.is_at_end();)
  {
    const auto square = reader.take<Square>();
    const auto middle = reader.take<Point>();
    for (int axis = 0; axis < 2; ++axis)
      mesh.add_cut(axis, square[axis], middle[axis]);
  }
}
} // namespace PDDSparse::internal
