// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/error_bars.h>
#include <pddsparse/statistical/schemes.h>
#include <pddsparse/subdomain/from_knots.h>

#include <numeric>
#include <utility>

namespace PDDSparse::internal
{
namespace
{
// Unless a line says otherwise, these were chosen by trial on the examples. A resumed run retraces
// its decisions, so a change here keeps the paths of an older checkpoint from being used.
/// Only the rate of the passes depends on the walls' tables.
constexpr double wall_accuracy_on_defect = 0.005;
constexpr int most_passes = 100;
/// The contraction is a correction's norm over that of the one before. These are what is taken
/// before there are two, what a good pass gives, and from where on it is poor and very poor.
constexpr double first_contraction = 0.3;
constexpr double good_contraction = 0.25;
constexpr double poor_contraction = 0.4;
constexpr double very_poor_contraction = 0.7;
/// For the bars it is held within these, so that one lucky pass proves nothing and the series has a
/// sum.
constexpr double least_rate = 0.05;
constexpr double most_rate = 0.8;
/// Noise causes part of the contraction, and has its own share of the bars. So of what the series
/// leaves, this share counts as bias, and up to as much again if the corrections keep their
/// direction.
constexpr double share_of_series = 0.6;
/// The defect settles near the answer of deterministic rows, but not on it: within this share of a
/// square's bound.
constexpr double settling_share = 0.4;
/// Two corrections are in line, or opposed, past this cosine.
constexpr double aligned_cosine = 0.85;
/// An overshoot divides the relaxation by its contraction plus this, and at most by two.
constexpr double relaxation_offset = 0.7;
/// Past any of these there is no more to try.
constexpr double least_relaxation = 0.2;
constexpr std::uint64_t most_path_factor = 256;
constexpr int most_step_halvings = 3;
/// Three phases would not do better at a correction below this share of the size of u.
constexpr double small_correction = 1e-3;
/// For bars that decide whether to stop, and set no count of paths.
constexpr KrylovControl to_five_digits = {1e-5, most_knot_iterations};

class DefectScheme
{
public:
  DefectScheme(const Task &task, Run &run, Start start)
    : task(task), run(run), tolerance(start.tolerances.back()),
      known_system(task.settings.output.write_system ? nullptr
                                                     : start.chosen.operators.sampled_system),
      passes(task, run, std::move(start), {wall_accuracy_on_defect, false},
             [this](const PathSetup &setup, const Vector &knot_values)
             {
               return control_of(
                   setup,
                   solve_squares(setup.skeleton(), setup.discretisation().subdomains, knot_values),
                   knot_values);
             }),
      time_steps(passes.setup().first_time_steps())
  {
    measure();
  }

  std::optional<Outcome> iterate(const bool may_give_up)
  {
    const Settings::StopAfter stop_after = task.settings.monte_carlo.stop_after;
    const bool has_paths = passes.latest().n_steps > 0;
    if (!has_paths && stop_after == Settings::StopAfter::production)
      return stopped_by("");
    if (!has_paths || stop_after == Settings::StopAfter::warm_up)
      return bars(to_three_digits).outcome(task, passes);

    forecast();
    for (int pass = 2;; ++pass)
    {
      if (passes.logbook().affordable_steps() < passes.latest().n_steps)
        return stopped_by(out_of_time_remedy());
      run_pass(pass == 2 ? "calibration" : "production");
      if (stop_after == Settings::StopAfter::calibration)
        return bars(to_three_digits).outcome(task, passes);

      // Bars cost many solves, so they wait until they may be small enough.
      if (2 * std::min(contraction, good_contraction) * largest_change <= allowance)
      {
        const ErrorBars estimate = bars(to_five_digits);
        run.log.detail("    largest error bar ", estimate.total());
        allowance = allowance_for_paths(tolerance, estimate.of_rest);
        if (estimate.of_paths <= allowance)
          return estimate.outcome(task, passes, tolerance, "");
      }
      if ((contraction > poor_contraction && !strengthen()) || pass == most_passes)
        return give_up(may_give_up);
    }
  }

  /// A further load can have these tables, and this G.
  std::shared_ptr<const Operators> operators() const
  {
    const std::shared_ptr<Operators> kept = passes.setup().discretisation().shared_operators();
    if (kept)
    {
      kept->tables = passes.setup().tables();
      kept->sampled_system = passes.latest().system;
    }
    return kept;
  }

private:
  Outcome stopped_by(const std::string &remedy) const
  {
    return bars(to_three_digits).outcome(task, passes, tolerance, remedy);
  }

  std::optional<Outcome> give_up(const bool may_give_up) const
  {
    if (largest_change < small_correction * task.survey.solution_size())
      return stopped_by("paths cannot resolve so little there; set Rows = hybrid or deterministic");
    if (may_give_up)
      return std::nullopt;
    return stopped_by("the passes on the defect do not contract; raise Subdomain degree, or set "
                      "Scheme = three phases");
  }

  Control control_of(const PathSetup &setup, const Solution &solution,
                     const Vector &knot_values) const
  {
    const Stopwatch stopwatch;
    return {knot_values,
            std::make_shared<const Defect>(setup.skeleton(), solution, knot_values, relaxation),
            known_system, stopwatch.seconds()};
  }

  void run_pass(const std::string &name)
  {
    passes.begin(control_of(passes.setup(), passes.latest().solution, passes.latest().knot_values),
                 time_steps, trajectory::Partner::none);
    PathCounts counts = passes.pass().usual_counts();
    for (std::uint64_t &count : counts)
      count *= path_factor;
    passes.advance(name, passes.setup().in_whole_jobs({counts.begin(), counts.end()}));
    measure();
    run.log.detail("    largest correction ", largest_change, ", contraction ", contraction,
                   ", alignment ", alignment);
  }

  void measure()
  {
    const Vector &change = passes.latest().correction;
    last_change.resize(change.size(), 0.);
    const Vector sums = task.team().sum(
        Vector{std::inner_product(change.begin(), change.end(), change.begin(), 0.),
               std::inner_product(change.begin(), change.end(), last_change.begin(), 0.)});
    const double norm = std::sqrt(sums[0]);
    contraction = last_norm > 0 ? norm / last_norm : first_contraction;
    alignment = norm * last_norm > 0 ? sums[1] / (norm * last_norm) : 0;
    last_norm = norm;
    last_change = change;
    largest_change = task.team().max(largest_magnitude(change));
  }

  void forecast()
  {
    const std::optional<DiscretisationError> &error = passes.setup().discretisation().error;
    allowance = allowance_for_paths(tolerance, error ? error->bound.largest(task.team()) : 0);
    const double n_passes =
        std::ceil(std::log(allowance / largest_change) / std::log(good_contraction));
    passes.logbook().print_forecast(passes.latest().n_steps * std::max(1., n_passes));
  }

  /// Corrections that swing back overshoot, those that keep their direction are held back by the
  /// steps' bias, and others are noise. Returns whether there is more to try.
  bool strengthen()
  {
    known_system.reset();
    // A correction shows the error that the pass before it left, so a change takes two passes to
    // tell.
    if (std::exchange(is_trying, !is_trying))
      return true;
    if (alignment < -aligned_cosine)
      relaxation *= std::max(0.5, 1 / (relaxation_offset + contraction));
    else if (alignment < aligned_cosine)
      path_factor *= contraction > very_poor_contraction ? 4 : 2;
    else if (contraction > very_poor_contraction)
    {
      ++n_halvings;
      for (double &time_step : time_steps)
        time_step /= 2;
    }
    return relaxation > least_relaxation && path_factor <= most_path_factor &&
           n_halvings <= most_step_halvings;
  }

  /// What the next passes would still change is the bias of this one.
  ErrorBars bars(const KrylovControl &control) const
  {
    // Without paths, as when hybrid rows leave none, one pass is exact.
    const double rate =
        passes.latest().n_steps > 0 ? std::clamp(contraction, least_rate, most_rate) : 0;
    KnownBiases known(passes.skeleton().n_owned());
    known.of_defect =
        envelope(passes.skeleton(), passes.latest().correction,
                 (share_of_series + share_of_series * std::max(0., alignment)) * rate / (1 - rate));
    known.share_of_square = settling_share;
    return {task, passes, known, control};
  }

  const Task &task;
  const Run &run;
  const double tolerance;
  double allowance = 0;

  // How the next pass is run.
  /// The first load's G, for as long as that serves.
  std::shared_ptr<const KnotSystem> known_system;
  double relaxation = 1;
  std::uint64_t path_factor = 1;
  int n_halvings = 0;
  bool is_trying = false;

  Passes passes;
  Vector time_steps;

  // The last correction, and how it compares with the one before: by its norm, and by their cosine.
  Vector last_change;
  double largest_change = 0;
  double last_norm = 0;
  double contraction = 0;
  double alignment = 0;
};
} // namespace

std::optional<Outcome> run_defect(const Task &task, Run &run, Start start, const bool may_give_up)
{
  PDDSPARSE_ASSERT(is_on_defect(task.settings) && !start.tolerances.empty());
  DefectScheme scheme(task, run, std::move(start));
  std::optional<Outcome> outcome = scheme.iterate(may_give_up);
  if (outcome)
    outcome->operators = scheme.operators();
  return outcome;
}
} // namespace PDDSparse::internal
