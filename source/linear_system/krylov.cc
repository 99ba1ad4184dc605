// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/linear_system/belos_vectors.h>

#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>

#include <cmath>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
using Vectors = Belos::MultiVec<double>;
using Operator = Belos::Operator<double>;

/// With several columns GMRES restarts this soon, to keep its bases small.
constexpr int longest_block_cycle = 30;

KrylovResult run_belos(const LinearMap &matrix, const LinearMap &preconditioner,
                       const BelosVectors &right_hand_sides, BelosVectors &solution,
                       const KrylovControl &control)
{
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(
      Teuchos::rcp(new BelosOperator(matrix)), Teuchos::rcpFromRef(solution),
      Teuchos::rcpFromRef(right_hand_sides)));
  if (preconditioner && control.is_symmetric)
    problem->setLeftPrec(Teuchos::rcp(new BelosOperator(preconditioner)));
  else if (preconditioner)
    problem->setRightPrec(Teuchos::rcp(new BelosOperator(preconditioner)));
  // The first guess is zero, which spares a product.
  problem->setInitResVec(Teuchos::rcpFromRef(right_hand_sides));
  problem->setProblem();

  const auto parameters = Teuchos::parameterList();
  parameters->set("Convergence Tolerance", control.reduction);
  parameters->set("Maximum Iterations", control.most_iterations);
  parameters->set("Output Stream", Teuchos::RCP<std::ostream>(new Teuchos::oblackholestream));
  KrylovResult result;
  const auto solve = [&](auto &solver)
  {
    result.has_converged = solver.solve() == Belos::Converged;
    result.n_iterations = solver.getNumIters();
  };
  try
  {
    if (control.is_symmetric)
    {
      parameters->set("Estimate Condition Number", true);
      Belos::PseudoBlockCGSolMgr<double, Vectors, Operator> solver(problem, parameters);
      solve(solver);
      result.condition = std::max(1., solver.getConditionEstimate());
      return result;
    }
    const int n_columns = solution.GetNumberVecs();
    parameters->set("Num Blocks", n_columns > 1
                                      ? longest_block_cycle
                                      : std::min(control.most_iterations, longest_gmres_cycle));
    parameters->set("Maximum Restarts", control.most_iterations);
    parameters->set("Block Size", n_columns);
    parameters->set("Implicit Residual Scaling", "Norm of RHS");
    Belos::PseudoBlockGmresSolMgr<double, Vectors, Operator> solver(problem, parameters);
    solve(solver);
  }
  catch (const std::logic_error &)
  {
    // A breakdown. Belos decides from global sums, so all ranks get here.
    result.has_converged = false;
  }
  return result;
}

/// And then the number of rows, over all ranks.
Vector column_norms_and_length(const Team &team, const Matrix &vectors)
{
  Vector sums(vectors.n_columns() + 1, vectors.n_rows());
  for (int j = 0; j < vectors.n_columns(); ++j)
    sums[j] = std::inner_product(vectors.column_data(j), vectors.column_data(j + 1),
                                 vectors.column_data(j), 0.);
  sums = team.sum(sums);
  std::transform(sums.begin(), sums.end() - 1, sums.begin(),
                 [](const double sum) { return std::sqrt(sum); });
  return sums;
}
} // namespace

Vector column_norms(const Team &team, const Matrix &vectors)
{
  Vector norms = column_norms_and_length(team, vectors);
  norms.pop_back();
  return norms;
}

KrylovResult krylov_solve(const Team &team, const LinearMap &matrix,
                          const LinearMap &preconditioner, const Matrix &right_hand_sides,
                          const KrylovControl &control)
{
  PDDSPARSE_ASSERT(matrix && control.reduction > 0 && control.most_iterations > 0);
  // Belos fails on a zero column, and takes small numbers for a breakdown, so it gets unit ones.
  constexpr std::size_t block_size = 4;
  const int n_rows = right_hand_sides.n_rows();
  const Vector norms = column_norms_and_length(team, right_hand_sides);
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
    BelosVectors given(team, n_rows, std::llround(norms.back()), block.n_columns());
    BelosVectors found(team, n_rows, std::llround(norms.back()), block.n_columns());
    given.assign(block);
    const KrylovResult part = run_belos(matrix, preconditioner, given, found, control);
    block = found.matrix();
    for (int j = 0; j < block.n_columns(); ++j)
      for (int i = 0; i < n_rows; ++i)
        result.solution(i, columns[j]) = block(i, j) * norms[columns[j]];
    result.n_iterations = std::max(result.n_iterations, part.n_iterations);
    result.has_converged = result.has_converged && part.has_converged;
    result.condition = std::max(result.condition, part.condition);
  }
  return result;
}
} // namespace PDDSparse::internal
