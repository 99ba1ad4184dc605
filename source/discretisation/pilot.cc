// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/watchdog.h>
#include <pddsparse/discretisation/grid_choice.h>
#include <pddsparse/discretisation/memory_budget.h>
#include <pddsparse/discretisation/pilot.h>
#include <pddsparse/discretisation/round.h>
#include <pddsparse/subdomain/cell_tree.h>

namespace PDDSparse::internal
{
namespace
{
constexpr int pilot_degree = 2;
constexpr double pilot_reduction = 1e-3;
} // namespace

double pilot_size(const Task &task, Run &run, const TraceSolver::Maker &make_solver)
{
  const Watchdog watchdog(task.team(), run.time_limit);
  const auto mesh = std::make_shared<CellTree>(
      first_grid(task.settings.decomposition, task.survey, GridRule::for_speed), pilot_degree, 1);
  mesh->goal = task.survey.quadrature_goal(task.survey.solution_size());
  Subdomains::AdditionalData data;
  data.with_neighbours = false;
  const auto squares = std::make_shared<const Subdomains>(
      task.problem(), mesh,
      std::make_shared<const Partition>(task.problem().domain(), mesh->grid(), task.team()), data);
  Level level = {
      std::make_shared<const Discretisation>(squares, stack_of(task.settings), run.backend),
      nullptr};
  level.solver = make_solver(*level.discretisation);

  Settings rough = task.settings;
  rough.linear_solver.residual_reduction = pilot_reduction;
  rough.linear_solver.maximum_iterations.reset();
  rough.linear_solver.estimate_condition = false;
  const LevelSolve solve({rough, task.survey, task.probes}, run, level, squares, std::nullopt,
                         Effort::answer);
  run.n_patch_solves += level.solver->take_patch_solves();

  Vector sizes(squares->partition().n_owned());
  task.team().for_each(sizes.size(),
                       [&](const std::size_t square)
                       {
                         sizes[square] = largest_magnitude(
                             solve.solution->values(square, (*squares)[square].check_points()));
                       });
  return std::max(task.team().max(largest_magnitude(sizes)),
                  task.problem().load().boundary_amplitude());
}
} // namespace PDDSparse::internal
