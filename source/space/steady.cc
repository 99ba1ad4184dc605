// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/landscape.h>
#include <pddsparse/base/text.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/space/data_misfit.h>
#include <pddsparse/space/figures.h>
#include <pddsparse/space/plan.h>
#include <pddsparse/space/steady.h>

namespace PDDSparse::internal::space
{
namespace
{
// Ranks and solvers must agree to a thousandth of the tolerance. However loose that is, six digits
// cost only a few iterations more.
constexpr double goal_per_tolerance = 2e-4;
constexpr double goal_per_size = 1e-6;
/// Of its difference from the answer, which needs no more digits.
constexpr double share_left_in_reference = 0.02;
/// Of the tolerance: a further load may use the first one's cells if they miss no more of its data.
constexpr double most_unseen_of_further_load = 0.2;
/// The next round may cost this many times the last.
constexpr double growth_of_cost = 5;

struct KeptLevels : KeptOperators
{
  Spaces spaces;
  std::shared_ptr<const Level> answer;
  std::shared_ptr<const Level> reference;
};

/// An answer, a much better solve, and what they say of the error.
class Round
{
public:
  Round(const Task &task, Run &run, const KeptLevels &start, const double unseen)
    : task(task), for_answer(task, run, start.spaces.answer, Effort::answer),
      for_reference(task, run, start.spaces.reference, Effort::reference),
      loadings{start.spaces.answer->loading(task.model(), 0),
               start.spaces.reference->loading(task.model(), 0)},
      stages{Stage{task.model(), *start.spaces.answer, loadings[0]},
             Stage{task.model(), *start.spaces.reference, loadings[1]}}
  {
    const Survey &survey = task.survey;
    const double rounding = rounding_error(survey, survey.size);
    const double goal =
        std::max(std::min(goal_per_tolerance * task.tolerance(), goal_per_size * survey.size),
                 rounding / 10);
    for_answer.level = start.answer;
    for_reference.level = start.reference;
    const std::optional<Datum> &guess = task.model().initial_values;
    Field u = for_answer.space->interpolant(task.model(),
                                            [&](const std::vector<Point3> &points)
                                            {
                                              return guess && task.model().is_nonlinear()
                                                         ? guess->values({points})
                                                         : Vector(points.size(), survey.level);
                                            });
    const Newton::Result solved = for_answer.solve(stages[0], u, {goal, survey.size});
    task.team.progress().begin_error_bars();
    Field better = for_reference.space->raised(*for_answer.space, u);
    for_reference.lower = for_answer.level;
    const Newton::Result checked = for_reference.solve(
        stages[1], better, {rounding / 10, task.tolerance() + rounding, share_left_in_reference});

    answer.emplace(task.model(), for_answer.space, std::move(u), 0);
    reference.emplace(task.model(), for_reference.space, std::move(better), 0);
    estimate.emplace(task, *answer, *reference, stages[1]);
    of_iterations = solved.error + 2 * checked.error;
    const double size = std::max(survey.size, solved.change);
    const double of_trap = rounding_in_trap(survey.depth_of_trap) * size;
    if (of_trap > task.tolerance() / 2)
      remedy_for_iterations = remedy_for_trap;
    else if (solved.error > task.tolerance() / 2)
      remedy_for_iterations = solved.remedy.empty()
                                  ? "rounding errors are of that size; raise Tolerance"
                                  : solved.remedy;
    of_iterations += of_trap;
    estimate->bound.add(of_iterations + unseen + rounding_error(survey, size));
    error = estimate->bound.largest(task.team);
  }

  Roughness roughness() const
  {
    return task.model().is_curved() ? Roughness(answer->space(), *estimate)
                                    : Roughness(task, *reference, estimate->exponents);
  }

  Outcome outcome() const
  {
    Outcome result(task, *answer, for_answer, estimate->bound);
    result.summary.budget = {0, 0, 0, 0, error - of_iterations, of_iterations, error};
    const Figures figures(*answer, stages[0]);
    Figures errors;
    errors.add_gaps(estimate->error_per_change, figures, Figures(*reference, stages[1]));
    report_figures(task, figures, errors, of_iterations / task.survey.size, result.summary);
    if (task.model().is_nonlinear())
    {
      result.summary.linear_solves = for_answer.work.n_solves + for_reference.work.n_solves;
      result.summary.factorisations =
          for_answer.work.n_factorisations + for_reference.work.n_factorisations;
      check_peaks_in_u(task, range_of(answer->space(), answer->field), result);
    }
    return result;
  }

  std::shared_ptr<const KeptLevels> levels() const
  {
    auto kept = std::make_shared<KeptLevels>();
    kept->spaces = {for_answer.space, for_reference.space};
    kept->answer = for_answer.level;
    kept->reference = for_reference.level;
    return kept;
  }

  double error = 0;
  /// Empty unless it is they that keep the error up.
  std::string remedy_for_iterations;

private:
  const Task &task;
  Newton for_answer;
  Newton for_reference;
  std::array<Loading, 2> loadings;
  std::array<Stage, 2> stages;
  std::optional<Solution> answer;
  std::optional<Solution> reference;
  std::optional<Estimate> estimate;
  double of_iterations = 0;
};

/// Nothing unless the first load's cells serve this one too.
std::optional<Outcome> on_kept_levels(const Task &task, Run &run)
{
  const auto kept = std::dynamic_pointer_cast<const KeptLevels>(run.load.earlier_operators);
  if (!kept)
    return std::nullopt;
  const Grid &grid = kept->spaces.answer->grid();
  const Layout &layout = task.model().layout;
  const auto has_same_surface = [](const Surface &a, const Surface &b)
  { return a.points() == b.points(); };
  bool fits =
      std::equal(layout.surfaces.begin(), layout.surfaces.end(), grid.model.layout.surfaces.begin(),
                 grid.model.layout.surfaces.end(), has_same_surface);
  for (int axis = 0; axis < 3; ++axis)
    for (const double line : layout.lines[axis])
      fits = fits && has_near(grid.mesh.lines[axis], line, grid.model.body.rounding);
  const double unseen =
      fits
          ? misfit_of_data(task, grid.mesh, most_unseen_of_further_load * task.tolerance(), 0).error
          : HUGE_VAL;
  if (unseen > most_unseen_of_further_load * task.tolerance())
    return std::nullopt;
  const Watchdog watchdog(task.team, run.time_limit);
  task.team.progress().begin_mesh();
  const Round round(task, run, *kept, unseen);
  if (round.error > task.tolerance())
    return std::nullopt;
  Outcome outcome = round.outcome();
  outcome.operators = kept;
  return outcome;
}

Outcome refined_outcome(const Task &task, Run &run, Plan &plan, const double target)
{
  std::optional<Outcome> outcome;
  std::string remedy;
  for (Stopwatch stopwatch; remedy.empty();)
    try
    {
      const Watchdog watchdog(task.team, run.time_limit);
      task.team.progress().begin_mesh();
      KeptLevels start;
      start.spaces = plan.spaces();
      const Round round(task, run, start, plan.unseen);
      outcome = round.outcome();
      run.log.detail("  ", count_text(static_cast<double>(outcome->summary.subdomains)),
                     " cubes of degree ", plan.keys().degree, ", ",
                     count_text(static_cast<double>(outcome->summary.dofs)), " DoFs, ",
                     outcome->summary.phases[0].iterations, " iterations: error about ",
                     round.error);
      if (run.load.keeps_operators && !task.model().evolves())
        outcome->operators = round.levels();
      if (round.error <= target)
        break;
      if (run.time_limit.is_set() &&
          run.time_limit.seconds_left() < growth_of_cost * task.team.max(stopwatch.lap()))
        remedy = "the Time limit stopped the refinement; raise it";
      else
        remedy = round.remedy_for_iterations.empty() ? plan.refine(round.roughness(), round.error)
                                                     : round.remedy_for_iterations;
      if (remedy.empty() && run.checkpoint != nullptr && run.checkpoint->is_writing() &&
          task.team.any(run.checkpoint->seconds_until_due() <= 0))
        run.checkpoint->save_mesh(plan.saved_keys(), std::nullopt);
    }
    catch (const OutOfMeans &shortage)
    {
      if (!outcome)
        throw;
      remedy = shortage.what();
    }
  if (!(outcome->summary.budget.total <= task.tolerance()))
  {
    outcome->worst_place = plan.unseen > outcome->summary.budget.total / 2 ? plan.place_of_unseen
                                                                           : outcome->worst_place;
    outcome->fall_short(remedy);
  }
  return std::move(*outcome);
}
} // namespace

Outcome solve_steady(const Task &task, Run &run)
try
{
  if (std::optional<Outcome> outcome = on_kept_levels(task, run))
    return std::move(*outcome);
  const double target = run.load.with_room(task.tolerance());
  Plan plan(task, target, run.checkpoint);
  try
  {
    return refined_outcome(task, run, plan, target);
  }
  catch (const RunError &)
  {
    if (run.checkpoint != nullptr && run.checkpoint->is_writing() &&
        task.team.any(task.team.is_asked_to_stop()))
      run.checkpoint->save_mesh(plan.saved_keys(), std::nullopt);
    throw;
  }
}
catch (const NoConvergence &failure)
{
  throw RunError(text("Newton's method did not converge: ", failure.what(),
                      ". There may be no steady solution; give Initial values nearer to one, or go "
                      "towards it in time"));
}
} // namespace PDDSparse::internal::space
