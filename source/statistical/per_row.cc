// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/time_steps.h>
#include <pddsparse/statistical/error_bars.h>
#include <pddsparse/statistical/schemes.h>
#include <pddsparse/statistical/work_limits.h>

namespace PDDSparse::internal
{
namespace
{
/// The paper's (40), on the ladder of halved steps: a third of the tolerance goes to the bias.
Vector production_time_steps(const Passes &passes, const double tolerance)
{

  const bool is_euler = passes.method().integrator == trajectory::Integrator::euler;
  Vector time_steps = passes.warm_up_time_steps();
  for (std::size_t knot = 0; knot < time_steps.size(); ++knot)
  {
    const RowStatistics &row = passes.statistics()[knot];
    const double allowed = tolerance / (3 * std::abs(row.bias));
    const double share = std::max(is_euler ? allowed * allowed : allowed,
                                  20 * row.steps_per_path / most_steps_per_path);
    time_steps[knot] *= share < 1 ? std::exp2(std::floor(std::log2(share))) : 1;
  }
  return time_steps;
}

/// The paper's (41): two deviations take the other two thirds.
Vector production_paths(const Passes &passes, const double tolerance)
{
  Vector n_paths;
  for (const RowStatistics &row : passes.statistics())
    n_paths.push_back(9 * row.variance / (tolerance * tolerance));
  return n_paths;
}

/// Returns why it ran fewer paths than the rule asks, if it did.
std::string produce(const StatisticalContext &context, Passes &passes, const double tolerance)
{
  const double calibration_steps = passes.steps_in_tallies();
  Vector n_paths = production_paths(passes, tolerance);
  passes.begin(production_time_steps(passes, tolerance), trajectory::Partner::double_step);
  const double n_steps = 1.5 * passes.steps_to_reach(passes.in_whole_jobs(n_paths));
  passes.print_forecast(n_steps);

  const double allowed = n_steps > most_steps && !context.has_time_limit()
                             ? calibration_steps
                             : passes.affordable_steps();
  if (n_steps > allowed)
  {
    passes.begin(passes.warm_up_time_steps(), trajectory::Partner::double_step);
    const double share =
        std::min(1., allowed / (1.5 * passes.steps_to_reach(passes.in_whole_jobs(n_paths))));
    for (double &count : n_paths)
      count = share * std::min(count, 1e18);
  }
  passes.run("production", passes.in_whole_jobs(n_paths));
  if (n_steps <= allowed)
    return "";
  return context.has_time_limit() ? out_of_time_remedy() : too_many_steps_remedy(n_steps);
}
Outcome run_phases(const StatisticalContext &context, Start start, const double tolerance)
{
  const Settings::StopAfter stop_after = context.settings.monte_carlo.stop_after;
  Passes passes(context, std::move(start), tolerance);
  std::string shortfall;

  passes.warm_up();
  if (stop_after != Settings::StopAfter::warm_up)
  {
    passes.update_control();
    passes.begin(passes.warm_up_time_steps(), trajectory::Partner::other_integrator);
    passes.run("calibration", passes.warm_up_counts());
  }
  if (stop_after == Settings::StopAfter::production)
    shortfall = produce(context, passes, tolerance);

  const ErrorBars bars(context, passes, 1e-3);
  Outcome outcome = bars.outcome(context, passes);
  if (!shortfall.empty())
    outcome.fall_short(shortfall);
  else if (stop_after == Settings::StopAfter::production && bars.total() > tolerance)
    outcome.summary.warnings.push_back(
        text("each row meets the Tolerance of ", tolerance, ", but the solution's error bar is ",
             bars.total(), " near ", outcome.worst_place,
             "; Error control = propagated holds the solution to it"));
  return outcome;
}
} // namespace

Outcome run_per_row(const StatisticalContext &context)
{
  return run_stages(context, context.settings.method.tolerance,
                    [&](Start start, const double tolerance)
                    { return run_phases(context, std::move(start), tolerance); });
}
} // namespace PDDSparse::internal
