// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/statistical/error_bars.h>
#include <pddsparse/statistical/schemes.h>
#include <pddsparse/statistical/work_limits.h>

#include <numeric>

namespace PDDSparse::internal
{
namespace
{
class Iteration
{
public:
  Iteration(const StatisticalContext &context, Start start, const double tolerance)
    : context(context), tolerance(tolerance), passes(context, std::move(start), tolerance)
  {
  }

  std::optional<Outcome> run()
  {
    const Settings::StopAfter stop_after = context.settings.monte_carlo.stop_after;
    passes.warm_up();
    time_steps = passes.warm_up_time_steps();
    measure();
    const bool has_paths = passes.steps_in_tallies() > 0;
    if (!has_paths && stop_after == Settings::StopAfter::production)
      return bars(1e-3).outcome(context, passes, tolerance, "");
    if (!has_paths || stop_after == Settings::StopAfter::warm_up)
      return bars(1e-3).outcome(context, passes);
    forecast();

    for (int pass = 2;; ++pass)
    {
      if (passes.affordable_steps() < passes.steps_in_tallies())
        return bars(1e-3).outcome(context, passes, tolerance, out_of_time_remedy());
      run_pass(pass == 2 ? "calibration" : "production");
      if (stop_after == Settings::StopAfter::calibration)
        return bars(1e-3).outcome(context, passes);

      // Bars cost many solves, so they wait until they may be small enough.
      if (2 * std::min(contraction, 0.25) * largest_change <= allowance)
      {
        const ErrorBars estimate = bars(1e-5);
        context.log.line("    largest error bar ", estimate.total());
        allowance = estimate.allowance(tolerance);
        if (estimate.of_paths <= allowance)
          return estimate.outcome(context, passes, tolerance, "");
      }
      if ((contraction > 0.4 && !strengthen()) || pass == 100)
        return give_up();
    }
  }

private:
  /// The three phases may do better, but not at an error that is small already.
  std::optional<Outcome> give_up()
  {
    const bool is_small = largest_change < 1e-3 * context.survey.solution_size();
    if (context.is_scheme_open && !is_small)
      return std::nullopt;
    return bars(1e-3).outcome(
        context, passes, tolerance,
        is_small ? "paths cannot resolve so little there; set Rows = hybrid or deterministic"
                 : "the passes on the defect do not contract; raise Subdomain degree, or set "
                   "Scheme = three phases");
  }

  void run_pass(const std::string &name)
  {
    passes.update_control(relaxation);
    passes.begin(time_steps, trajectory::Partner::none);
    PathCounts counts = passes.warm_up_counts();
    for (std::uint64_t &count : counts)
      count *= path_factor;
    passes.run(name, passes.in_whole_jobs({counts.begin(), counts.end()}));
    measure();
    context.log.line("    largest correction ", largest_change, ", contraction ", contraction,
                     ", alignment ", alignment);
  }

  void measure()
  {
    const Vector change = passes.correction();
    last_change.resize(change.size(), 0.);
    const Vector sums = context.team.sum(
        Vector{std::inner_product(change.begin(), change.end(), change.begin(), 0.),
               std::inner_product(change.begin(), change.end(), last_change.begin(), 0.)});
    const double norm = std::sqrt(sums[0]);
    contraction = last_norm > 0 ? norm / last_norm : 0.3;
    alignment = norm * last_norm > 0 ? sums[1] / (norm * last_norm) : 0;
    last_norm = norm;
    last_change = change;
    largest_change = context.team.max(largest_magnitude(change));
  }

  void forecast()
  {
    const std::optional<DiscretisationError> &error = passes.discretisation().error;
    const double of_rest = error ? error->bound.largest(context.team) : 0;
    allowance = std::max(tolerance - of_rest, 0.5 * of_rest);
    const double n_steps =
        passes.steps_in_tallies() *
        std::max(1., std::ceil(std::log(largest_change / allowance) / std::log(4.)));
    passes.print_forecast(n_steps);
  }

  /// Corrections that swing back overshoot, those that keep their direction are held back by the
  /// steps' bias, and others are noise. Returns whether there is more to try.
  bool strengthen()
  {
    passes.drop_kept_system();
    // A correction shows the error that the pass before it left, so a change takes two passes to
    // tell.
    if (std::exchange(is_trying, !is_trying))
      return true;
    if (alignment < -0.85)
      relaxation *= std::max(0.5, 1 / (0.7 + contraction));
    else if (alignment < 0.85)
      path_factor *= contraction > 0.7 ? 4 : 2;
    else if (contraction > 0.7)
    {
      ++n_halvings;
      for (double &time_step : time_steps)
        time_step /= 2;
    }
    return relaxation > 0.2 && path_factor <= 256 && n_halvings <= 3;
  }

  /// What the next passes would still change is the bias of this one. Noise causes part of the
  /// measured contraction, and has its own share of the bars.
  ErrorBars bars(const double reduction)
  {
    // Without paths, as when hybrid rows leave none, one pass is exact.
    const double rate = passes.steps_in_tallies() > 0 ? std::clamp(contraction, 0.05, 0.8) : 0;
    return {context, passes, reduction, (0.6 + 0.6 * std::max(0., alignment)) * rate / (1 - rate)};
  }

  const StatisticalContext &context;
  double tolerance;
  Passes passes;
  Vector time_steps;
  std::uint64_t path_factor = 1;
  double relaxation = 1;
  double allowance = 0;
  /// Of the last correction, and its norm over that of the one before.
  double largest_change = 0;
  Vector last_change;
  double last_norm = 0;
  /// The cosine between the two.
  double alignment = 0;
  double contraction = 0;
  bool is_trying = false;
  int n_halvings = 0;
};
} // namespace

std::optional<Outcome> run_defect(const StatisticalContext &context, Start start,
                                  const double tolerance)
{
  return Iteration(context, std::move(start), tolerance).run();
}
} // namespace PDDSparse::internal
