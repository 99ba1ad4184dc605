// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/linear_system/krylov.h>

#include <cmath>
#include <numeric>

namespace PDDSparse::internal
{

Vector column_norms(const Team &team, const Matrix &vectors)
{
  Vector squares(vectors.n_columns());
  for (int j = 0; j < vectors.n_columns(); ++j)
    squares[j] = std::inner_product(vectors.column_data(j), vectors.column_data(j + 1),
                                    vectors.column_data(j), 0.);
  Vector norms = team.sum(squares);
  for (double &norm : norms)
    norm = std::sqrt(norm);
  return norms;
}

KrylovResult krylov_solve(const Stack &stack, const Team &team, const LinearMap &matrix,
                          const LinearMap &preconditioner, const Matrix &right_hand_sides,
                          const KrylovControl &control)
{
  // Belos fails on a zero column, and takes small numbers for a breakdown, so it gets unit ones.
  constexpr std::size_t block_size = 4;
  const int n_rows = right_hand_sides.n_rows();
  const Vector norms = column_norms(team, right_hand_sides);
  KrylovResult result{Matrix(n_rows, right_hand_sides.n_columns())};
  for (int next = 0; next < right_hand_sides.n_columns();)
  {
    std::vector<int> columns;
    for (; next < right_hand_sides.n_columns() && columns.size() < block_size; ++next)
      if (norms[next] != 0)
        columns.push_back(next);
    if (columns.empty())
      break;

    Matrix block(n_rows, static_cast<int>(columns.size()));
    for (int j = 0; j < block.n_columns(); ++j)
      for (int i = 0; i < n_rows; ++i)
        block(i, j) = right_hand_sides(i, columns[j]) / norms[columns[j]];
    const KrylovResult part = stack.iterate(team, matrix, preconditioner, block, control);
    for (int j = 0; j < block.n_columns(); ++j)
      for (int i = 0; i < n_rows; ++i)
        result.solution(i, columns[j]) = part.solution(i, j) * norms[columns[j]];
    result.n_iterations = std::max(result.n_iterations, part.n_iterations);
    result.has_converged = result.has_converged && part.has_converged;
    result.condition = std::max(result.condition, part.condition);
  }
  return result;
}
} // namespace PDDSparse::internal
