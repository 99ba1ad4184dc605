// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/solver.h>

#include <boost/test/data/test_case.hpp>

using namespace PDDSparse;

namespace
{
const Settings::Load wave = {"wave", "2*sin(x)*cos(y)", "sin(x)*cos(y)", std::nullopt,
                             "sin(x)*cos(y)"};

void check(const Summary &summary, const double tolerance, const bool reuses_operators)
{
  BOOST_TEST(summary.meets_tolerance);
  BOOST_TEST(summary.phases.back().error->max <= tolerance);
  BOOST_TEST(summary.reuses_operators == reuses_operators);
}
} // namespace

BOOST_AUTO_TEST_SUITE(loads)

BOOST_AUTO_TEST_CASE(further_loads_keep_the_operators_and_meet_the_tolerance)
{
  for (const bool has_flux_walls : {false, true})
    for (const auto &[method, rows, tolerance] : {std::tuple("defect", "monte carlo", 1e-3),
                                                  {"defect", "hybrid", 1e-4},
                                                  {"defect", "deterministic", 1e-8},
                                                  {"one pass", "auto", 1e-8},
                                                  {"bddc", "auto", 1e-8}})
    {
      Settings settings = tests::solved_by(
          "exp(2*x)*sin(2*y)", {{method[0] == 'b' ? "Method/Solver" : "Method/Scheme", method},
                                {"Method/Rows", rows},
                                {"Output/Probes", "0.3, 0.4"}});
      settings.method.tolerance = tolerance;
      Settings::Load load = wave;
      if (has_flux_walls)
      {
        settings = tests::settings_of(
            {{"Problem/Flux boundary", "id == 1"}, {"Problem/Flux", "2*exp(2)*sin(2*y)"}},
            settings);
        load.flux = "cos(1)*cos(y)";
      }
      Solver<2> solver(settings);
      solver.keep_operators();
      const double first = solver.solve().integral;
      check(solver.solve(load), tolerance, true);
      BOOST_TEST(std::abs(solver.probes()[0].value - std::sin(0.3) * std::cos(0.4)) <= tolerance);
      BOOST_TEST(std::abs(solver.values({{0.9, 0.1}})[0] - std::sin(0.9) * std::cos(0.1)) <=
                 tolerance);
      BOOST_TEST(std::abs(solver.solve({}).integral - first) <= tolerance);
    }
}

BOOST_DATA_TEST_CASE(a_load_that_the_cells_would_miss_gets_its_own,
                     boost::unit_test::data::make({"one pass", "defect"}), scheme)
{
  Solver<2> solver(tests::solved_by(
      "x*y",
      {{"Method/Scheme", scheme}, {"Method/Rows", "deterministic"}, {"Method/Tolerance", "1e-4"}}));
  solver.keep_operators();
  solver.solve();
  // One pass's two solves disagree on the first peak, and both miss the second.
  for (const auto &[x, y, sharpness] : {std::tuple(0.36, 0.61, 2e4), {0.13, 0.44, 6e4}})
  {
    const std::string exponent = internal::text(sharpness, "*((x - ", x, ")^2 + (y - ", y, ")^2)");
    const std::string peak = "exp(-" + exponent + ")";
    const std::string source = internal::text(4 * sharpness, "*(1 - ", exponent, ")*", peak);
    check(solver.solve({"peak", source, "0", {}, peak}), 1e-4, false);
    BOOST_TEST(std::abs(solver.values({{x, y}})[0] - 1) <= 1e-4);
  }

  Functions<2> functions;
  functions.boundary_values = functions.exact_solution =
      make_function<2>([](const dealii::Point<2> &p) { return 5 + p[0]; });
  check(solver.solve({}, functions), 1e-4, true);
  functions.reaction = functions.boundary_values;
  tests::check_throws([&] { solver.solve({}, functions); }, "may change only");
}

BOOST_DATA_TEST_CASE(a_load_that_changes_only_the_walls_keeps_the_source,
                     boost::unit_test::data::make({"0", "id == 2"}) *
                         boost::unit_test::data::make({0, 4}),
                     flux_walls, reaction)
{
  // Each is flat across the wall y = 0. The second has no source, and moves the middle of g's
  // range.
  const std::string first = "sin(x)*cos(y)";
  const std::string both = first + (reaction == 0 ? " + 7 + x" : " + 3*exp(2*x)");
  Solver<2> solver(
      tests::solved_by(first, {{"Problem/Source", internal::text(2 + reaction, "*", first)},
                               {"Problem/Reaction", internal::text(reaction)},
                               {"Problem/Flux boundary", flux_walls},
                               {"Decomposition/Subdomain degree", "9"},
                               {"Method/Tolerance", "1e-6"}}));
  solver.keep_operators();
  solver.solve();
  check(solver.solve({"walls", {}, both, {}, both}), 1e-6, true);
}

BOOST_AUTO_TEST_CASE(a_users_source_is_read_again_for_each_load)
{
  double strength = 1;
  Functions<2> functions;
  functions.source =
      make_function<2>([&](const dealii::Point<2> &p) { return strength * (1 + p[0]); });
  Solver<2> solver(tests::settings_of({{"Method/Tolerance", "1e-5"}}), MPI_COMM_WORLD, functions);
  solver.keep_operators();
  const double first = solver.solve().integral;
  strength = 0.5;
  BOOST_TEST(std::abs(solver.solve({"weaker", {}, {}, {}, ""}).integral - first / 2) <= 2e-5);
}

BOOST_AUTO_TEST_CASE(each_load_case_has_its_own_files)
{
  const tests::Folder folder;
  const Settings settings = tests::settings_of({{"Load case Hot day/Boundary values", "7"},
                                                {"load case HOT DAY/Source", "0"},
                                                {"Problem/Source", "1"},
                                                {"Output/Directory", folder.path.string()}});
  BOOST_TEST_REQUIRE(settings.loads.size() == 1U);
  Solver<2> solver(settings);
  solver.solve();
  solver.write_output();
  BOOST_TEST(solver.solve(settings.loads[0]).integral == 7, boost::test_tools::tolerance(1e-9));
  solver.write_output();

  Settings stored;
  stored.read(folder.path / "parameters.prm");
  BOOST_TEST((stored.loads.at(0).name == "Hot day" && stored.loads[0].boundary_values == "7" &&
              !stored.loads[0].flux));
  stored = {};
  stored.read(folder.path / "Hot day/parameters.prm");
  BOOST_TEST((stored.loads.empty() && stored.problem.boundary_values == "7"));

  tests::check_throws(
      [&] {
        const Solver<2> refused(tests::settings_of({{"Load case b/Source", "z"}}));
      },
      "Load case b: Problem/Source");
  tests::check_throws(
      [&] {
        tests::settings_of({{"Load case ../Source", "1"}});
      },
      "name for its folder");
  tests::check_throws(
      [&] {
        tests::settings_of({{"Load case b/Diffusion", "1"}});
      },
      "no key 'Diffusion'");
}

BOOST_AUTO_TEST_SUITE_END()
