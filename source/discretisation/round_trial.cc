// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/landscape.h>
#include <pddsparse/discretisation/round_trial.h>
#include <pddsparse/exceptions.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// A square counts among the worst from this share of the largest error on.
constexpr double share_of_worst_places = 0.1;
/// A misfit on the walls that so many halvings did not lower is a layer.
constexpr int rounds_that_show_layers = 2;
/// An iteration that takes more than this share of the tolerance leaves too little for the cells.
constexpr double most_share_of_iteration = 0.4;

} // namespace

Outcome RoundTrial::refined_outcome()
try
{
  const Means means{run.time_limit, MemoryBudget(task)};
  const std::unique_ptr<MeshPlan> plan =
      MeshPlan::make(task.survey, task.settings.decomposition, run.load.with_room(tolerance),
                     GridRule::for_speed, means);
  saved.restore(*plan);
  const std::string remedy = refine_to_target(*plan, *this, means);
  saved.save();

  Outcome outcome = round.answer ? outcome_of_round() : std::move(last_outcome.value());
  if (outcome.summary.budget.total > tolerance)
    outcome.fall_short(remedy);
  return outcome;
}
catch (const RunError &)
{
  saved.save();
  throw;
}

Outcome RoundTrial::outcome_of_round()
{
  Outcome outcome = round.outcome(judged_task());
  if (round.error > tolerance)
    outcome.worst_place = round.bound.place_of_largest(task.team(), task.probes);
  return outcome;
}

void RoundTrial::share_out(const Grid &grid)
{
  if (!partition || partition->grid().n_squares != grid.n_squares)
    partition = std::make_shared<const Partition>(task.problem().domain(), grid, task.team());
}

void RoundTrial::judge(const Task &judged)
{
  round.judge(judged, run, run.load.with_room(tolerance), earlier_error);
  const Mesh &mesh = round.answer->solution->mesh();
  run.log.detail("  ", mesh.grid().n_squares[0], " x ", mesh.grid().n_squares[1],
                 " squares, degree ", mesh.degree(), ", ",
                 count_text(round.answer->solution->subdomains().n_dofs()), " DoFs, ",
                 round.answer->trace.phase.iterations, " + ",
                 round.reference->trace.phase.iterations, " iterations: error ", round.error);
  n_stalled_rounds =
      round.unseen->largest > progress_share * std::exchange(earlier_unseen, round.unseen->largest)
          ? n_stalled_rounds + 1
          : 0;
  earlier_error = round.error;
  last_outcome.reset();
}

void RoundTrial::keep_answer(const bool is_wanted)
{
  if (is_wanted)
    last_outcome = outcome_of_round();
}

void RoundTrial::fall_back()
{
  if (last_outcome)
    round = {};
}

std::string RoundTrial::refine(MeshPlan &plan)
{
  if (std::string remedy = remedy_for_iterations(); !remedy.empty())
    return remedy;
  if (n_stalled_rounds >= rounds_that_show_layers)
    if (std::string remedy = round.unseen->remedy_for_layers(task.team()); !remedy.empty())
      return remedy;

  const double shown = round.shown.largest(task.team());
  if (round.of_cusps.size > std::max(shown, most_share_of_iteration * tolerance))
    return round.of_cusps.remedy;
  const bool is_refined = refine_cells(plan, round);
  const bool wants_squares =
      is_refined ? plan.is_crowded() : task.settings.decomposition.subdomain_cells.has_value();
  if (!(wants_squares && plan.double_grid()) && !is_refined)
    return plan.remedy();
  saved.note(plan.mesh());
  return "";
}

std::string RoundTrial::remedy_for_iterations()
{
  const Trace &trace = round.answer->trace;
  if (task.settings.linear_solver.residual_reduction)
  {
    const Vector right_hand_side =
        round.level.discretisation->right_hand_side(round.answer->solution->subdomains());
    Vector undone = round.level.solver
                        ->solve(aim_of(task), run, right_hand_side, trace.values, Effort::reference)
                        .values;
    add(-1, trace.values, undone);
    if (task.team().max(largest_magnitude(undone)) > most_share_of_iteration * tolerance)
      return "lower Residual reduction, or set it to auto";
  }
  // Coarse cells can make a trap worse than it is, so finer ones get one try.
  if (round.of_blindness > most_share_of_iteration * tolerance && ++n_blind_rounds > 1)
    return std::string(remedy_for_trap) + (task.settings.method.solver == Settings::Solver::global
                                               ? ""
                                               : ", or try Solver = global");
  if (round.of_iterations - round.of_blindness >
      most_share_of_iteration * std::max(tolerance, round.error))
    return trace.remedy.empty() ? round.reference->trace.remedy : trace.remedy;
  return "";
}

bool refine_cells(MeshPlan &plan, const Round &round)
{
  const double shown = round.shown.largest(plan.survey.team());
  return refine_cells(
      plan, *round.reference->solution, shown,
      round.shown.places_above(std::max(plan.target, share_of_worst_places * shown)),
      *round.unseen);
}
} // namespace PDDSparse::internal
