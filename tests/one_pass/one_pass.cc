// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../problems.h"

#include <pddsparse/solver.h>

#include <set>

using namespace PDDSparse;
using namespace PDDSparse::internal;
using tests::Keys;

namespace
{
const Keys::value_type by_paths = {"Method/Rows", "monte carlo"};

/// Throws in some calls, early or late, and spoils the rows in others.
struct FaultyBackend : tests::SoundBackend
{
  std::future<trajectory::SphereRows>
  walk_on_spheres(const trajectory::SphereCall &call) const override
  {
    trajectory::SphereRows rows = SoundBackend::walk_on_spheres(call).get();
    const int kind = n_calls++ % 7;
    if (kind == 0)
      throw std::runtime_error("the device fell off the bus");
    if (kind == 1)
      rows.values.front() = NAN;
    if (kind == 2)
      rows.columns.back() = 1 << 30;
    if (kind == 3)
      rows.heads.pop_back();
    if (kind == 4)
      rows.heads.back().n_of_w += rows.values.size();
    if (kind == 5)
      rows.heads.back().n_overflowed = 1;
    return std::async(std::launch::deferred, [=]
                      { return kind < 6 ? rows : throw std::runtime_error("a kernel failed"); });
  }

  mutable std::atomic<int> n_calls = 0;
};

/// Paths that all end at once, and tally nothing.
struct UselessBackend : tests::SoundBackend
{
  std::future<trajectory::SphereRows>
  walk_on_spheres(const trajectory::SphereCall &call) const override
  {
    trajectory::SphereRows rows;
    rows.heads.assign(call.jobs.size(), {call.n_paths, call.n_paths, 0, 0, 0, 0});
    return std::async(std::launch::deferred, [=] { return rows; });
  }
};

/// An insulated fin, a thousand times as long as it is thick.
Settings thin_fin(const Keys &keys)
{
  return tests::settings_of(keys,
                            tests::solved_by("cosh(x - 1)", {{"Domain/Box", "0,0; 1,1e-3"},
                                                             {"Problem/Reaction", "1"},
                                                             {"Problem/Flux boundary", "id > 0"},
                                                             {"Decomposition/Subdomains", "3, 1"},
                                                             {"Method/Tolerance", "1e-5"}}));
}
} // namespace

BOOST_AUTO_TEST_SUITE(one_pass_runs)

BOOST_AUTO_TEST_CASE(the_default_takes_the_examples_to_many_digits_by_paths_alone)
{
  for (const auto &[name, tolerance] : {std::pair("paper-auto", "1e-10"),
                                        {"generator", "1e-9"},
                                        {"divergence", "1e-9"},
                                        {"layer", "1e-8"},
                                        {"peak", "1e-7"},
                                        {"disk", "1e-8"},
                                        {"annulus", "1e-6"},
                                        {"fin", "1e-8"}})
  {
    const Summary summary = tests::Setting(tests::example(name, {{"Method/Tolerance", tolerance}}))
                                .check_tolerance(name)
                                .summary;
    BOOST_TEST((summary.scheme == "one pass" && summary.patch_solves == 0 &&
                summary.monte_carlo_rows == summary.knots),
               name);
    const bool has_long_rows_in_a_plain_medium =
        std::set<std::string>{"paper-auto", "peak"}.count(name) > 0;
    const unsigned int n_paths = has_long_rows_in_a_plain_medium ? 16 : 32;
    BOOST_TEST((summary.subdomains >= 9 && summary.phases.at(0).paths == n_paths * summary.knots &&
                !summary.phases[0].condition),
               name);
  }
}

BOOST_AUTO_TEST_CASE(hard_problems_and_awkward_shapes_need_no_solve)
{
  for (const auto &problems : {tests::hard_problems(), tests::awkward_shapes()})
    for (const auto &[name, settings] : problems)
      tests::Setting(tests::settings_of({by_paths, {"Method/Tolerance", "1e-4"}}, settings))
          .check_tolerance(name);
}

BOOST_AUTO_TEST_CASE(published_values_lie_within_their_bars)
{
  // Gopal and Trefethen's, and that of deal.II's step-14, each to its last digit.
  for (const auto &[name, value] :
       {std::pair("l-shape", 1.0267919261), {"frame", 0.0334473}, {"frame-mesh", 0.0334473}})
  {
    const tests::Setting setting(tests::example(name, {{"Method/Tolerance", "1e-4"}}));
    const Outcome outcome = setting.solve();
    BOOST_TEST(outcome.probe_bars[0] <= 1e-4);
    BOOST_TEST(std::abs(outcome.probe_values[0] + setting.problem->load().offset() - value) <=
                   outcome.probe_bars[0] + 1e-7,
               name);
  }
}

BOOST_AUTO_TEST_CASE(iterations_do_not_grow_with_the_grid_on_either_stack)
{
  // The last is past the size at which multigrid takes over the coarse problem.
  for (const char *side : {"4", "24", "80"})
  {
    std::optional<double> centre;
    for (const char *stack : {"auto", "tpetra"})
    {
      const Outcome outcome =
          tests::Setting(
              tests::example("square", {{"Decomposition/Subdomains", text(side, ",", side)},
                                        {"Decomposition/Subdomain degree", "4"},
                                        {"Decomposition/Subdomain cells", "1"},
                                        {"Method/Tolerance", "1e-3"},
                                        {"Linear solver/Stack", stack}}))
              .solve();
      BOOST_TEST(outcome.summary.phases[0].iterations <= 22U,
                 side << ", " << stack << ": " << outcome.summary.phases[0].iterations);
      centre = centre.value_or(outcome.probe_values[0]);
      BOOST_TEST(std::abs(outcome.probe_values[0] - *centre) <= 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_paths_change_nothing_but_the_iterations)
{
  const auto solved = [](const Keys &keys)
  {
    return tests::Setting(
               tests::settings_of(
                   keys, tests::example("divergence", {{"Method/Tolerance", "1e-5"},
                                                       {"Decomposition/Subdomains", "6, 6"}})))
        .solve()
        .knot_values;
  };
  const Vector usual = solved({});
  for (const Keys::value_type &key : Keys{{"Monte Carlo/Seed", "2"},
                                          {"Monte Carlo/Paths", "5"},
                                          {"Method/Rows", "hybrid"},
                                          {"Method/Rows", "deterministic"},
                                          {"Linear solver/Preconditioner", "none"}})
  {
    Vector gaps = solved({key});
    add(-1, usual, gaps);
    BOOST_TEST(largest_magnitude(gaps) <= 1e-8, key.first);
  }
}

BOOST_AUTO_TEST_CASE(a_symmetric_problem_gets_the_same_cells_from_any_seed)
{
  std::set<std::uint64_t> n_dofs;
  for (const char *seed : {"1", "2", "3"})
    n_dofs.insert(
        tests::Setting(tests::settings_of({{"Problem/Source", "1"},
                                           {"Problem/Diffusion", "exp(3*cos(2*pi*x)*cos(2*pi*y))"},
                                           {"Problem/Flux boundary", "1"},
                                           {"Problem/Transfer coefficient", "10"},
                                           {"Decomposition/Subdomains", "3, 3"},
                                           {"Method/Tolerance", "1e-5"},
                                           {"Monte Carlo/Seed", seed}}))
            .solve()
            .summary.dofs);
  BOOST_TEST(n_dofs.size() == 1U);
}

BOOST_AUTO_TEST_CASE(errors_that_the_paths_underrate_are_not_left_behind)
{
  // Drift holds paths in the middle for exp(18) times as long as diffusion alone would.
  const Settings trap = tests::solved_by(
      "sin(2*x + 3*y)",
      {{"Problem/Drift", "144*(x - 0.5); 144*(y - 0.5)"},
       {"Problem/Source", "13*sin(2*x + 3*y) + 144*(2*x + 3*y - 2.5)*cos(2*x + 3*y)"},
       {"Method/Tolerance", "1e-2"}});
  // A wall so weakly cooled that G^-1 amplifies the noise of W by 1e8.
  const Settings weak = tests::settings_of({{"Problem/Exact solution", "1 + 1e-8*(1 - x^2)/2"},
                                            {"Problem/Source", "1e-8"},
                                            {"Problem/Flux boundary", "1"},
                                            {"Problem/Transfer coefficient", "1e-8*(id == 1)"},
                                            {"Method/Tolerance", "1e-3"}});
  for (const char *seed : {"1", "2", "3"})
  {
    tests::Setting(tests::settings_of({{"Monte Carlo/Seed", seed}}, trap))
        .check_tolerance("a trap");
    tests::Setting(tests::settings_of({{"Monte Carlo/Seed", seed}, by_paths}, weak))
        .check_tolerance("weak cooling");
  }
}

BOOST_AUTO_TEST_CASE(no_solver_is_sure_of_what_a_trap_hides)
{
  // Drift enters through an insulated wall, and amplifies a defect there by exp(1/K).
  const auto channel = [](const std::string &diffusion, const char *solver)
  {
    return tests::solved_by("cos(3*x)", {{"Problem/Diffusion", diffusion},
                                         {"Problem/Drift", "1; 0"},
                                         {"Problem/Source", diffusion + "*9*cos(3*x) - 3*sin(3*x)"},
                                         {"Problem/Flux boundary", "id != 1"},
                                         {"Method/Solver", solver},
                                         {"Method/Tolerance", "1e-2"}});
  };
  for (const char *solver : {"pddsparse", "schur", "bddc", "global"})
  {
    tests::Setting(channel("0.07", solver)).check_tolerance(solver);
    const Summary summary = tests::Setting(channel("0.025", solver)).solve().summary;
    BOOST_TEST_REQUIRE(!summary.meets_tolerance, solver);
    BOOST_TEST(summary.warnings.back().find("wall through which drift enters") != std::string::npos,
               summary.warnings.back());
  }
}

BOOST_AUTO_TEST_CASE(a_trap_counts_though_coarse_cells_do_not_hold_it)
{
  // The faint flux makes all of u, and two low degrees would agree on zero.
  for (const int peclet : {30, 33, 60})
  {
    const Summary summary =
        tests::Setting(tests::settings_of(
                           {{"Problem/Drift", text(-peclet, "; 0")},
                            {"Problem/Flux boundary", "id != 0"},
                            {"Problem/Flux", text("id == 1 ? ", peclet, "*exp(-", peclet, ") : 0")},
                            {"Method/Tolerance", peclet == 30 ? "1e-4" : "1e-2"}}))
            .solve()
            .summary;
    BOOST_TEST_REQUIRE(!summary.meets_tolerance, peclet);
    BOOST_TEST(summary.warnings.back().find("wall through which drift enters") !=
               std::string::npos);
  }
}

BOOST_AUTO_TEST_CASE(trapping_patches_are_solved_and_counted_or_else_named)
{
  const Summary summary = tests::Setting(thin_fin({})).check_tolerance("a thin fin").summary;
  BOOST_TEST((summary.patch_solves >= 2 && summary.deterministic_rows == summary.knots));
  tests::check_throws<RunError>([] { tests::Setting(thin_fin({by_paths})).solve(); },
                                "set Rows = auto");

  const Summary hybrid =
      tests::Setting(
          tests::example("disk", {{"Method/Rows", "hybrid"}, {"Decomposition/Subdomains", "8, 8"}}))
          .check_tolerance("hybrid")
          .summary;
  BOOST_TEST(
      (hybrid.monte_carlo_rows > 0 && hybrid.deterministic_rows > 0 && hybrid.patch_solves > 0));
}

BOOST_AUTO_TEST_CASE(rows_that_are_no_use_give_way_to_solves)
{
  tests::Setting setting(tests::example(
      "generator", {{"Decomposition/Subdomains", "30, 30"}, {"Method/Tolerance", "1e-6"}}));
  setting.backend = std::make_unique<UselessBackend>();
  BOOST_TEST(setting.check_tolerance("useless paths").summary.monte_carlo_rows == 0U);
}

BOOST_AUTO_TEST_CASE(drift_that_the_cells_do_not_resolve_ends_in_a_factorised_g)
{
  for (const char *rows : {"auto", "deterministic"})
    for (const char *stack : {"auto", "tpetra"})
    {
      const Summary summary =
          tests::Setting(tests::solved_by("x", {{"Problem/Diffusion", "5e-5"},
                                                {"Problem/Drift", "1; 0.3"},
                                                {"Problem/Source", "1"},
                                                {"Decomposition/Subdomains", "16, 16"},
                                                {"Method/Rows", rows},
                                                {"Linear solver/Stack", stack}}))
              .check_tolerance(rows)
              .summary;
      BOOST_TEST(
          (summary.deterministic_rows == summary.knots && summary.phases[0].iterations <= 110));
    }
}

BOOST_AUTO_TEST_CASE(failed_jobs_are_redone_and_counted)
{
  tests::Setting setting(tests::example("generator", {{"Decomposition/Subdomains", "20, 20"}}));
  const Outcome expected = setting.solve();
  setting.backend = std::make_unique<FaultyBackend>();
  const Outcome outcome = setting.solve();
  BOOST_TEST(outcome.summary.phases[0].redone_jobs == outcome.summary.knots);
  BOOST_TEST(outcome.knot_values == expected.knot_values, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_setting_that_rules_out_the_tolerance_is_named)
{
  tests::check_short(tests::example("layer", {{"Decomposition/Subdomains", "3, 3"},
                                              {"Decomposition/Subdomain degree", "2"},
                                              {"Decomposition/Subdomain cells", "2"}}),
                     "Subdomain degree");
  tests::check_short(tests::example("generator", {{"Linear solver/Residual reduction", "0.5"},
                                                  {"Method/Tolerance", "1e-4"}}),
                     "Residual reduction");
  tests::check_short(
      tests::example("layer", {{"Method/Tolerance", "1e-9"}, {"Execution/Time limit", "1e-3"}}),
      "Time limit");
  tests::check_short(tests::example("generator", {{"Method/Tolerance", "1e-17"}}), "rounding");
  tests::check_throws<RunError>(
      []
      {
        tests::Setting(tests::example("generator", {{"Linear solver/Maximum iterations", "3"}}))
            .solve();
      },
      "Maximum iterations");
}

BOOST_AUTO_TEST_CASE(the_smallest_grids_and_degrees_work)
{
  for (const char *subdomains : {"1, 1", "1, 2", "2, 2", "5, 1"})
    for (const char *degree : {"1", "2"})
      for (const char *walls : {"0", "id == 0"})
        tests::Setting(tests::solved_by("y", {{"Decomposition/Subdomains", subdomains},
                                              {"Decomposition/Subdomain degree", degree},
                                              {"Problem/Source", "0"},
                                              {"Problem/Flux boundary", walls},
                                              {"Method/Tolerance", "1e-8"},
                                              by_paths}))
            .check_tolerance(subdomains);
}

BOOST_AUTO_TEST_CASE(auto_yields_to_the_statistical_keys_and_a_named_scheme_warns_of_them)
{
  const auto summary_with = [](const Keys &keys)
  { return tests::Setting(tests::example("square", keys)).solve().summary; };
  const Summary statistical =
      summary_with({{"Decomposition/Knots per side", "8"}, {"Monte Carlo/Paths", "64"}});
  BOOST_TEST((statistical.scheme == "defect" && statistical.rows == "monte carlo" &&
              statistical.patch_solves > 0));
  BOOST_TEST(statistical.warnings.at(0).find("Monte Carlo/Paths") == 0U);
  const Summary named = summary_with({{"Decomposition/Knots per side", "8"},
                                      {"Method/Scheme", "one pass"},
                                      {"Linear solver/Estimate condition", "true"}});
  BOOST_TEST(named.warnings.at(0).find("Decomposition/Knots per side") == 0U);
  // A chain of paths from the middle of 4 x 4 squares passes through some five patches.
  BOOST_TEST((named.phases[0].condition.value() > 5 && named.phases[0].condition.value() < 30));
}

BOOST_AUTO_TEST_CASE(a_whole_run_needs_few_reductions)
{
  const tests::Folder folder;
  Solver<2> solver(tests::example("square", {{"Decomposition/Subdomains", "18, 18"},
                                             {"Method/Tolerance", "1e-4"},
                                             {"Output/Directory", folder.path.string()}}));
  solver.use_checkpoints();
  BOOST_TEST(solver.compare({}).at(0).traffic.value().reductions <= 250U);
}

BOOST_AUTO_TEST_SUITE_END()
