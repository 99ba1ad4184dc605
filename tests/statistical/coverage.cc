// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/solver/scheme_choice.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/schemes.h>

#include <boost/test/data/test_case.hpp>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// A problem with its knots and cells, on which schemes can be run by hand.
struct Trials : tests::Setting
{
  explicit Trials(const tests::Keys &keys)
    : Setting(tests::example("generator", keys)),
      chosen_settings(with_scheme_chosen(settings, *problem, false)), task{chosen_settings, *survey,
                                                                           probes},
      run(*backend, {team, 0}),
      chosen(discretise(task, run, discretisation_target(task, task.tolerance())))
  {
  }

  Outcome with_seed(const unsigned seed)
  {
    chosen_settings.monte_carlo.seed = seed;
    Start start{chosen, {task.tolerance()}};
    return is_on_defect(chosen_settings) ? run_defect(task, run, std::move(start), false).value()
                                         : run_three_phases(task, run, std::move(start));
  }

  Settings chosen_settings;
  Task task;
  Run run;
  KnotDiscretisation chosen;
};

/// Over the knots of many seeds, each against the exact solution.
struct Coverage
{
  Coverage(Trials &trials, const int n_seeds) : n_seeds(n_seeds)
  {
    double squared_errors = 0;
    double squared_bars = 0;
    for (int seed = 0; seed < n_seeds; ++seed)
    {
      const Outcome outcome = trials.with_seed(seed);
      BOOST_TEST_REQUIRE(!outcome.summary.budget.unexplained);
      const double weight = 1 / (n_seeds * static_cast<double>(outcome.summary.monte_carlo_rows));
      for (int knot = 0; knot < trials.chosen.skeleton->n_owned(); ++knot)
      {
        if (trials.chosen.skeleton->is_on_boundary(knot))
          continue;
        const double error = outcome.knot_values[knot] -
                             trials.problem->load().exact_solution(outcome.knot_positions[knot]);
        share += std::abs(error) <= outcome.knot_bars[knot] ? weight : 0;
        squared_errors += weight * error * error;
        squared_bars += weight * std::pow(outcome.knot_bars[knot], 2);
      }
    }
    bar_over_error = std::sqrt(squared_bars / squared_errors);
    BOOST_TEST_MESSAGE("covered " << share << ", bars over errors " << bar_over_error);
  }

  /// Errors at the knots of one run are one draw, at worst, so the bound is binomial in the seeds.
  bool holds() const { return share > 0.95 - std::sqrt(0.95 * 0.05 / n_seeds); }

  int n_seeds;
  double share = 0;
  double bar_over_error = 0;
};

/// Knots and cells whose error is far below the paths'.
tests::Keys on_fine_knots(tests::Keys keys)
{
  keys.insert(keys.end(), {{"Decomposition/Subdomains", "4, 4"},
                           {"Decomposition/Knots per side", "10"},
                           {"Decomposition/Subdomain degree", "10"},
                           {"Decomposition/Subdomain cells", "1"}});
  return keys;
}
} // namespace

BOOST_AUTO_TEST_SUITE(coverage)

BOOST_DATA_TEST_CASE(bars_hold_without_the_guard_and_are_not_wide,
                     boost::unit_test::data::make({"three phases", "defect"}), scheme)
{
  Trials trials(on_fine_knots({{"Method/Scheme", scheme}}));
  // With no deterministic solution to compare with, the bars hold only what the paths show.
  trials.chosen.error.reset();
  const Coverage coverage(trials, 60);
  BOOST_TEST(coverage.holds(), coverage.share);
  BOOST_TEST(coverage.bar_over_error < 4);
}

BOOST_AUTO_TEST_CASE(the_bars_of_noise_alone_have_their_stated_width)
{
  // Few paths and short steps, so that the bias does not count.
  Trials trials(on_fine_knots({{"Method/Scheme", "three phases"},
                               {"Monte Carlo/Stop after", "warm-up"},
                               {"Monte Carlo/Warm-up paths", "64"},
                               {"Monte Carlo/Warm-up time step", "2e-4"}}));
  constexpr int n_seeds = 100;
  const Coverage coverage(trials, n_seeds);
  // The RMS of n normal draws is off by 1/sqrt(2n) of itself, and a run is one draw at worst.
  BOOST_TEST(coverage.bar_over_error == 1.15 * 1.96,
             boost::test_tools::tolerance(2 / std::sqrt(2. * n_seeds)));
}

BOOST_AUTO_TEST_CASE(the_bars_of_long_steps_hold_their_bias)
{
  // Euler's bias is then many times the noise.
  Trials trials(on_fine_knots({{"Method/Scheme", "three phases"},
                               {"Monte Carlo/Integrator", "euler"},
                               {"Monte Carlo/Stop after", "calibration"},
                               {"Monte Carlo/Warm-up paths", "4000"}}));
  const Coverage coverage(trials, 5);
  BOOST_TEST(coverage.holds(), coverage.share);
  const Summary::Budget budget = trials.with_seed(0).summary.budget;
  BOOST_TEST((*budget.time_step > 2 * *budget.noise && !budget.defect));
}

BOOST_AUTO_TEST_CASE(the_guard_widens_the_bars_to_the_deterministic_solution)
{
  Trials trials({{"Method/Scheme", "defect"},
                 {"Monte Carlo/Stop after", "calibration"},
                 {"Output/Probes", "0.3, 0.4"}});
  const Summary::Budget sound = trials.with_seed(1).summary.budget;
  BOOST_TEST((*sound.unexplained < *sound.noise && *sound.time_step == 0 && *sound.defect > 0));

  constexpr double shift = 5;
  for (double &value : trials.chosen.error->reference_at_knots)
    value += shift;
  const Outcome outcome = trials.with_seed(1);
  BOOST_TEST(*outcome.summary.budget.unexplained == shift, boost::test_tools::tolerance(0.05));
  BOOST_TEST(*std::min_element(outcome.knot_bars.begin(), outcome.knot_bars.end()) > shift);
  BOOST_TEST(outcome.probe_bars[0] > shift);
}

BOOST_AUTO_TEST_SUITE_END()
