// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/linear_system/epetra_views.h>
#include <pddsparse/linear_system/krylov.h>

#include <BelosEpetraAdapter.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <Epetra_MpiComm.h>

#include <numeric>

namespace PDDSparse::internal
{
namespace
{
using BelosProblem = Belos::LinearProblem<double, Epetra_MultiVector, Epetra_Operator>;

class Operator : public Epetra_Operator
{
public:
  Operator(const Epetra_Map &map, LinearMap function) : map(map), function(std::move(function)) {}

  int Apply(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override
  {
    const Matrix result = function(from_epetra(x));
    for (int j = 0; j < result.n_columns() && result.n_rows() > 0; ++j)
      std::copy_n(result.column_data(j), result.n_rows(), y[j]);
    return 0;
  }

  int SetUseTranspose(const bool transpose) override { return transpose ? -1 : 0; }
  int ApplyInverse(const Epetra_MultiVector & /*x*/, Epetra_MultiVector & /*y*/) const override
  {
    return -1;
  }
  double NormInf() const override { return 0; }
  const char *Label() const override { return "PDDSparse operator"; }
  bool UseTranspose() const override { return false; }
  bool HasNormInf() const override { return false; }
  const Epetra_Comm &Comm() const override { return map.Comm(); }
  const Epetra_Map &OperatorDomainMap() const override { return map; }
  const Epetra_Map &OperatorRangeMap() const override { return map; }

private:
  Epetra_Map map;
  LinearMap function;
};

void iterate(const Teuchos::RCP<BelosProblem> &problem, const KrylovControl &control,
             KrylovResult &result)
{
  const auto parameters = Teuchos::parameterList();
  parameters->set("Convergence Tolerance", control.reduction);
  parameters->set("Maximum Iterations", control.most_iterations);
  parameters->set("Output Stream", Teuchos::RCP<std::ostream>(new Teuchos::oblackholestream));
  const auto solve = [&](auto &solver)
  {
    result.has_converged = solver.solve() == Belos::Converged;
    result.n_iterations = solver.getNumIters();
  };
  if (control.is_symmetric)
  {
    parameters->set("Estimate Condition Number", true);
    Belos::PseudoBlockCGSolMgr<double, Epetra_MultiVector, Epetra_Operator> solver(problem,
                                                                                   parameters);
    solve(solver);
    result.condition = std::max(1., solver.getConditionEstimate());
    return;
  }
  // Belos allocates the whole basis at once.
  const int n_columns = problem->getRHS()->NumVectors();
  parameters->set("Num Blocks", n_columns > 1 ? 40 : 100);
  parameters->set("Maximum Restarts", control.most_iterations);
  parameters->set("Block Size", n_columns);
  parameters->set("Implicit Residual Scaling", "Norm of RHS");
  Belos::PseudoBlockGmresSolMgr<double, Epetra_MultiVector, Epetra_Operator> solver(problem,
                                                                                    parameters);
  solve(solver);
}

/// For columns of unit norm.
KrylovResult solve_block(const Team &team, const LinearMap &matrix, const LinearMap &preconditioner,
                         const Matrix &right_hand_sides, const KrylovControl &control)
{
  const Epetra_Map map(-1, right_hand_sides.n_rows(), 0, Epetra_MpiComm(team.communicator()));
  const auto solution = Teuchos::rcp(new Epetra_MultiVector(map, right_hand_sides.n_columns()));
  const auto problem = Teuchos::rcp(
      new BelosProblem(Teuchos::rcp(new Operator(map, matrix)), solution,
                       Teuchos::rcp(new Epetra_MultiVector(to_epetra(map, right_hand_sides)))));
  if (preconditioner && control.is_symmetric)
    problem->setLeftPrec(Teuchos::rcp(new Operator(map, preconditioner)));
  else if (preconditioner)
    problem->setRightPrec(Teuchos::rcp(new Operator(map, preconditioner)));
  problem->setProblem();

  KrylovResult result;
  try
  {
    iterate(problem, control, result);
  }
  catch (const std::logic_error &)
  {
    // A breakdown. Belos decides from global sums, so all ranks get here.
    result.has_converged = false;
  }
  result.solution = from_epetra(*solution);
  return result;
}
} // namespace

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

KrylovResult krylov_solve(const Team &team, const LinearMap &matrix,
                          const LinearMap &preconditioner, const Matrix &right_hand_sides,
                          const KrylovControl &control)
{
  // Belos fails on a zero column, and takes small numbers for a breakdown, so it gets unit ones.
  constexpr std::size_t block_size = 8;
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
    const KrylovResult part = solve_block(team, matrix, preconditioner, block, control);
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
