// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/knot_refinement.h>
#include <pddsparse/statistical/schemes.h>

namespace PDDSparse::internal
{
namespace
{
/// What the iteration left undone is itself found by a rough solve, and gets this margin.
constexpr double margin_of_iteration = 1.1;
} // namespace

Outcome run_deterministic(const Task &task, Run &run)
{
  PDDSPARSE_ASSERT(task.settings.method.rows == Settings::Rows::deterministic);
  const Settings::LinearSolver &linear_solver = task.settings.linear_solver;
  const double tolerance = task.tolerance();
  KnotDiscretisation chosen = discretise(task, run, discretisation_target(task, tolerance));
  const Skeleton &skeleton = *chosen.skeleton;
  const DiscretisationError &error = *chosen.error;

  // The estimate ignores the user's limits on the iteration; the answer obeys them.
  const bool is_limited = linear_solver.residual_reduction || linear_solver.maximum_iterations;
  PatchwiseSolve solve =
      is_limited ? solve_patchwise(skeleton, chosen.subdomains,
                                   solve_all_rows(task, run, skeleton, *chosen.subdomains,
                                                  chosen.operators.chosen_rows),
                                   krylov_control(task))
                 : std::move(*chosen.solve);
  const double undone =
      margin_of_iteration *
      task.team().max(largest_magnitude(iteration_error(
          linear_solver, *solve.system, solve.equations.right_hand_side, solve.knot_values)));
  solve.phase.seconds.subdomains += chosen.seconds_to_factorise;
  solve.phase.seconds = slowest(task.team(), solve.phase.seconds);
  if (task.settings.linear_solver.estimate_condition.value_or(true))
    solve.phase.condition = solve.system->condition_estimate();
  solve.phase.error = error_at_knots(task, skeleton.positions(), solve.knot_values);

  Outcome outcome(task, std::move(solve.solution));

  outcome.summary.phases = {solve.phase};
  report_figures(task.problem(), figures_of(outcome.solution), error.figures, outcome.summary);
  outcome.operators = chosen.shared_operators();
  outcome.knot_values = solve.knot_values;
  outcome.records = {
      {solve.phase.name, solve.knot_values, std::vector<RowStatistics>(skeleton.n_owned())}};
  record_knots(skeleton, outcome.records[0].rows, outcome);
  outcome.system = std::move(solve.equations);

  // Two errors can cross at a point by chance, so a bar is the bound for its whole square.
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    outcome.knot_bars.push_back(error.bound.by_square[skeleton.square_of(knot)] + undone);
  outcome.probe_bars = probe_bounds(task.probes, skeleton.partition(), error.bound);
  for (double &bar : outcome.probe_bars)
    bar += undone;

  outcome.summary.budget = {0,
                            0,
                            0,
                            error.of_interpolation,
                            error.of_subdomains,
                            undone,
                            error.bound.largest(task.team()) + undone};
  outcome.worst_place = error.bound.place_of_largest(task.team(), task.probes);
  if (outcome.summary.budget.total > tolerance)
    outcome.fall_short(undone > outcome.summary.budget.total / 2 || error.remedy.empty()
                           ? "lower Residual reduction, or set it to auto"
                           : error.remedy);
  return outcome;
}
} // namespace PDDSparse::internal
