// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/g_cycle.h>

namespace PDDSparse::internal::one_pass
{
GCycle::GCycle(const Team &team, const Halo &halo, PackedRows g_rows, PackedRows p_rows,
               const std::size_t n_coarse, Vector weights, std::vector<std::vector<int>> colours,
               const CoarseSolveMaker &make_coarse_solve)
  : team(&team), halo(&halo), g(std::move(g_rows)), prolongation(std::move(p_rows)),
    n_coarse(n_coarse), measure(std::move(weights)), colours(std::move(colours))
{
  PDDSPARSE_ASSERT(measure.size() == g.n_rows() &&
                   (!make_coarse_solve || prolongation.n_rows() >= g.n_rows()));
  if (!make_coarse_solve)
    return;
  std::vector<SparseRow> coarse(n_coarse);
  RowSums image(n_coarse);
  for (std::size_t knot = 0; knot < g.n_rows(); ++knot)
  {
    g.for_each_in(knot,
                  [&](const int column, const double value)
                  {
                    prolongation.for_each_in(column, [&](const int node, const double share)
                                             { image.add(node, value * share); });
                  });
    const SparseRow &sums = image.sums();
    prolongation.for_each_in(
        knot,
        [&](const int node, const double share)
        {
          SparseRow &row = coarse[node];
          for (std::size_t k = 0; k < sums.columns.size(); ++k)
          {
            const auto place = static_cast<std::size_t>(
                std::find(row.columns.begin(), row.columns.end(), sums.columns[k]) -
                row.columns.begin());
            if (place == row.columns.size())
            {
              row.columns.push_back(sums.columns[k]);
              row.values.push_back(0);
            }
            row.values[place] += share * measure[knot] * sums.values[k];
          }
        });
    image.clear();
  }
  coarse_solve = make_coarse_solve(std::move(coarse));
}

double GCycle::condition_estimate() const
{
  constexpr KrylovControl to_four_digits = {1e-4, 100};
  const KrylovResult of_ones = krylov_solve(
      *team, [&](const Matrix &x) { return Matrix(apply(x.values())); },
      [&](const Matrix &b) { return Matrix(solve(b.values())); }, Matrix(Vector(g.n_rows(), 1.)),
      to_four_digits);
  Vector row_sums(g.n_rows(), 0.);
  for (std::size_t knot = 0; knot < g.n_rows(); ++knot)
    g.for_each_in(knot, [&](int, const double value) { row_sums[knot] += std::abs(value); });
  const Vector norms =
      team->max(Vector{largest_magnitude(row_sums), largest_magnitude(of_ones.solution.values())});
  return std::max(1., norms[0] * norms[1]);
}

void GCycle::sweep(const Vector &b, Vector &x) const
{
  Vector changes;
  for (const std::vector<int> &knots : colours)
  {
    x = halo->with_ghosts(std::move(x));
    changes.resize(knots.size());
    team->on_threads_in_ranges(knots.size(),
                               [&](const std::size_t first, const std::size_t end)
                               {
                                 for (std::size_t k = first; k < end; ++k)
                                   changes[k] = b[knots[k]] - g.row_times(knots[k], x);
                               });
    add_at(1, changes, knots, x);
  }
  x.resize(b.size());
}

Vector GCycle::solve(const Vector &b, const int n_sweeps) const
{
  PDDSPARSE_ASSERT(b.size() == g.n_rows());
  Vector x(b.size(), 0.);
  if (coarse_solve)
  {
    Vector weighted(b.size());
    std::transform(b.begin(), b.end(), measure.begin(), weighted.begin(), std::multiplies<>());
    x = prolongation.times(*team, coarse_solve(prolongation.transposed_times(weighted, n_coarse)));
  }
  for (int k = 0; k < n_sweeps; ++k)
    sweep(b, x);
  return x;
}
} // namespace PDDSparse::internal::one_pass
