// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/rows/table_error.h>

namespace PDDSparse::internal
{
namespace
{
/// The solution and its derivatives on one cell of a table.
struct Jet
{
  double value;
  Point gradient;
  SymmetricTensor hessian;
};

/// From the values at the corners, the middles of the sides, and the centre.
Jet jet_of(const Matrix &values, const int i, const int j, const Point &spacing)
{
  return {
      values(i, j),
      {(values(i + 1, j) - values(i - 1, j)) / (2 * spacing[0]),
       (values(i, j + 1) - values(i, j - 1)) / (2 * spacing[1])},
      {(values(i + 1, j) - 2 * values(i, j) + values(i - 1, j)) / (spacing[0] * spacing[0]),
       (values(i + 1, j + 1) - values(i - 1, j + 1) - values(i + 1, j - 1) + values(i - 1, j - 1)) /
           (4 * spacing[0] * spacing[1]),
       (values(i, j + 1) - 2 * values(i, j) + values(i, j - 1)) / (spacing[1] * spacing[1])}};
}

double mean_residual(const Problem &problem, const Box &cell, const Jet &jet,
                     const Quadrature &rule)
{
  double mean = 0;
  for (std::size_t j = 0; j < rule.points.size(); ++j)
    for (std::size_t i = 0; i < rule.points.size(); ++i)
    {
      const Point point = {cell.at(0, rule.points[i]), cell.at(1, rule.points[j])};
      const SymmetricTensor k = problem.equation().diffusion(point);
      const Point drift = problem.equation().path_drift(
          point, {difference_per_cell * cell.width(0), difference_per_cell * cell.width(1)});
      mean +=
          rule.weights[i] * rule.weights[j] *
          (problem.load().source().value(point) - problem.equation().reaction(point) * jet.value +
           drift[0] * jet.gradient[0] + drift[1] * jet.gradient[1] + k.xx * jet.hessian.xx +
           2 * k.xy * jet.hessian.xy + k.yy * jet.hessian.yy);
    }
  return mean;
}
} // namespace

double gradient_roughness(const Solution &solution, const int cells_per_side)
{
  PDDSPARSE_ASSERT(cells_per_side > 0);
  const int n = 2 * cells_per_side;
  Vector lattice;
  for (int i = 0; i <= n; ++i)
    lattice.push_back(static_cast<double>(i) / n);
  Vector sums = {0, 0};
  for (std::size_t square = 0; square < solution.partition().n_owned(); ++square)
  {
    const Matrix values = solution.values(static_cast<int>(square), lattice, lattice);
    for (int j = 1; j < n; j += 2)
      for (int i = 1; i < n; i += 2)
      {
        if (!solution.partition().domain().contains(solution.mesh().grid().point(
                solution.partition().squares()[square], {lattice[i], lattice[j]})))
          continue;
        const Jet jet = jet_of(values, i, j, {0.5, 0.5});
        sums[0] += jet.hessian.xx * jet.hessian.xx + jet.hessian.yy * jet.hessian.yy;
        sums[1] += jet.gradient[0] * jet.gradient[0] + jet.gradient[1] * jet.gradient[1];
      }
  }
  sums = solution.partition().team().sum(sums);
  return sums[1] > 0 ? std::sqrt(sums[0] / sums[1]) : 0;
}

Vector false_sources(const Problem &problem, const Solution &solution, const int cells_per_side)
{
  PDDSPARSE_ASSERT(cells_per_side > 0);
  Vector sizes(solution.subdomains().size(), 0.);
  if (problem.equation().has_constant_operator() && problem.load().source().is_constant())
    return sizes;
  const Quadrature own_rule = gauss_rule(2);
  const Quadrature finer_rule = gauss_rule(3);
  const Grid &grid = solution.mesh().grid();
  const int n_blocks = std::min(4, cells_per_side);
  const Point spacing = {grid.side(0) / (2 * cells_per_side), grid.side(1) / (2 * cells_per_side)};
  Vector lattice;
  for (int i = 0; i <= 2 * cells_per_side; ++i)
    lattice.push_back(i / (2. * cells_per_side));

  solution.partition().team().for_each(
      sizes.size(),
      [&](const std::size_t index)
      {
        const Square &square = solution.partition().squares()[index];
        const Matrix values = solution.values(static_cast<int>(index), lattice, lattice);
        Matrix by_block(n_blocks, n_blocks);
        for (int j = 1; j < 2 * cells_per_side; j += 2)
          for (int i = 1; i < 2 * cells_per_side; i += 2)
          {
            const Box cell = {grid.point(square, {lattice[i - 1], lattice[j - 1]}),
                              grid.point(square, {lattice[i + 1], lattice[j + 1]})};
            // Paths spend little time in a cell that a wall cuts.
            if (const Domain &domain = problem.domain();
                !domain.is_rectangle() &&
                (!domain.contains(cell.centre()) || !domain.pieces_in(cell).empty()))
              continue;
            const Jet jet = jet_of(values, i, j, spacing);
            by_block(i * n_blocks / (2 * cells_per_side), j * n_blocks / (2 * cells_per_side)) +=
                mean_residual(problem, cell, jet, own_rule) -
                mean_residual(problem, cell, jet, finer_rule);
          }
        for (const double sum : by_block.values())
          sizes[index] += std::abs(sum) / (cells_per_side * cells_per_side);
      });
  return sizes;
}
} // namespace PDDSparse::internal
