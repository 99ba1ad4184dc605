// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/backend.h>
#include <pddsparse/trajectory/trial.h>

#include <boost/test/unit_test.hpp>
#include <hwy/targets.h>

#include <random>

using namespace PDDSparse::internal::trajectory;

namespace
{
/// Random patches, methods and jobs, which between them take every branch of a kernel.
void check_against_scalar_kernel(const Backend &backend)
{
  std::mt19937 random(1);
  const auto below = [&](const unsigned n) { return static_cast<unsigned>(random() % n); };
  std::vector<PatchTables> patches(144);
  std::vector<Batch> batches;
  for (PatchTables &tables : patches)
  {
    const bool has_line_source = below(2) == 0;
    const bool reflects = below(3) == 0;
    tables = reflects ? reflecting_trial_patch(has_line_source)
                      : trial_patch(below(2) == 0, has_line_source);
    const bool is_brownian = below(2) == 0;
    for (int term = 0; term < gradient_x; ++term)
      if (below(2) == 0 || (is_brownian && term != source))
        tables.layout.terms[term] = {
            -1, is_brownian && term >= drift_x ? 0 : tables.cells[std::size_t{4} * term]};
    if (below(2) == 0)
      tables.layout.terms[gradient_x].offset = -1;
    Batch batch{&tables,
                {static_cast<Integrator>(below(has_line_source && !reflects ? 3 : 2)),
                 static_cast<Partner>(below(3)), below(100), below(100)},
                {}};
    for (unsigned n_jobs = 1 + below(4); n_jobs > 0; --n_jobs)
      batch.jobs.push_back({random(), random(), 1 + below(150),
                            0.3F + 0.1F * static_cast<float>(below(14)), 0.5F,
                            0.001F * static_cast<float>(1 + below(8)), 0.2, 2e-4F});
    batches.push_back(batch);
  }

  const std::vector<Tally> expected = make_scalar_backend()->run(batches);
  const std::vector<Tally> tallies = backend.run(batches);
  BOOST_TEST_REQUIRE(tallies.size() == expected.size());
  for (std::size_t job = 0; job < tallies.size(); ++job)
    BOOST_TEST(distance(expected[job], tallies[job]) <= 1e-13, backend.name()
                                                                   << " differs on job " << job);

  for (std::uint32_t seed = 0; seed < 24; ++seed)
  {
    const int dim = 2 + static_cast<int>(seed % 2);
    SphereCall call = seed < 4 ? sphere_call_in_box(dim, seed < 2 ? 0 : 3) : trial_sphere_call(dim);
    call.seed = seed;
    call.n_paths = 2 + below(700);
    call.step_limit = 5 + below(100);
    call.patches[0].has_drift = below(2) == 0;
    BOOST_TEST(
        are_equal(make_scalar_backend()->walk_on_spheres(call), backend.walk_on_spheres(call)),
        backend.name() << " differs on spheres with seed " << seed);
  }
}

boost::test_tools::assertion_result has_gpu(boost::unit_test::test_unit_id /*test*/)
{
  boost::test_tools::assertion_result result(n_gpus() > 0);
  result.message() << "there is no GPU";
  return result;
}

/// Stands in for a faulty GPU.
struct SlightlyWrong : Backend
{
  explicit SlightlyWrong(const bool is_on_spheres) : is_on_spheres(is_on_spheres) {}

  std::string name() const override { return "wrong"; }
  std::size_t preferred_paths() const override { return 1; }
  std::vector<Tally> run(const std::vector<Batch> &batches) const override
  {
    std::vector<Tally> tallies = make_scalar_backend()->run(batches);
    tallies[0].intervals[3].weight[5] += is_on_spheres ? 0 : 0.01;
    return tallies;
  }
  SphereTallies walk_on_spheres(const SphereCall &call) const override
  {
    SphereTallies tallies = make_scalar_backend()->walk_on_spheres(call);
    tallies.visits.back() += is_on_spheres ? 1 : 0;
    return tallies;
  }

  bool is_on_spheres;
};
} // namespace

BOOST_AUTO_TEST_SUITE(backends)

BOOST_AUTO_TEST_CASE(simd_is_the_scalar_kernel_on_each_target_with_fma)
{
  for (const std::int64_t target : {HWY_AVX3, HWY_AVX2, HWY_NEON})
    if ((hwy::SupportedTargets() & target) != 0)
    {
      hwy::SetSupportedTargetsForTest(target);
      check_against_scalar_kernel(*make_simd_backend());
      hwy::SetSupportedTargetsForTest(0);
    }
}

BOOST_AUTO_TEST_CASE(the_cuda_path_on_the_host_is_the_scalar_kernel)
{
  check_against_scalar_kernel(*make_emulated_cuda_backend());
}

BOOST_AUTO_TEST_CASE(the_trial_job_catches_a_wrong_back_end)
{
  BOOST_TEST(agrees_with_scalar_kernel(*make_emulated_cuda_backend()));
  for (const bool is_on_spheres : {false, true})
    BOOST_TEST(!agrees_with_scalar_kernel(SlightlyWrong(is_on_spheres)));
}

BOOST_AUTO_TEST_CASE(a_job_can_be_split_anywhere)
{
  const PatchTables tables = trial_patch();
  const std::vector<Tally> tallies = make_simd_backend()->run({{&tables,
                                                                {},
                                                                {{5, 10, 100, 1, 0.5F, 0.01F, 0},
                                                                 {5, 10, 37, 1, 0.5F, 0.01F, 0},
                                                                 {5, 47, 63, 1, 0.5F, 0.01F, 0}}}});
  BOOST_TEST(tallies[0].totals.n_steps == tallies[1].totals.n_steps + tallies[2].totals.n_steps);
  BOOST_TEST(tallies[0].totals.value == tallies[1].totals.value + tallies[2].totals.value,
             boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(paths_at_the_step_limit_are_reported)
{
  const PatchTables tables = trial_patch();
  Batch batch{&tables, {}, {{1, 0, 40, 1, 0.5F, 1e-8F, 0}}};
  batch.method.step_limit = 2000;
  for (const auto &backend :
       {make_scalar_backend(), make_simd_backend(), make_emulated_cuda_backend()})
    BOOST_TEST(backend->run({batch})[0].totals.n_lost == 40);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(gpu)

BOOST_AUTO_TEST_CASE(the_device_is_the_scalar_kernel, *boost::unit_test::precondition(has_gpu))
{
  check_against_scalar_kernel(*make_cuda_backend(0));
}

BOOST_AUTO_TEST_SUITE_END()
