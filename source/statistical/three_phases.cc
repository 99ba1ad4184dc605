// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/time_steps.h>
#include <pddsparse/statistical/allocation.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/control_variates.h>
#include <pddsparse/statistical/schemes.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
// Unless a line says otherwise, these were chosen by trial on the examples. A resumed run retraces
// its decisions, so a change here keeps the paths of an older checkpoint from being used.
constexpr int most_rounds = 40;
/// The walls' tables stay as they were for the first rung, unless that is this many times the last.
constexpr double most_rungs_for_walls = 4;
/// The steps' bias counts once it stands this many deviations out of its noise, and is then taken
/// to be the next many below its estimate.
constexpr double sure_deviations = 3;
constexpr double likely_deviations = 1.5;
/// The shares of the allowance that the steps' bias and the tables may take. Tables past the last
/// rule the tolerance out.
constexpr double share_of_bias = 0.3;
constexpr double share_of_tables = 0.1;
constexpr double hopeless_share_of_tables = 0.6;
/// While noise is still large, the tables are held against this share of it in place of the
/// allowance.
constexpr double share_of_present_bar = 0.3;
constexpr double most_halvings_at_once = 4;
/// A plan aims at this share of the allowance, so that one round is usually enough.
constexpr double planned_share = 0.87;
/// A round that adds less than this share to the steps so far is not worth its solves.
constexpr double least_round = 0.2;
/// A plan is believed to be past the limit only after this many steps.
constexpr double steps_to_believe = 1e9;
/// So many times the steps halve the noise. A bar that keeps the next share is then not noise, and
/// is past hope at the last multiple of the allowance.
constexpr double telling_growth = 4;
constexpr double stalled_share = 0.9;
constexpr double hopeless_multiple = 2;
/// A long way is gone in stages: each shows more of the bias, and gives a better control. A stage
/// has at most so many times the steps so far, and then leaves most of the way.
constexpr double most_growth_of_steps = 12;
constexpr double stages_left = 4;
/// The tallies are given up for a better control if the round is this many times their steps, and
/// the last such change left the next share of the variance.
constexpr double restart_growth = 3;
constexpr double restart_gain = 0.7;

/// Runs passes on one discretisation until the bars are below each tolerance in turn.
class ThreePhases
{
public:
  ThreePhases(const Task &task, Run &run, Start start)
    : task(task), run(run), tolerances(start.tolerances),
      passes(warm_up_on_data(task, run, std::move(start),
                             tolerances.front() < most_rungs_for_walls * tolerances.back()
                                 ? tolerances.front()
                                 : tolerances.back())),
      time_steps(passes.setup().first_time_steps())
  {
  }

  Outcome outcome()
  {
    const Settings::StopAfter stop_after = task.settings.monte_carlo.stop_after;
    const bool has_paths = passes.latest().n_steps > 0;
    if (!has_paths && stop_after == Settings::StopAfter::production)
      return error_bars(to_three_digits).outcome(task, passes, tolerances.back(), "");
    if (!has_paths || stop_after == Settings::StopAfter::warm_up)
      return error_bars(to_three_digits).outcome(task, passes);
    if (passes.logbook().affordable_steps() < passes.latest().n_steps)
      return error_bars(to_three_digits)
          .outcome(task, passes, tolerances.back(), out_of_time_remedy());
    calibrate();

    for (int round = 0;; ++round)
    {
      const ErrorBars bars = error_bars(to_nine_digits);
      run.log.detail("    largest error bar ", bars.total());
      if (stop_after == Settings::StopAfter::calibration)
        return bars.outcome(task, passes);

      while (bars.of_paths <= allowance(bars) && rung + 1 < tolerances.size())
        ++rung;
      if (round == most_rounds)
        remedy = "the paths do not settle; set Rows = deterministic";
      if (has_stalled(bars))
        remedy = "more paths do not help; set Rows = deterministic";
      if (bars.of_paths <= allowance(bars) || !remedy.empty() ||
          !(reduce_bias(bars) || reduce_noise(bars)))
        return bars.outcome(task, passes, tolerances.back(), remedy);
    }
  }

private:
  double allowance(const ErrorBars &bars) const
  {
    return allowance_for_paths(tolerances[rung], bars.of_rest);
  }

  ErrorBars error_bars(const KrylovControl &control)
  {
    if (!table_sources)
      table_sources = false_sources(passes);
    return {task, passes, biases_of_tables(passes, *table_sources), control};
  }

  bool has_stalled(const ErrorBars &bars)
  {
    const double n_steps = passes.latest().n_steps;
    if (!is_producing || bars.of_paths < stalled_share * last_gain.bar)
      last_gain = {is_producing ? bars.of_paths : HUGE_VAL, n_steps};
    return n_steps > std::max(steps_to_believe, telling_growth * last_gain.n_steps) &&
           bars.of_paths > hopeless_multiple * allowance(bars);
  }

  Vector paths_for_allowance(const ErrorBars &bars) const
  {
    return allocate_paths(passes, bars,
                          required_shrinkage(task.team(), bars, planned_share * allowance(bars)),
                          task.settings.monte_carlo.seed);
  }

  /// New tallies, with the latest solution as the control variate.
  void restart()
  {
    // The old ones are then no part of the answer.
    if (std::exchange(is_producing, false))
      passes.logbook().rename_last_phase("calibration");
    passes.begin(take_control_variate(passes), time_steps, trajectory::Partner::double_step);
  }

  void calibrate()
  {
    restart();
    passes.advance("calibration", passes.pass().usual_counts());
    variance_at_restart = HUGE_VAL;
  }

  /// Shortens the steps or refines the tables, if their bias stands out of the noise and takes too
  /// much of the allowance. Returns whether it ran a new pass.
  bool reduce_bias(const ErrorBars &bars)
  {
    Vector largest = {0, 0, 0};
    for (const PointError &error : bars.at_knots)
    {
      const double noise = bars.bias_noise * error.noise;
      largest = {std::max(largest[0], error.bias() - sure_deviations * noise),
                 std::max(largest[1], error.bias() - likely_deviations * noise),
                 std::max(largest[2], error.tables)};
    }
    largest = task.team().max(largest);
    const auto [sure_bias, likely_bias, of_tables] = std::tie(largest[0], largest[1], largest[2]);

    const double allowed = allowance(bars);
    const bool is_step_long = sure_bias > share_of_bias * allowed;
    const bool are_tables_coarse =
        of_tables > share_of_tables * std::max(allowed, share_of_present_bar * bars.of_paths) ||
        bars.unexplained > share_of_bias * allowed;
    if (!is_step_long && !are_tables_coarse)
      return false;

    const bool is_euler = passes.pass().method().integrator == trajectory::Integrator::euler;
    const double shortening =
        is_step_long
            ? std::exp2(std::min(most_halvings_at_once,
                                 std::ceil(std::log2(likely_bias / (share_of_bias * allowed)) *
                                           (is_euler ? 2 : 1))))
            : 1;
    if (shortening * longest_paths(passes.skeleton(), *passes.setup().tables(), time_steps) >
        most_steps_per_path)
    {
      remedy = is_euler ? "the time step cannot be made short enough; set Integrator = auto"
                        : "the time step cannot be made short enough; set Rows = deterministic";
      return false;
    }
    if (is_step_long && shortening * passes.latest().n_steps > steps_to_believe)
      remedy = passes.logbook().lack_of_hope(shortening *
                                             passes.steps_to_reach(paths_for_allowance(bars)));
    // A pass that the time limit cannot follow up would leave a worse answer than this one.
    if (!remedy.empty() ||
        shortening * passes.latest().n_steps > passes.logbook().affordable_steps())
      return false;

    if (are_tables_coarse && passes.setup().refine_tables())
      table_sources.reset();
    else if (!is_step_long)
    {
      if (of_tables > hopeless_share_of_tables * allowed && bars.of_paths < 2 * of_tables)
        remedy = task.settings.monte_carlo.table_cells
                     ? "raise Table cells, or set it to auto"
                     : "the data are too rough for the paths' tables; use more Subdomains, or Rows "
                       "= deterministic";
      return false;
    }
    for (double &time_step : time_steps)
      time_step /= shortening;
    calibrate();
    return true;
  }

  /// Returns whether it ran more paths.
  bool reduce_noise(const ErrorBars &bars)
  {
    if (!remedy.empty())
      return false;
    Vector n_paths = paths_for_allowance(bars);
    const double needed = passes.steps_to_reach(n_paths);
    const double spent = passes.latest().n_steps;
    const double affordable = passes.logbook().affordable_steps();
    passes.logbook().print_forecast(needed);

    if (affordable < std::min(needed, least_round * spent))
      remedy = out_of_time_remedy();
    else if (spent > steps_to_believe)
      remedy = passes.logbook().lack_of_hope(needed);
    if (!remedy.empty())
      return false;

    const double stage = most_growth_of_steps * spent;
    const double steps =
        std::min(needed > stage ? std::min(needed / stages_left, stage) : needed, affordable);
    for (double &count : n_paths)
      count = std::min(count, most_paths) * (spent + steps) / (spent + needed);
    if (steps > restart_growth * spent)
      restart_if_it_pays();

    PathCounts counts = passes.setup().in_whole_jobs(n_paths);
    const PathCounts so_far = passes.pass().rows().counts();
    const PathCounts fewest = passes.pass().usual_counts();
    for (std::size_t knot = 0; knot < counts.size(); ++knot)
      counts[knot] = std::max({counts[knot], so_far[knot], fewest[knot]});
    passes.advance("production", counts);
    is_producing = true;
    return true;
  }

  void restart_if_it_pays()
  {
    if (is_producing)
    {
      double variance = 0;
      for (const RowStatistics &row : passes.latest().rows)
        variance += row.variance;
      variance = task.team().sum(variance);
      if (!(variance < restart_gain * variance_at_restart))
        return;
      variance_at_restart = variance;
    }
    restart();
  }

  const Task &task;
  const Run &run;
  const Vector tolerances;
  std::size_t rung = 0;
  Passes passes;
  Vector time_steps;
  /// For the present tables.
  std::optional<Vector> table_sources;
  bool is_producing = false;
  double variance_at_restart = HUGE_VAL;
  /// When production last lowered the bar.
  struct
  {
    double bar = HUGE_VAL;
    double n_steps = 0;
  } last_gain;
  /// Why no more is to be done, once that is so.
  std::string remedy;
};
} // namespace

Outcome run_three_phases(const Task &task, Run &run, Start start)
{
  PDDSPARSE_ASSERT(!start.tolerances.empty());
  return ThreePhases(task, run, std::move(start)).outcome();
}
} // namespace PDDSparse::internal
