// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/time_steps.h>
#include <pddsparse/statistical/allocation.h>
#include <pddsparse/statistical/schemes.h>
#include <pddsparse/statistical/work_limits.h>

namespace PDDSparse::internal
{
namespace
{
constexpr double bar_reduction = 1e-9;

/// Runs passes on one discretisation until the bars are below a tolerance.
class Sampler
{
public:
  Sampler(const StatisticalContext &context, Start start, const double tolerance)
    : context(context), tolerances(with(start.looser_tolerances, tolerance)),
      tolerance(tolerances.front()),
      // The walls' tables must be as they were, unless that is far too coarse.
      passes(context, std::move(start),
             tolerances.front() < 4 * tolerance ? tolerances.front() : tolerance)
  {
  }

  Outcome run()
  {
    const Settings::StopAfter stop_after = context.settings.monte_carlo.stop_after;
    passes.warm_up();
    time_steps = passes.warm_up_time_steps();
    const bool has_paths = passes.steps_in_tallies() > 0;
    if (!has_paths && stop_after == Settings::StopAfter::production)
      return ErrorBars(context, passes, 1e-3).outcome(context, passes, tolerances.back(), remedy);
    if (!has_paths || stop_after == Settings::StopAfter::warm_up)
      return ErrorBars(context, passes, 1e-3).outcome(context, passes);

    restart();
    passes.run("calibration", passes.warm_up_counts());
    constexpr int most_rounds = 40;
    for (int round = 0;; ++round)
    {
      const ErrorBars bars(context, passes, bar_reduction);
      context.log.line("    largest error bar ", bars.total());
      if (stop_after == Settings::StopAfter::calibration)
        return bars.outcome(context, passes);
      for (const double tighter : tolerances)
        tolerance = bars.of_paths <= allowance(bars) ? std::min(tolerance, tighter) : tolerance;
      if (round == most_rounds)
        remedy = "the paths do not settle; set Rows = deterministic";
      if (bars.of_paths <= allowance(bars) || !remedy.empty() ||
          !(reduce_bias(bars) || reduce_noise(bars)))
        return bars.outcome(context, passes, tolerances.back(), remedy);
    }
  }

private:
  static Vector with(Vector values, const double last)
  {
    values.push_back(last);
    return values;
  }

  double allowance(const ErrorBars &bars) const { return bars.allowance(tolerance); }

  /// New tallies, with the latest solution as the control variate.
  void restart()
  {
    if (is_producing)
      passes.rename_last_phase("calibration");
    is_producing = false;
    passes.update_control();
    passes.begin(time_steps, trajectory::Partner::double_step);
  }

  /// Shortens the steps or refines the tables, if their bias stands out of the noise and takes too
  /// much of the allowance. Returns whether it ran a new pass.
  bool reduce_bias(const ErrorBars &bars)
  {
    Vector largest = {0, 0, 0};
    for (const PointError &error : bars.at_knots)
    {
      const double noise = bars.bias_noise * error.noise;
      largest = {std::max(largest[0], error.time_step - 3 * noise),
                 std::max(largest[1], error.time_step - 1.5 * noise),
                 std::max(largest[2], error.tables)};
    }
    largest = context.team.max(largest);
    const double allowed = allowance(bars);
    const bool is_step_long = largest[0] > 0.3 * allowed;
    const bool are_tables_coarse = largest[2] > 0.1 * std::max(allowed, 0.3 * bars.of_paths) ||
                                   bars.unexplained > 0.3 * allowed;
    if (!is_step_long && !are_tables_coarse)
      return false;

    const double order = passes.method().integrator == trajectory::Integrator::euler ? 0.5 : 1;
    const double shortening =
        is_step_long
            ? std::exp2(std::min(4., std::ceil(std::log2(largest[1] / (0.3 * allowed)) / order)))
            : 1;
    if (shortening * longest_paths(passes.skeleton(), passes.tables(), time_steps) >
        most_steps_per_path)
    {
      remedy = order < 1 ? "the time step cannot be made short enough; set Integrator = auto"
                         : "the time step cannot be made short enough; set Rows = deterministic";
      return false;
    }
    // A pass that the time limit cannot follow up would leave a worse answer than this one.
    if (shortening * passes.steps_in_tallies() > passes.affordable_steps())
      return false;
    if (!(are_tables_coarse && passes.refine_tables()) && !is_step_long)
    {
      if (largest[2] > 0.6 * allowed && bars.of_paths < 2 * largest[2])
        remedy = context.settings.monte_carlo.table_cells
                     ? "raise Table cells, or set it to auto"
                     : "the data are too rough for the paths' tables; use more Subdomains, or Rows "
                       "= deterministic";
      return false;
    }
    for (double &time_step : time_steps)
      time_step /= shortening;
    restart();
    passes.run("calibration", passes.warm_up_counts());
    variance_at_restart = HUGE_VAL;
    return true;
  }

  /// Returns whether it ran more paths.
  bool reduce_noise(const ErrorBars &bars)
  {
    if (!remedy.empty())
      return false;
    // The plan aims 15% below the goal, so that one round is usually enough.
    Vector n_paths = allocate_paths(context, passes, bars,
                                    required_shrinkage(context.team, bars, 0.87 * allowance(bars)));
    const double needed = passes.steps_to_reach(passes.in_whole_jobs(n_paths));
    const double spent = passes.steps_in_tallies();
    const double affordable = passes.affordable_steps();
    passes.print_forecast(needed);
    if (affordable < std::min(needed, 0.2 * spent))
      remedy = out_of_time_remedy();
    if (needed > most_steps && spent > 1e9 && !context.has_time_limit())
      remedy = too_many_steps_remedy(needed);
    if (!remedy.empty())
      return false;

    // A long way is gone in stages: each shows more of the bias, and gives a better control.
    const double steps =
        std::min({needed > 12 * spent ? std::min(needed / 4, 12 * spent) : needed, affordable});
    for (double &count : n_paths)
      count = std::min(count, 1e18) * (spent + steps) / (spent + needed);
    const double variance = total_variance();
    if (is_producing && steps > 3 * spent && variance < 0.7 * variance_at_restart)
    {
      variance_at_restart = variance;
      restart();
    }
    else if (!is_producing && steps > 3 * spent && variance_at_restart == HUGE_VAL)
      restart();

    PathCounts counts = passes.in_whole_jobs(n_paths);
    const PathCounts so_far = passes.counts();
    const PathCounts fewest = passes.warm_up_counts();
    for (std::size_t knot = 0; knot < counts.size(); ++knot)
      counts[knot] = std::max({counts[knot], so_far[knot], fewest[knot]});
    passes.run("production", counts);
    is_producing = true;
    return true;
  }

  double total_variance() const
  {
    double sum = 0;
    for (const RowStatistics &row : passes.statistics())
      sum += row.variance;
    return context.team.sum(sum);
  }

  const StatisticalContext &context;
  /// Met one after another.
  Vector tolerances;
  double tolerance;
  Passes passes;
  Vector time_steps;
  bool is_producing = false;
  double variance_at_restart = HUGE_VAL;
  /// Why no more is to be done, once that is so.
  std::string remedy;
};

/// Falls back on the three phases if the defect was our own choice.
Outcome run_scheme(const StatisticalContext &context, Start start, const double tolerance)
{
  if (!context.is_on_defect())
    return Sampler(context, std::move(start), tolerance).run();
  if (std::optional<Outcome> outcome = run_defect(context, std::move(start), tolerance))
    return std::move(*outcome);

  context.log.line("  The passes on the defect do not contract; going on with three phases");
  Settings settings = context.settings;
  settings.method.scheme = Settings::Scheme::three_phases;
  settings.monte_carlo.integrator = Settings::Integrator::gobet_menozzi;
  settings.method.tolerance = tolerance;
  return run_propagated(context.with(settings));
}

Outcome solve_to(const StatisticalContext &context, const double tolerance)
{
  return run_stages(context, tolerance,
                    [&](Start start, const double of_stage)
                    { return run_scheme(context, std::move(start), of_stage); });
}

double steps_of(const Summary &summary)
{
  double steps = 0;
  for (const Summary::Phase &phase : summary.phases)
    steps += static_cast<double>(phase.steps + phase.restored_steps);
  return steps;
}
} // namespace

Outcome run_propagated(const StatisticalContext &context)
{
  const double tolerance = context.settings.method.tolerance;
  const double size = context.survey.solution_size();
  const bool is_defect = context.settings.method.scheme == Settings::Scheme::defect;
  if (tolerance >= 1e-4 * size ||
      context.settings.monte_carlo.stop_after != Settings::StopAfter::production ||
      (is_defect && !context.has_time_limit()))
    return solve_to(context, tolerance);

  // A tolerance that may be out of reach is approached through looser ones, so that there is an
  // answer to give, and a measure of what the rest would cost.
  double stage = 1e-3 * size;
  Outcome best = solve_to(context, stage);
  while (best.summary.meets_tolerance && best.summary.budget.total > tolerance)
  {
    const double needed =
        steps_of(best.summary) * std::pow(best.summary.budget.total / tolerance, 2);
    if (context.has_time_limit() ? context.seconds_left(1. / 3) < 0 : needed > most_steps)
    {
      best.fall_short(context.has_time_limit() ? out_of_time_remedy()
                                               : too_many_steps_remedy(needed));
      break;
    }
    stage =
        std::max(tolerance, std::min(stage, best.summary.budget.total) / (is_defect ? 300 : 10));
    Outcome next = solve_to(context, stage);
    std::vector<Summary::Phase> phases = best.summary.phases;
    if (next.summary.budget.total < best.summary.budget.total)
    {
      phases.insert(phases.end(), next.summary.phases.begin(), next.summary.phases.end());
      best = std::move(next);
    }
    else
    {
      phases.insert(phases.begin(), next.summary.phases.begin(), next.summary.phases.end());
      best.fall_short(context.has_time_limit()
                          ? out_of_time_remedy()
                          : "more paths do not help; set Rows = deterministic");
    }
    best.summary.phases = phases;
  }
  return best;
}
} // namespace PDDSparse::internal
