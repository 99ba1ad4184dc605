// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/linear_system/stack.h>

#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>

namespace PDDSparse::internal
{
/// Belos on one stack's types. It leaves the solution in `solution`, and the rest in its result.
template <typename Vectors, typename Operator>
KrylovResult run_belos(const Operator &matrix, const Operator *preconditioner,
                       const Vectors &right_hand_sides, Vectors &solution,
                       const KrylovControl &control)
{
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(
      Teuchos::rcpFromRef(matrix), Teuchos::rcpFromRef(solution),
      Teuchos::rcpFromRef(right_hand_sides)));
  if (preconditioner != nullptr && control.is_symmetric)
    problem->setLeftPrec(Teuchos::rcpFromRef(*preconditioner));
  else if (preconditioner != nullptr)
    problem->setRightPrec(Teuchos::rcpFromRef(*preconditioner));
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
    // Belos allocates the whole basis at once.
    const int n_columns = Belos::MultiVecTraits<double, Vectors>::GetNumberVecs(solution);
    parameters->set("Num Blocks", n_columns > 1 ? 30 : 100);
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
} // namespace PDDSparse::internal
