// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/gpu/choice.h>
#include <pddsparse/gpu/stand_in.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// A problem that is solved on the host first, and then has a stand-in for a GPU on each rank.
struct OnGpu : tests::Setting
{
  explicit OnGpu(const Settings &settings) : Setting(settings), expected(solve())
  {
    backend = gpu::choose_backend(driver, 0, true, trajectory::make_simd_backend()).backend;
    n_trial_kernels = driver.record->n_kernels;
  }

  Summary solve_to_the_same_digits() const
  {
    const Outcome outcome = solve();
    BOOST_TEST(outcome.knot_values == expected.knot_values, boost::test_tools::per_element());
    return outcome.summary;
  }

  std::uint64_t n_kernels() const { return driver.record->n_kernels - n_trial_kernels; }

  gpu::StandIn driver;
  Outcome expected;
  std::uint64_t n_trial_kernels = 0;
};

Settings one_pass(const std::string &example = "generator")
{
  return tests::example(example,
                        {{"Decomposition/Subdomains", "16, 16"}, {"Method/Rows", "monte carlo"}});
}

Settings statistical()
{
  return tests::statistical(tests::solved_by(
      "exp(x)*sin(y)", {{"Decomposition/Subdomains", "3, 3"}, {"Method/Tolerance", "1e-2"}}));
}

void check_warns_once(const Summary &summary, const std::string &words)
{
  BOOST_TEST_REQUIRE(summary.warnings.size() == 1);
  BOOST_TEST(summary.warnings[0].find(words) != std::string::npos, summary.warnings[0]);
}
} // namespace

BOOST_AUTO_TEST_SUITE(gpu_runs)

BOOST_AUTO_TEST_CASE(a_gpu_gives_the_hosts_digits)
{
  for (const Settings &settings : {one_pass(), statistical()})
  {
    const OnGpu run(settings);
    const Summary summary = run.solve_to_the_same_digits();
    BOOST_TEST(summary.warnings.empty());
    BOOST_TEST(summary.phases[0].redone_jobs == 0);
    BOOST_TEST(run.team.sum(static_cast<double>(run.n_kernels())) > 2);
  }
}

BOOST_AUTO_TEST_CASE(a_gpu_may_be_lost_among_the_paths_or_the_iterations)
{
  for (const Settings &settings : {one_pass(), statistical()})
    for (const bool is_early : {true, false})
    {
      const OnGpu run(settings);
      run.solve();
      // Only the first rank loses it.
      if (run.team.rank() == 0)
        run.driver.conditions->n_sound_kernels =
            run.driver.record->n_kernels + (is_early ? 0 : run.n_kernels() * 3 / 4);
      const Summary summary = run.solve_to_the_same_digits();
      check_warns_once(summary, run.team.n_ranks() > 1 ? "on 1 of 3 ranks, the GPU failed"
                                                       : "Backend: the GPU failed");
      BOOST_TEST(summary.meets_tolerance == run.expected.summary.meets_tolerance);
      BOOST_TEST(run.solve().summary.warnings.empty());
    }
}

BOOST_AUTO_TEST_CASE(a_small_gpu_goes_on_with_smaller_batches)
{
  // These squares share their matrices, which leaves the memory to the paths.
  for (Settings settings : {one_pass("square"), statistical()})
  {
    settings.execution.threads = 1;
    const OnGpu roomy(settings);
    roomy.solve();
    const OnGpu run(settings);
    const std::size_t at_first = run.backend->preferred_paths();
    // All ranks get the same card, since one with few knots may steal the jobs of another.
    run.driver.conditions->device_bytes = static_cast<std::size_t>(
        run.team.max(static_cast<double>(roomy.driver.record->device_bytes)) * 2 / 3);
    const Summary summary = run.solve_to_the_same_digits();
    BOOST_TEST(summary.phases[0].redone_jobs > 0);
    BOOST_TEST(run.team.any(run.backend->preferred_paths() < at_first));
    BOOST_TEST(run.backend->name() == "cuda (stand-in on the host)");
  }
}

BOOST_AUTO_TEST_SUITE_END()
