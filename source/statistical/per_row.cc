// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/time_steps.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/control_variates.h>
#include <pddsparse/statistical/schemes.h>

namespace PDDSparse::internal
{
namespace
{
/// The paper's (40) and (41) cut the tolerance into this many parts: one for the bias, and one for
/// each of two deviations.
constexpr double n_parts = 3;
/// Paths stay this many times below the limit on their mean length.
constexpr double room_for_steps = 20;

/// On the ladder of halved steps.
Vector production_time_steps(const Passes &passes, const double tolerance)
{
  const bool is_euler = passes.pass().method().integrator == trajectory::Integrator::euler;
  Vector time_steps = passes.setup().first_time_steps();
  for (std::size_t knot = 0; knot < time_steps.size(); ++knot)
  {
    const RowStatistics &row = passes.latest().rows[knot];
    const double allowed = tolerance / (n_parts * std::abs(row.bias));
    const double share = std::max(is_euler ? allowed * allowed : allowed,
                                  room_for_steps * row.steps_per_path / most_steps_per_path);
    time_steps[knot] *= share < 1 ? std::exp2(std::floor(std::log2(share))) : 1;
  }
  return time_steps;
}

Vector production_paths(const Passes &passes, const double tolerance)
{
  Vector n_paths;
  for (const RowStatistics &row : passes.latest().rows)
    n_paths.push_back(n_parts * n_parts * row.variance / (tolerance * tolerance));
  return n_paths;
}

/// Returns why it ran fewer paths than the rule asks, if it did.
std::string produce(Passes &passes, const Control &control, const double tolerance)
{
  Vector n_paths = production_paths(passes, tolerance);
  passes.begin(control, production_time_steps(passes, tolerance), trajectory::Partner::double_step);

  const double n_steps = steps_with_partner * passes.steps_to_reach(n_paths);
  passes.logbook().print_forecast(n_steps);
  const std::string lack = passes.logbook().lack_of_hope(n_steps);
  const double allowed =
      lack.empty() ? passes.logbook().affordable_steps() : passes.latest().n_steps;
  if (n_steps > allowed)
  {
    passes.begin(control, passes.setup().first_time_steps(), trajectory::Partner::double_step);
    const double share =
        std::min(1., allowed / (steps_with_partner * passes.steps_to_reach(n_paths)));
    for (double &count : n_paths)
      count = share * std::min(count, most_paths);
  }
  passes.advance("production", passes.setup().in_whole_jobs(n_paths));

  if (n_steps <= allowed)
    return "";
  return lack.empty() ? out_of_time_remedy() : lack;
}
} // namespace

Outcome run_per_row(const Task &task, Run &run, Start start)
{
  PDDSPARSE_ASSERT(!start.tolerances.empty());
  const Settings::StopAfter stop_after = task.settings.monte_carlo.stop_after;
  const double tolerance = start.tolerances.back();
  Passes passes = warm_up_on_data(task, run, std::move(start), tolerance);
  std::string shortfall;
  if (stop_after != Settings::StopAfter::warm_up &&
      passes.logbook().affordable_steps() < passes.latest().n_steps)
    shortfall = out_of_time_remedy();
  else if (stop_after != Settings::StopAfter::warm_up)
  {
    const Control control = take_control_variate(passes);
    passes.begin(control, passes.setup().first_time_steps(), trajectory::Partner::other_integrator);
    passes.advance("calibration", passes.pass().usual_counts());
    if (stop_after == Settings::StopAfter::production)
      shortfall = produce(passes, control, tolerance);
  }

  const ErrorBars bars(task, passes, biases_of_tables(passes, false_sources(passes)),
                       to_three_digits);
  Outcome outcome = bars.outcome(task, passes);
  if (!shortfall.empty())
    outcome.fall_short(shortfall);
  else if (stop_after == Settings::StopAfter::production && bars.total() > tolerance)
    outcome.summary.warnings.push_back(
        text("each row meets the Tolerance of ", tolerance, ", but the solution's error bar is ",
             bars.total(), " near ", outcome.worst_place,
             "; Error control = propagated holds the solution to it"));
  return outcome;
}
} // namespace PDDSparse::internal
