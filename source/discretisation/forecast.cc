// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/discretisation/forecast.h>
#include <pddsparse/problem/cell_samples.h>

namespace PDDSparse::internal
{
namespace
{
/// So many cells along each axis stand for all, and each has so many more points than the degree.
constexpr int n_sampled_cells = 7;
constexpr int points_beyond_degree = 4;
/// The worst cell counts for no more than so many times the one that a quarter of all exceed.
constexpr double worst_per_quartile = 30;
/// The error bound over the size of u's terms beyond the degree, fitted to the paper's problem.
constexpr double bound_per_tail = 0.4;
/// From one count of cells to the next.
constexpr double growth_of_cells = 1.15;
/// Along the box. More would be past the limit of any mesh.
constexpr int most_nodes = 4500;

/// For each degree, the size of u's terms beyond it on a cell. Integrating a Legendre polynomial
/// twice gives above all the one that is two degrees higher.
Vector tails_on(const Problem &problem, const Box &cell, const Matrix &to_modes)
{
  const int n = to_modes.n_rows();
  const Matrix modes = product(
      product(to_modes, Matrix(n, n, problem.load().source().values(gauss_points_of(cell, n)))),
      to_modes, Transpose::second);
  const Equation &equation = problem.equation();
  const SymmetricTensor diffusion = equation.diffusion(cell.centre());
  const Point drift = equation.drift(cell.centre());
  const double reaction = equation.reaction(cell.centre());

  Vector tails(n + 2, 0.);
  for (int k = n + 1; k >= 2; --k)
  {
    tails[k - 1] = tails[k];
    for (int axis = 0; axis < 2; ++axis)
    {
      const double slope = 2 * (2 * k - 2) / cell.width(axis);
      for (int other = 0; other < n; ++other)
        tails[k - 1] +=
            std::abs(axis == 0 ? modes(k - 2, other) : modes(other, k - 2)) /
            (diffusion.along(axis) * slope * slope + std::abs(drift[axis]) * slope + reaction);
    }
  }
  return tails;
}

/// For each degree.
Vector bounds_with(const Problem &problem, const Grid &grid, const int per_side,
                   const Matrix &to_modes)
{
  const auto corner = [&](const int axis, const int index, const int step)
  {
    const int n_cells = grid.n_squares[axis] * per_side;
    const int n_sampled = std::min(n_cells, n_sampled_cells);
    return grid.box.at(axis, (std::floor((index + 0.5) * n_cells / n_sampled) + step) / n_cells);
  };
  std::vector<Vector> by_degree(to_modes.n_rows());
  for (int j = 0; j < std::min(grid.n_squares[1] * per_side, n_sampled_cells); ++j)
    for (int i = 0; i < std::min(grid.n_squares[0] * per_side, n_sampled_cells); ++i)
    {
      const Vector tails = tails_on(
          problem, {{corner(0, i, 0), corner(1, j, 0)}, {corner(0, i, 1), corner(1, j, 1)}},
          to_modes);
      for (std::size_t degree = 0; degree < by_degree.size(); ++degree)
        by_degree[degree].push_back(tails[degree]);
    }
  Vector bounds;
  for (Vector &tails : by_degree)
  {
    std::sort(tails.begin(), tails.end());
    bounds.push_back(
        bound_per_tail *
        std::min(tails.back(), worst_per_quartile * tails[(tails.size() - 1) * 3 / 4]));
  }
  return bounds;
}
} // namespace

EqualCells forecast_cells(const Survey &survey, const Grid &grid, const double target,
                          const int least, const int most)
{
  PDDSPARSE_ASSERT(target > 0 && least >= 1 && least <= most);
  const Problem &problem = survey.problem();
  const DataGraph &source = problem.load().source().data();
  EqualCells chosen = {least, 1};
  if (source.outputs.empty() || source.has_switches || source.has_grids ||
      !problem.equation().has_constant_operator())
    return chosen;

  // Equal cells share their factors, so the fewest cells are the cheapest, at whatever degree.
  const Matrix to_modes = legendre_coefficients(gauss_rule(most + points_beyond_degree).points);
  survey.team().collectively(
      [&]
      {
        for (int per_side = 1;
             per_side * most * std::max(grid.n_squares[0], grid.n_squares[1]) <= most_nodes;
             per_side = static_cast<int>(std::ceil(growth_of_cells * per_side)))
        {
          const Vector bounds = bounds_with(problem, grid, per_side, to_modes);
          for (int degree = least; degree <= most; ++degree)
            if (bounds[degree] <= target)
            {
              chosen = {degree, per_side};
              return;
            }
        }
      });
  return chosen;
}
} // namespace PDDSparse::internal
