// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/scheme/features.h>

namespace PDDSparse::internal
{
namespace
{
struct Cell
{
  Square square;
  Point lower;
  Point upper;
};

class Inspector
{
public:
  Inspector(const Survey &survey, const double target, Mesh &mesh)
    : survey(survey), target(target), mesh(mesh), points(mesh.element().quadrature().points),
      basis(points), to_modes(legendre_values(points, static_cast<int>(points.size()) - 1))
  {
  }

  /// Halves a cell, and then its quarters, for as long as they hide something.
  void inspect(const Cell &cell, const double least_lattice_points)
  {
    const Grid &grid = mesh.grid();
    const double n_lattice_points =
        Survey::n_points * std::max((cell.upper[0] - cell.lower[0]) / grid.n_squares[0],
                                    (cell.upper[1] - cell.lower[1]) / grid.n_squares[1]);
    const auto &data = survey.varying_data();
    if (n_lattice_points < least_lattice_points ||
        std::none_of(data.begin(), data.end(),
                     [&](const auto &samples) { return hides(cell, samples); }))
      return;
    const Point middle = {(cell.lower[0] + cell.upper[0]) / 2, (cell.lower[1] + cell.upper[1]) / 2};
    for (int axis = 0; axis < 2; ++axis)
      mesh.add_cut(axis, cell.square[axis], middle[axis]);
    for (const bool is_right : {false, true})
      for (const bool is_top : {false, true})
        inspect({cell.square,
                 {is_right ? middle[0] : cell.lower[0], is_top ? middle[1] : cell.lower[1]},
                 {is_right ? cell.upper[0] : middle[0], is_top ? cell.upper[1] : middle[1]}},
                1);
  }

private:
  /// Whether the lattice's values differ from the cell's own interpolant by far more than that
  /// interpolant's last modes would suggest.
  bool hides(const Cell &cell, const Survey::Samples &samples) const
  {
    const Box box = {mesh.grid().point(cell.square, cell.lower),
                     mesh.grid().point(cell.square, cell.upper)};
    std::array<std::vector<int>, 2> indices;
    std::array<Vector, 2> fractions;
    for (int axis = 0; axis < 2; ++axis)
      for (int i = 0; i < Survey::n_points; ++i)
        if (const double fraction =
                (survey.coordinates(axis)[i] - box.lower[axis]) / box.width(axis);
            fraction > 1e-6 && fraction < 1 - 1e-6)
        {
          indices[axis].push_back(i);
          fractions[axis].push_back(fraction);
        }
    const auto n = static_cast<int>(points.size());
    Matrix own(n, n);
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < n; ++i)
        own(i, j) = samples.function({box.at(0, points[i]), box.at(1, points[j])});

    const Matrix modes = to_modes.solve(to_modes.solve(own).transposed());
    double tail = 1e-12 * largest_magnitude(own.values());
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < n; ++i)
        tail += std::max(i, j) >= n - 2 ? std::abs(modes(i, j)) : 0;

    Matrix mismatch = samples.values.selection(indices[0], indices[1]);
    add_product(-1, product(basis.values(fractions[0]), own), basis.values(fractions[1]), mismatch,
                Transpose::second);
    const Box &whole = mesh.grid().box;
    const double area_per_point =
        whole.width(0) * whole.width(1) / (Survey::n_points * Survey::n_points);
    // The lattice may have met only the foot of a peak, so little is too little to matter.
    return largest_magnitude(mismatch.values()) >
           std::max(4 * tail, 1e-5 * target / (samples.influence * area_per_point));
  }

  const Survey &survey;
  double target;
  Mesh &mesh;
  Vector points;
  LagrangeBasis basis;
  Factorisation to_modes;
};

/// The same for g, on a stretch of one side. A cell that hides something is also cut across.
void inspect_boundary(const Problem &problem, const int side, const double from, const double to,
                      const double target, Mesh &mesh)
{
  const Box &box = mesh.grid().box;
  const int axis = axis_of_side(side);
  const double n_samples = Problem::n_boundary_samples * (to - from) / box.width(axis);
  if (n_samples < 2)
    return;
  const auto values_at = [&](Vector fractions)
  {
    for (double &fraction : fractions)
      fraction =
          problem.boundary_value(point_on_side(box, side, from + fraction * (to - from)), side);
    return fractions;
  };
  Vector lattice(static_cast<std::size_t>(n_samples));
  for (std::size_t i = 0; i < lattice.size(); ++i)
    lattice[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(lattice.size());

  const LagrangeBasis &basis = mesh.element().basis();
  const Vector own = values_at(basis.nodes());
  const Vector modes = Factorisation(legendre_values(basis.nodes(), mesh.degree())).solve(own);
  Vector mismatch = values_at(lattice);
  add(-1, product(basis.values(lattice), own), mismatch);
  const double tail = std::abs(modes.back()) + std::abs(modes[modes.size() - 2]) +
                      1e-12 * (largest_magnitude(own) + std::abs(problem.offset()));
  if (largest_magnitude(mismatch) <= std::max(4 * tail, 1e-4 * target))
    return;

  const double middle = (from + to) / 2;
  const double depth = (to - from) / 2;
  mesh.add_line(axis, middle);
  mesh.add_line(1 - axis,
                is_upper_side(side) ? box.upper[1 - axis] - depth : box.lower[1 - axis] + depth,
                0.3 * depth / mesh.grid().side(1 - axis));
  inspect_boundary(problem, side, from, middle, target, mesh);
  inspect_boundary(problem, side, middle, to, target, mesh);
}

void inspect_boundary(const Problem &problem, const double target, Mesh &mesh)
{
  const Mesh before = mesh;
  const Grid &grid = before.grid();
  for (int side = 0; side < n_sides; ++side)
    for (int axis = axis_of_side(side), strip = 0; strip < grid.n_squares[axis]; ++strip)
    {
      const Vector &cuts = before.cuts(axis, strip);
      for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
        inspect_boundary(problem, side, grid.coordinate(axis, strip + cuts[i]),
                         grid.coordinate(axis, strip + cuts[i + 1]), target, mesh);
    }
}

void grade_towards(const Point &point, Mesh &mesh)
{
  for (int axis = 0; axis < 2; ++axis)
  {
    mesh.add_line(axis, point[axis], 1e-8);
    const double side = mesh.grid().side(axis);
    for (int level = 1;
         std::ldexp(side, -2 * level) > jump_radius * mesh.grid().box.width(axis) / 16; ++level)
      for (const double sign : {-1, 1})
        mesh.add_line(axis, point[axis] + sign * std::ldexp(side, -2 * level),
                      std::ldexp(0.3, -2 * level));
  }
}
} // namespace

double distance_to_jumps(const Problem &problem, const Box &box, const Point &point)
{
  double least = HUGE_VAL;
  for (const BoundaryJump &jump : problem.boundary_jumps())
    least = std::min(least, std::max(std::abs(point[0] - jump.point[0]) / box.width(0),
                                     std::abs(point[1] - jump.point[1]) / box.width(1)));
  return least / jump_radius;
}

void reveal_features(const Context &context, const double target, Mesh &mesh)
{
  for (int axis = 0; axis < 2; ++axis)
    for (const double coordinate : context.survey.straight_jumps(axis))
      mesh.add_line(axis, coordinate, 1e-7);
  for (const BoundaryJump &jump : context.problem.boundary_jumps())
    grade_towards(jump.point, mesh);
  context.team.collectively([&] { inspect_boundary(context.problem, target, mesh); });

  // Finer cells than this have as many quadrature points as the lattice has there.
  constexpr double least_lattice_points = 4;
  const Mesh before = mesh;
  const std::array<int, 2> n_squares = mesh.grid().n_squares;
  if (std::min(n_squares[0], n_squares[1]) * least_lattice_points > Survey::n_points)
    return;
  context.team.collectively(
      [&]
      {
        Inspector inspector(context.survey, target, mesh);
        for (int row = 0; row < n_squares[1]; ++row)
          for (int column = 0; column < n_squares[0]; ++column)
          {
            const Vector &x = before.cuts(0, column);
            const Vector &y = before.cuts(1, row);
            for (std::size_t j = 0; j + 1 < y.size(); ++j)
              for (std::size_t i = 0; i + 1 < x.size(); ++i)
                inspector.inspect({{column, row}, {x[i], y[j]}, {x[i + 1], y[j + 1]}},
                                  least_lattice_points);
          }
      });
}
} // namespace PDDSparse::internal
