// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/space/figures.h>
#include <pddsparse/space/in_time.h>
#include <pddsparse/space/march.h>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the tolerance: what the stages' iterations leave over a whole run.
constexpr double share_of_iterations = 0.02;

/// What the tracks say at an output time.
class Judgement
{
public:
  Judgement(const Task &task, const March &march, const double unseen)
    : task(task), march(march), of_answer(task.settings.time.step ? March::whole : March::halved),
      estimate(task, solution(March::whole), solution(March::higher), stage(March::higher)),
      bound(estimate.bound)
  {
    bound.add(unseen + share_of_iterations * task.tolerance() +
              rounding_error(task.survey, task.survey.size));
    errors.of_cells = bound.largest(task.team);
    // As with the degrees, the better solution is taken to have half the error at the most.
    const ErrorMap gaps = difference(task, solution(March::halved), solution(March::whole));
    errors.of_steps = factor_of_steps() * gaps.largest(task.team);
    // In one cube the two errors may happen to agree.
    bound.add(factor_of_steps() / 2, gaps);
    bound.add(errors.of_steps / 2);
    errors.total = bound.largest(task.team);
  }

  Roughness roughness() const
  {
    return task.model().is_curved() ? Roughness(*march.tracks[March::whole].newton.space, estimate)
                                    : march.roughness;
  }

  /// With one entry in its history.
  Outcome outcome(const double time) const
  {
    Outcome result(task, solution(of_answer), march.tracks[of_answer].newton, bound);
    Summary &summary = result.summary;
    const double of_iterations = share_of_iterations * task.tolerance();
    summary.budget = {
        0, errors.of_steps, 0, 0, errors.of_cells - of_iterations, of_iterations, errors.total};
    const std::array<Figures, 3> figures = {figures_of(March::whole), figures_of(March::halved),
                                            figures_of(March::higher)};
    Figures gaps;
    gaps.add_gaps(2, figures[March::whole], figures[March::halved]);
    gaps.add_gaps(estimate.error_per_change, figures[March::whole], figures[March::higher]);
    const std::optional<Summary::Figure> heat =
        report_figures(task, figures[of_answer], gaps, of_iterations / task.survey.size, summary);
    Summary::Instant &instant = summary.history.emplace_back(Summary::Instant{
        time, errors.total, {}, heat, summary.total_source, summary.boundary_fluxes});
    for (std::size_t k = 0; k < task.probes.size(); ++k)
      instant.probes.push_back({result.probe_values[k], result.probe_bars[k]});
    return result;
  }

private:
  double factor_of_steps() const { return of_answer == March::halved ? 1 : 2; }
  Solution solution(const March::Kind kind) const
  {
    return march.tracks[kind].solution(march.states[kind]);
  }
  Stage stage(const March::Kind kind) const
  {
    return march.tracks[kind].last_stage(march.states[kind]);
  }
  Figures figures_of(const March::Kind kind) const { return {solution(kind), stage(kind)}; }

  const Task &task;
  const March &march;
  March::Kind of_answer;
  Estimate estimate;
  ErrorMap bound;

public:
  ErrorControl::Errors errors{};
};

Timeline timeline_of(const Task &task)
{
  std::optional<Timeline> timeline;
  task.team.collectively(
      [&] { timeline.emplace(task.settings.time, task.survey.data_in_time(), task.survey.level); });
  return std::move(*timeline);
}

class RunInTime
{
public:
  RunInTime(const Task &task, Run &run, const std::function<void(Outcome &)> &at_output_time)
    : task(task), run(run), at_output_time(at_output_time), timeline(timeline_of(task)),
      control(
          task.settings, run.time_limit,
          [&task] { return rounding_error(task.survey, task.survey.size); }, course),
      plan(task, ErrorControl::share_of_cells * task.tolerance(), run.checkpoint),
      spaces(plan.spaces())
  {
    const bool resumes = run.checkpoint != nullptr && !run.checkpoint->course().empty();
    const Course saved = resumes ? Course::unpacked(run.checkpoint->course()) : Course();
    course = saved;
    n_restored = course.history.size();
    start();
    if (resumes)
    {
      march->restore(*run.checkpoint, saved);
      reset_progress();
    }
    if (course.history.empty() && timeline.output_times()[0] == 0)
      course.history.push_back(first_instant());
  }

  Outcome outcome()
  try
  {
    const Watchdog watchdog(task.team, run.time_limit);
    for (;;)
    {
      if (std::optional<Outcome> last = take_step())
        return std::move(*last);
      is_settled = true;
      if (run.checkpoint != nullptr && run.checkpoint->is_writing() &&
          task.team.any(run.checkpoint->seconds_until_due() <= 0))
        march->save(*run.checkpoint, plan);
    }
  }
  catch (const RunError &)
  {
    if (is_settled && run.checkpoint != nullptr && run.checkpoint->is_writing())
      march->save(*run.checkpoint, plan);
    throw;
  }

private:
  void start()
  {
    if (march)
      count_work(earlier);
    march.reset();
    march.emplace(task, run, timeline, spaces, course, control);
    ++n_starts;
    reset_progress();
  }

  void reset_progress()
  {
    first_time = march->states[0].time;
    task.team.progress().begin(stage_in_time(first_time, task.settings.time.end, n_starts),
                               task.settings.time.end - first_time);
  }

  Summary::Instant first_instant() const
  {
    Summary::Instant instant;
    task.team.collectively(
        [&]
        {
          for (const Probe &probe : task.probes)
            instant.probes.push_back({task.model().initial_values->values({{probe.at}})[0], 0.});
        });
    const double heat = initial_heat(task.model(), *spaces.reference);
    if (std::isfinite(heat))
      instant.stored_heat = {heat, std::abs(heat - initial_heat(task.model(), *spaces.answer)) +
                                       1e-12 * std::abs(heat)};
    return instant;
  }

  void count_work(Summary &summary) const
  {
    summary.time_steps += march->n_steps;
    for (const Track &track : march->tracks)
    {
      summary.linear_solves += track.newton.work.n_solves;
      summary.factorisations += track.newton.work.n_factorisations;
    }
  }

  /// Returns the outcome at the end.
  std::optional<Outcome> take_step()
  {
    if (run.time_limit.is_set() && run.time_limit.seconds_left() < 0)
      throw OutOfMeans(text("the Time limit stopped the run at t = ", march->states[0].time,
                            "; raise it, or Tolerance"));
    const Step step = march->take_step();
    is_settled = false;
    task.team.progress().reach(step.end - first_time,
                               stage_in_time(step.end, task.settings.time.end, n_starts));
    const bool is_last = step.end == task.settings.time.end;
    if (step.end != step.period->horizon ||
        (step.period->output < course.history.size() && !is_last))
      return std::nullopt;

    const Judgement judgement(task, *march, plan.unseen + course.position.unseen_of_data);
    if (judgement.errors.total <= task.tolerance())
      control.note_success(judgement.errors);
    else if (starts_again(judgement, step))
      return std::nullopt;
    Outcome result = report(judgement, step);
    return is_last ? std::optional(std::move(result)) : std::nullopt;
  }

  bool starts_again(const Judgement &judgement, const Step &step)
  {
    const ErrorControl::Errors &errors = judgement.errors;
    const double for_cells = ErrorControl::share_of_cells * task.tolerance();
    const bool has_time = run.time_limit.seconds_left(ErrorControl::time_share_for_restarts) >= 0;
    const bool is_refined =
        errors.of_cells > for_cells && remedy_for_cells.empty() && has_time &&
        (remedy_for_cells = plan.refine(judgement.roughness(), errors.of_cells)).empty();
    // Coarse cells make the steps look worse than they are.
    if (!is_refined && !control.note_failure(errors, step, errors.of_cells <= for_cells))
      return false;
    run.log.detail("  at t = ", step.end, " the error is ", errors.total,
                   ", so the run starts again with ", is_refined ? "finer cells" : "shorter steps");
    if (is_refined)
    {
      course.lessons.for_layers *= growth_for_early_errors;
      spaces = plan.spaces();
    }
    start();
    return true;
  }

  Outcome report(const Judgement &judgement, const Step &step)
  {
    Outcome result = judgement.outcome(step.end);
    Summary &summary = result.summary;
    course.history.resize(step.period->output);
    course.history.push_back(summary.history[0]);
    summary.history = course.history;
    result.n_restored_instants = std::min(n_restored, step.period->output);
    summary.time_steps = earlier.time_steps;
    summary.linear_solves = earlier.linear_solves;
    summary.factorisations = earlier.factorisations;
    count_work(summary);

    if (const double error = judgement.errors.total;
        !(error <= std::max(task.tolerance(), course.worst_error)))
    {
      const bool is_of_steps = judgement.errors.of_steps > judgement.errors.of_cells;
      result.fall_short(text(
          "that is at t = ", step.end, "; ",
          is_of_steps
              ? (task.settings.time.step ? "lower Time/Step, or set it to auto"
                                         : "shorter steps do not lower it; raise Tolerance")
              : (remedy_for_cells.empty() ? "there was no time to start again; raise the Time limit"
                                          : remedy_for_cells)));
      course.worst_error = error;
      course.shortfall = summary.warnings.back();
    }
    else if (!course.shortfall.empty())
    {
      summary.meets_tolerance = false;
      summary.warnings.push_back(course.shortfall);
    }
    if (task.model().is_nonlinear())
      check_peaks_in_u(
          task,
          {task.survey.level + course.position.lowest, task.survey.level + course.position.highest},
          result);
    march->roughness = {};
    at_output_time(result);
    return result;
  }

  /// Each refinement that was not enough lets earlier steps count for more.
  static constexpr double growth_for_early_errors = 3;

  const Task &task;
  Run &run;
  const std::function<void(Outcome &)> &at_output_time;
  const Timeline timeline;
  Course course;
  ErrorControl control;
  Plan plan;
  Spaces spaces;
  std::optional<March> march;
  int n_starts = 0;
  double first_time = 0;
  /// The work of earlier tries.
  Summary earlier;
  std::string remedy_for_cells;
  std::size_t n_restored = 0;
  /// Whether all that the last step led to has been done, so that a checkpoint may follow.
  bool is_settled = true;
};
} // namespace

Outcome solve_in_time(const Task &task, Run &run,
                      const std::function<void(Outcome &)> &at_output_time)
{
  return RunInTime(task, run, at_output_time).outcome();
}
} // namespace PDDSparse::internal::space
