// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/watchdog.h>
#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/evolution/in_time.h>
#include <pddsparse/evolution/march.h>
#include <pddsparse/evolution/saved_tracks.h>

#include <iomanip>

namespace PDDSparse::internal
{
namespace
{
/// A run with more output times logs only some.
constexpr std::size_t most_logged_times = 20;

class Evolution
{
public:
  Evolution(const Evolving &evolving, Run &run, const WallGroups &groups,
            const OutputCallback &at_output_time)
    : shop(evolving, run), task(evolving.task), run(run), groups(groups),
      at_output_time(at_output_time), march(shop, course)
  {
  }

  Outcome outcome()
  {
    const Watchdog watchdog(task.team(), run.time_limit);
    begin();
    try
    {
      for (;;)
      {
        reached = {course.position, march.tracks()};
        if (run.checkpoint != nullptr && run.checkpoint->is_writing() &&
            task.team().any(run.checkpoint->seconds_until_due() <= 0))
          save();
        if (std::optional<Outcome> last = take_step())
          return std::move(*last);
        task.team().progress().reach(march.time() - first_time,
                                     stage_in_time(march.time(), task.settings.time.end, n_starts));
      }
    }
    catch (const RunError &)
    {
      save();
      throw;
    }
  }

private:
  void begin()
  {
    // What was reached is only as good as its tolerance.
    if (run.checkpoint != nullptr && !run.checkpoint->course().empty() &&
        run.checkpoint->tolerances().size() == 1)
    {
      course = Course::unpacked(run.checkpoint->course());
      n_restored_instants = course.history.size();
      march.resume(*run.checkpoint);
      run.log.line("  going on from t = ", std::setprecision(6), march.time());
    }
    else
      march.start();
    if (march.timeline.output_times()[0] == 0 && course.history.empty())
      course.history.push_back(instant_at_start());
    reset_progress();
  }

  void reset_progress()
  {
    first_time = march.time();
    task.team().progress().begin(stage_in_time(first_time, task.settings.time.end, ++n_starts),
                                 task.settings.time.end - first_time);
  }

  void save()
  {
    if (run.checkpoint == nullptr || !run.checkpoint->is_writing())
      return;
    std::swap(course.position, reached.first);
    save_tracks(*run.checkpoint, course, *march.mesh.lower(), reached.second);
    std::swap(course.position, reached.first);
  }

  /// Returns the outcome at the end.
  std::optional<Outcome> take_step()
  {
    ErrorControl &control = march.control;
    Patience patience;
    for (bool is_first_try = true;; is_first_try = false)
    {
      const std::optional<Tracks> next = march.try_step();
      if (!next)
        return start_again("smaller squares are cheaper");
      const Step step = march.step();
      const bool is_last = step.end == task.settings.time.end;
      if (step.end != step.period->horizon ||
          (step.period->output < course.history.size() && !is_last))
      {
        march.accept(*next);
        return std::nullopt;
      }

      const double for_cells = ErrorControl::share_of_cells * control.tolerance();
      Judgement judgement(shop, march.mesh, *next, step, for_cells, march.unseen());
      bool may_refine = course.position.stuck_roughness == 0;
      if (judgement.total() > control.tolerance() && judgement.of_cells() > for_cells &&
          patience.allows(judgement.of_cells()) && (is_first_try || !judgement.is_inherited()) &&
          (may_refine = march.mesh.refine(judgement.of_degrees())))
        continue;
      const ErrorControl::Errors errors = {judgement.of_cells(), judgement.of_steps(),
                                           judgement.total()};
      if (errors.total <= task.tolerance())
        control.note_success(errors);
      else if (control.note_failure(errors, step, may_refine))
        return start_again(text("at t = ", step.end, " the error is ", judgement.total()));

      march.accept(*next);
      course.position.stuck_roughness = 0;
      Outcome result = report(judgement, step);
      if (is_last)
        return result;
      course.history = std::move(result.summary.history);
      return std::nullopt;
    }
  }

  std::optional<Outcome> start_again(const std::string &cause)
  {
    run.log.detail("  ", cause, ", so the run starts again");
    march.start();
    reset_progress();
    return std::nullopt;
  }

  Summary::Instant instant_at_start() const
  {
    Summary::Instant instant;
    std::vector<Box> places;
    for (const Point &probe : task.probes)
      places.push_back({probe, probe});
    task.problem().fetch(task.team(), places);
    task.team().collectively(
        [&]
        {
          for (const double value : shop.posed.initial_values->values(task.probes))
            instant.probes.push_back({value, 0.});
        });
    if (const std::optional<double> heat = march.rough_start.stored_heat(
            march.heat_content(), *march.mesh.lower(), *march.mesh.partition()))
      instant.stored_heat = {*heat, std::nullopt};
    return instant;
  }

  /// It takes the history out of the course, since copies would add up.
  Outcome report(Judgement &judgement, const Step &step)
  {
    Outcome result = judgement.outcome();
    Summary &summary = result.summary;
    course.history.resize(step.period->output);
    course.history.push_back(judgement.instant(march.heat_content(), groups, result));
    shop.report(summary);
    summary.time_steps = march.n_steps();
    result.n_restored_instants = n_restored_instants;
    if (summary.budget.total > std::max(task.tolerance(), course.worst_error))
    {
      course.worst_error = summary.budget.total;
      course.shortfall = text("at t = ", step.end, " the estimated error is ", summary.budget.total,
                              " near ", result.worst_place, ", above the Tolerance of ",
                              task.tolerance(), ": ", remedy_for(judgement));
    }
    summary.meets_tolerance = course.shortfall.empty();
    if (!summary.meets_tolerance)
      summary.warnings.push_back(course.shortfall);
    if (step.end == task.settings.time.end)
      shop.check_peaks({course.position.lowest, course.position.highest}, summary);
    log_time(step, result);

    summary.history = std::move(course.history);
    try
    {
      at_output_time(result);
    }
    catch (...)
    {
      course.history = std::move(summary.history);
      course.history.pop_back();
      throw;
    }
    return result;
  }

  std::string remedy_for(const Judgement &judgement) const
  {
    const Round &round = judgement.of_degrees();
    if (march.control.tolerance() > task.tolerance())
      return "rounding errors are of that size; raise Tolerance";
    if (task.settings.linear_solver.residual_reduction)
      return "lower Residual reduction, or set it to auto";
    if (run.time_limit.seconds_left(ErrorControl::time_share_for_restarts) < 0)
      return "the Time limit left no room to start again; raise it";
    if (course.position.unseen_of_data > judgement.total() / 2)
      return "the data change faster than the shortest step can follow; bound or smooth them";
    if (judgement.of_steps() > judgement.of_cells())
      return task.settings.time.step
                 ? "lower Time/Step, or set it to auto"
                 : "errors of the steps grow with time; raise Tolerance, or end sooner";
    if (round.of_cusps.size > judgement.of_cells() / 2)
      return round.of_cusps.remedy;
    return march.mesh.remedy().empty() ? march.mesh.plan().remedy() : march.mesh.remedy();
  }

  void log_time(const Step &step, const Outcome &result)
  {
    const std::size_t n_times = march.timeline.output_times().size();
    if ((n_times - 1 - step.period->output) % ((n_times - 1) / most_logged_times + 1) != 0)
      return;
    const Mesh &mesh = result.solution.mesh();
    run.log.detail("  t = ", std::setprecision(6), step.end, std::setprecision(3), " after ",
                   count_text(static_cast<double>(march.n_steps())),
                   " steps: ", mesh.grid().n_squares[0], " x ", mesh.grid().n_squares[1],
                   " squares, degree ", mesh.degree(), ", ",
                   count_text(result.solution.subdomains().n_dofs()), " DoFs: error ",
                   result.summary.budget.total);
  }

  Workshop shop;
  const Task &task;
  Run &run;
  const WallGroups &groups;
  const OutputCallback &at_output_time;
  Course course;
  March march;
  /// Before the present step.
  std::pair<Position, Tracks> reached;
  std::size_t n_restored_instants = 0;
  int n_starts = 0;
  double first_time = 0;
};
} // namespace

Outcome solve_in_time(const Evolving &evolving, Run &run, const WallGroups &groups,
                      const OutputCallback &at_output_time)
{
  PDDSPARSE_ASSERT(evolving.task.settings.time.end > 0 && evolving.initial_values != nullptr);
  return Evolution(evolving, run, groups, at_output_time).outcome();
}
} // namespace PDDSparse::internal
