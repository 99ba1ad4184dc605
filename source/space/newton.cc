// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/landscape.h>
#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/results.h>
#include <pddsparse/space/newton.h>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the size of u, and of what its level adds. Both were measured on solutions that the elements
/// hold.
constexpr double rounding_of_tensor_cubes = 3e-13;
constexpr double rounding_of_cut_cubes = 1e-9;
constexpr double rounding_of_level = 1e-14;

/// One solve is asked for no more. Cubes that iterate go further than that by the share below, so
/// two rough solves cost less than one that is exact.
constexpr double least_reduction = 1e-11;
constexpr double least_reduction_of_iterating_cubes = 3e-6;
constexpr double inner_accuracy_per_reduction = 0.1;
constexpr double most_reduction = 0.03;
/// What each solver is asked for, over the reduction of the error that it then gives. One pass has
/// margins of its own, and the classical solvers measure the residual.
constexpr double with_paths = 3;
constexpr double with_preconditioner = 5;
constexpr double without_preconditioner = 0.05;
constexpr double most_classical_reduction = 0.01;
constexpr double margin_to_rounding_in_trap = 1e3;
/// From this contrast on, rounding spoils a solve, and only a further one shows how far.
constexpr double contrast_for_checks = 1e3;
constexpr int most_linear_passes = 8;
/// A pass aims at a guess of the size of u. If that was too low by this much, no other follows.
constexpr double near_miss = 2;

constexpr int most_newton_steps = 60;
constexpr double reduction_for_newton = 1e-3;
/// A linearisation is kept while each correction is below this share of the last.
constexpr double good_contraction = 0.25;
constexpr double least_damping = 1. / 128;
/// In the roundings of u: corrections that stall below this have converged.
constexpr double roundings_of_stall = 100;
} // namespace

double rounding_error(const Survey &survey, const double size)
{
  return survey.model.is_curved()
             ? rounding_of_cut_cubes * size + 100 * rounding_of_level * std::abs(survey.level)
             : rounding_of_tensor_cubes * size + rounding_of_level * std::abs(survey.level);
}

void Newton::linearise(const Stage &stage, const Field &u)
{
  const Stopwatch stopwatch;
  level.reset();
  Level next{std::make_shared<Linearisation>(task.settings, space, stage, u), nullptr, nullptr};
  work.phase.seconds.subdomains += stopwatch.seconds();
  ++work.n_factorisations;
  if (lower && lower->solver->serves_reference())
    next = {next.system, lower->solver->for_reference(*next.system), lower};
  else
    next.solver = task.make_solver(*next.system);
  level = std::make_shared<const Level>(std::move(next));
}

double Newton::gain() const
{
  // With exact cubes the coarse space holds what a contrast or faint cooling traps.
  return task.survey.has_trap() || level->system->iterates() ? task.survey.gain_of_imbalance : 1;
}

double Newton::least_reduction_of_pass() const
{
  return std::clamp(margin_to_rounding_in_trap * rounding_in_trap(task.survey.depth_of_trap),
                    level->system->iterates() ? least_reduction_of_iterating_cubes
                                              : least_reduction,
                    most_reduction);
}

double Newton::reduction_for(const double error, const double expected) const
{
  const double hidden = hidden_factor(task.survey.trapping);
  const double wanted = std::clamp(std::min(most_reduction, error / expected) / hidden,
                                   least_reduction, most_reduction);
  // Passes of equal length.
  const double least = least_reduction_of_pass();
  return std::max(std::pow(wanted, 1 / std::ceil(std::log(wanted) / std::log(least))), least);
}

Newton::Correction Newton::correction(const std::vector<Vector> &residual, const double reduction)
{
  const Settings &settings = task.settings;
  const bool is_classical = settings.method.solver != Settings::Solver::pddsparse;
  const bool is_plain = settings.method.solver == Settings::Solver::schur &&
                        settings.linear_solver.preconditioner == Settings::Preconditioner::none;
  const std::optional<double> given =
      effort == Effort::answer ? settings.linear_solver.residual_reduction : std::nullopt;
  const double asked = given.value_or(
      is_classical ? std::min(most_classical_reduction, with_preconditioner * reduction) *
                         (is_plain ? without_preconditioner / with_preconditioner : 1)
                   : with_paths * reduction);

  Stopwatch stopwatch;
  Linearisation &system = *level->system;
  // What the cubes' own iterations leave does not balance.
  system.accuracy =
      inner_accuracy_per_reduction * std::min(asked, given.value_or(reduction)) / gain();
  Linearisation::CondensedLoad load = system.condensed(residual);
  work.phase.seconds.subdomains += stopwatch.lap();
  Settings limits = settings;
  if (effort == Effort::reference)
    limits.linear_solver.maximum_iterations.reset();
  const double size = task.survey.size;
  const Trace trace = level->solver->solve(
      {limits, task.tolerance(), size, 1, false, rounding_error(task.survey, size),
       rounding_error(task.survey, size) * task.survey.contrast, asked},
      run, load.at_knots, std::nullopt, Effort::answer);
  stopwatch.lap();
  Correction result{{system.extended(residual, std::move(load.in_cubes), trace.values),
                     Vector(task.model().wells.all().size(), 0.)},
                    0,
                    0,
                    trace.remedy};
  result.size = space->magnitude(result.field);
  result.error = std::max(trace.error, given.value_or(reduction) * result.size / 2);

  add_round(trace.phase, work.phase);
  work.phase.name = trace.phase.name;
  work.phase.nonzeros = trace.phase.nonzeros;
  work.phase.condition = std::max(work.phase.condition, trace.phase.condition);
  work.phase.iterations += trace.phase.iterations;
  work.phase.seconds.solve += trace.phase.seconds.solve;
  work.phase.seconds.subdomains += stopwatch.lap();
  ++work.n_solves;
  run.n_patch_solves += level->solver->take_patch_solves();
  return result;
}

Newton::Result Newton::solve_linear(const Stage &stage, Field &u, const Goal &goal)
{
  space->impose(stage.model, stage.loading, u);
  Result result{goal.expected, 0};
  const Survey &survey = task.survey;
  // The error may be this share of the change, however small the last pass's was.
  double share_hidden = gain() > 1 ? gain() : 0;
  for (int pass = 0; pass < most_linear_passes; ++pass)
  {
    const double expected = result.error;
    const double reduction = reduction_for(
        std::max(goal.error, goal.share * (pass == 0 ? expected : result.change)), expected);
    const Correction step = correction(stage.residual(u), reduction);
    u.add(1, step.field);
    share_hidden *= reduction;
    const double change = std::max(step.size, result.change);
    result = {std::max(step.error, share_hidden * change), change, step.remedy};
    const double allowed = std::max(
        {goal.error, goal.share * change, rounding_in_trap(survey.depth_of_trap) * change});
    const bool needs_check = (survey.contrast > contrast_for_checks || gain() > 1) &&
                             goal.share == 0 && step.size > allowed;
    if (task.settings.linear_solver.residual_reduction && effort == Effort::answer)
      return {result.error, result.change,
              "the iteration stops too early; lower Linear solver/Residual reduction"};
    if ((result.error <= near_miss * allowed && !needs_check) ||
        (run.time_limit.is_set() && run.time_limit.seconds_left() < 0))
      break;
    result.error = needs_check
                       ? std::max(result.error, std::min(step.size, goal.error / most_reduction))
                       : result.error;
    // It has reached the rounding of the residual.
    if (pass > 1 && step.size > expected / reduction_for_newton)
      return {step.size, result.change, step.remedy};
  }
  return result;
}

Newton::Correction Newton::newton_correction(const std::vector<Vector> &residual)
{
  if (!task.survey.has_trap())
    return correction(residual, reduction_for_newton);

  // In a trap a large error leaves so little defect that only further passes find it.
  const double reduction = least_reduction_of_pass();
  Correction sum = correction(residual, reduction);
  for (int pass = 1;
       pass < most_linear_passes && gain() * std::pow(reduction, pass) > reduction_for_newton;
       ++pass)
  {
    std::vector<Vector> rest = residual;
    for (std::size_t cube = 0; cube < rest.size(); ++cube)
      add(-1, level->system->solver(cube).times(sum.field.dofs[cube]), rest[cube]);
    sum.field.add(1, correction(rest, reduction).field);
  }
  sum.size = space->magnitude(sum.field);
  return sum;
}

Newton::Result Newton::iterate(const Stage &stage, Field &u, const Goal &goal)
{
  // The walls' new values come in by the linearised equation, so that u has no steep rise to them.
  std::vector<Vector> residual = stage.residual(u);
  Field lift = u;
  space->impose(stage.model, stage.loading, u);
  lift.add(-1, u);
  const bool has_new_rates = largest_magnitude(lift.well_rates) > 0;
  if (has_new_rates)
    residual = stage.residual(u);
  for (std::size_t cube = 0; cube < residual.size() && !has_new_rates && !stage.model.is_curved();
       ++cube)
    add(1, level->system->solver(cube).times(lift.dofs[cube]), residual[cube]);

  Correction step = newton_correction(residual);
  const double change = std::max(step.size, space->magnitude(lift));
  const double allowed = std::max(goal.error, goal.share * change);

  const double rounding =
      rounding_error(task.survey, task.survey.size) +
      rounding_in_trap(task.survey.depth_of_trap) * std::max(task.survey.size, change);
  bool is_fresh = false;
  double last_size = change;
  for (int count = 0; count < most_newton_steps; ++count)
  {
    std::optional<Correction> next;
    Field trial = u;
    std::string fault = "no step lowers the residual";
    for (double damping = 1; damping >= (is_fresh || count == 0 ? least_damping : 1) && !next;
         damping /= 2)
      try
      {
        trial = u;
        trial.add(damping, step.field);
        residual = stage.residual(trial);
        next = newton_correction(residual);
        const bool is_stalled = next->size <= std::max(allowed, roundings_of_stall * rounding);
        if (is_stalled && !(next->size < good_contraction * last_size))
          return u = std::move(trial), Result{next->size, change, next->remedy};
        // The first step must bring the walls in, whatever it does to the residual.
        if (!(next->size < (count == 0 ? HUGE_VAL : (1 - damping / 4) * last_size)))
          next.reset();
      }
      catch (const NoConvergence &failure)
      {
        fault = failure.what();
      }
    if (!next && (is_fresh || count == 0))
      throw NoConvergence(fault);

    const double contraction = next ? next->size / last_size : 1;
    if (next)
      u = std::move(trial);
    if (contraction < good_contraction &&
        next->size * (count == 0 ? 1 : 2 * contraction) <= allowed)
    {
      u.add(1, next->field);
      return {next->size * (count == 0 ? 1 : 2 * contraction), change};
    }
    is_fresh = !(contraction < good_contraction);
    if (is_fresh)
    {
      lower.reset();
      linearise(stage, u);
      next = newton_correction(next ? residual : stage.residual(u));
    }
    step = std::move(*next);
    last_size = step.size;
  }
  throw NoConvergence(
      text("the correction is still ", last_size, " after ", most_newton_steps, " steps"));
}

Newton::Result Newton::solve(const Stage &stage, Field &u, const Goal &goal)
{
  PDDSPARSE_ASSERT(&stage.space == space.get() && goal.error > 0 && goal.expected > 0);
  work.phase.iterations = 0;
  if (!level || level->system->rate != stage.rate)
    linearise(stage, u);
  const bool is_exact = !stage.model.is_nonlinear() &&
                        (!stage.model.operator_has_time() || level->system->time == stage.time);
  return is_exact ? solve_linear(stage, u, goal) : iterate(stage, u, goal);
}
} // namespace PDDSparse::internal::space
