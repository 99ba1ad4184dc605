// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/rows/calls.h>
#include <pddsparse/trajectory/trial.h>

#include <atomic>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Throws in some calls, and spoils a job's tally in others.
class FaultyBackend : public tests::SoundBackend
{
public:
  std::vector<trajectory::Tally> run(const std::vector<trajectory::Batch> &batches) const override
  {
    std::vector<trajectory::Tally> tallies = SoundBackend::run(batches);
    const int kind = n_calls++ % 5;
    n_spoilt += kind == 0 ? tallies.size() : (kind < 4 ? 1 : 0);
    if (kind == 0)
      throw std::runtime_error("the device fell off the bus");
    if (kind == 1)
      tallies.front().totals.value = NAN;
    if (kind == 2)
      tallies.back().intervals.back().weight[0] = HUGE_VAL;
    if (kind == 3)
      tallies.pop_back();
    return tallies;
  }

  mutable std::atomic<std::uint64_t> n_spoilt = 0;

private:
  mutable std::atomic<int> n_calls = 0;
};

/// Diffusion is weak in one corner, where paths take ten times the steps.
Settings lopsided(const std::string &subdomains, const std::string &paths)
{
  return tests::settings_of({{"Problem/Diffusion", "1 - 0.93*exp(-(x/0.5)^6 - (y/0.5)^6)"},
                             {"Problem/Source", "1"},
                             {"Decomposition/Subdomains", subdomains},
                             {"Method/Scheme", "three phases"},
                             {"Method/Tolerance", "0.01"},
                             {"Monte Carlo/Warm-up paths", paths},
                             {"Monte Carlo/Stop after", "calibration"},
                             {"Monte Carlo/Warm-up time step", "2e-5"},
                             {"Output/Probes", "0.2,0.2; 0.7,0.4"},
                             {"Execution/Threads", "1"}});
}

void check_same_as_alone(const Settings &settings, const Outcome &shared)
{
  const tests::Setting alone(settings, MPI_COMM_SELF);
  const Outcome expected = alone.solve();
  BOOST_TEST(shared.probe_values == expected.probe_values, boost::test_tools::tolerance(1e-6)
                                                               << boost::test_tools::per_element());
  BOOST_TEST(shared.probe_bars == expected.probe_bars, boost::test_tools::tolerance(1e-2)
                                                           << boost::test_tools::per_element());
  BOOST_TEST(shared.summary.phases.front().steps == expected.summary.phases.front().steps);
}
} // namespace

BOOST_AUTO_TEST_SUITE(sharing)

BOOST_AUTO_TEST_CASE(failed_jobs_are_redone_and_counted)
{
  tests::StatisticalSetting setting(tests::example("generator"));
  const Outcome expected = setting.solve();
  setting.backend = std::make_unique<FaultyBackend>();
  const Outcome outcome = setting.solve();

  double n_redone = 0;
  for (const Summary::Phase &phase : outcome.summary.phases)
    n_redone += static_cast<double>(phase.redone_jobs);
  BOOST_TEST(n_redone > 10);
  BOOST_TEST(n_redone == setting.team.sum(static_cast<double>(
                             static_cast<FaultyBackend &>(*setting.backend).n_spoilt)));
  BOOST_TEST(outcome.knot_values == expected.knot_values, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_job_that_always_fails_ends_the_run_on_all_ranks)
{
  const Team team(MPI_COMM_WORLD);
  trajectory::PatchTables tables = trajectory::trial_patch();
  tables.edge_values.assign(tables.edge_values.size(), NAN);
  std::atomic<int> n_left = team.rank() == 0 ? 50 : 0;
  const auto next = [&]() -> std::optional<Call>
  {
    if (n_left-- <= 0)
      return std::nullopt;
    return Call{{{&tables, {}, {{1, 0, 2000, 1, 0.5F, 0.001F}}}},
                [](const std::vector<trajectory::Tally> &) {}};
  };
  Labour labour;
  tests::check_throws<RunError>(
      [&] { run_calls(team, *trajectory::make_simd_backend(), next, labour); }, "three times");
}

BOOST_AUTO_TEST_CASE(squares_are_shared_out_by_the_cost_of_the_warm_up)
{
  const Settings settings = lopsided("12, 12", "200");
  const tests::Setting setting(settings);
  const Outcome outcome = setting.solve();
  check_same_as_alone(settings, outcome);
  if (setting.team.n_ranks() == 1)
    return;
  BOOST_TEST(outcome.summary.phases[0].imbalance_of_ownership > 0.5);
  BOOST_TEST(outcome.summary.phases[1].imbalance_of_ownership < 0.2);
}

BOOST_AUTO_TEST_CASE(ranks_without_squares_take_jobs)
{
  const Settings settings = lopsided("2, 1", "3000");
  const tests::Setting setting(settings);
  const Outcome outcome = setting.solve();
  check_same_as_alone(settings, outcome);
  BOOST_TEST((outcome.summary.phases[1].stolen_jobs > 0) == (setting.team.n_ranks() > 1));
}

BOOST_AUTO_TEST_SUITE_END()
