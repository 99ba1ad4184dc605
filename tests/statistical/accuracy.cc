// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../problems.h"

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
const char *const peak = "exp(-1e5*((x - 0.51)^2 + (y - 0.117)^2))";

void check_short(const Settings &settings, const std::string &remedy)
{
  tests::check_short(tests::statistical(settings), remedy);
}
} // namespace

BOOST_AUTO_TEST_SUITE(accuracy)

BOOST_AUTO_TEST_CASE(the_examples_meet_their_tolerance_everywhere)
{
  for (const char *name : {"generator", "divergence", "layer", "peak", "paper-auto"})
  {
    tests::StatisticalSetting(tests::example(name, {{"Method/Scheme", "three phases"}}))
        .check_tolerance(name);
    const Outcome on_defect =
        tests::StatisticalSetting(tests::example(name, {{"Method/Tolerance", "1e-4"}}))
            .check_tolerance(name);
    BOOST_TEST((on_defect.settings.method.scheme == Settings::Scheme::defect &&
                on_defect.summary.deterministic_rows == 0));
    tests::StatisticalSetting(
        tests::example(name, {{"Method/Rows", "deterministic"}, {"Method/Tolerance", "1e-7"}}))
        .check_tolerance(name);
  }
  tests::StatisticalSetting(tests::example("generator", {{"Monte Carlo/Integrator", "euler"},
                                                         {"Method/Tolerance", "0.05"}}))
      .check_tolerance("euler");
}

BOOST_AUTO_TEST_CASE(so_do_hard_problems)
{
  for (const auto &[name, settings] : tests::hard_problems())
  {
    for (const char *scheme : {"three phases", "defect"})
      tests::StatisticalSetting(tests::settings_of({{"Method/Scheme", scheme}}, settings))
          .check_tolerance(name + ", " + scheme);
    tests::StatisticalSetting(
        tests::settings_of({{"Method/Rows", "deterministic"}, {"Method/Tolerance", "1e-4"}},
                           settings))
        .check_tolerance(name);
  }
  tests::StatisticalSetting(
      tests::solved_by(
          peak, {{"Problem/Source", text("4e5*(1 - 1e5*((x - 0.51)^2 + (y - 0.117)^2))*", peak)},
                 {"Output/Probes", "0.51,0.117"},
                 {"Method/Rows", "deterministic"},
                 {"Method/Tolerance", "1e-5"}}))
      .check_tolerance("a narrow peak");
}

BOOST_AUTO_TEST_CASE(the_scale_of_a_problem_changes_nothing)
{
  const auto knots = [](const double length, const double size)
  {
    Vector values = tests::StatisticalSetting(
                        tests::settings_of({{"Domain/Box", text("0,0; ", length, ",", length)},
                                            {"Problem/Source", text(10 * size / length / length)},
                                            {"Method/Tolerance", text(size / 100)}}))
                        .solve()
                        .knot_values;
    for (double &value : values)
      value /= size;
    return values;
  };
  BOOST_TEST(knots(1e-9, 1e-20) == knots(1e9, 1e40), boost::test_tools::tolerance(1e-4)
                                                         << boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(both_integrators_take_the_defect_to_six_digits)
{
  for (const char *integrator : {"walk on spheres", "gobet-menozzi"})
    tests::StatisticalSetting(
        tests::solved_by("sin(3*x)*sin(y)",
                         {{"Problem/Diffusion", "2; 0.5; 1"},
                          {"Problem/Source", "19*sin(3*x)*sin(y) - 3*cos(3*x)*cos(y)"},
                          {"Domain/Box", "0,0; 1,2"},
                          {"Monte Carlo/Integrator", integrator},
                          {"Method/Tolerance", "1e-6"}}))
        .check_tolerance(integrator);
  tests::check_throws(
      []
      {
        tests::StatisticalSetting(
            tests::example("layer", {{"Monte Carlo/Integrator", "walk on spheres"}}));
      },
      "neither Drift nor Reaction");
}

BOOST_AUTO_TEST_CASE(a_setting_that_rules_out_the_tolerance_is_named)
{
  for (const char *rows : {"monte carlo", "deterministic"})
  {
    const Settings layer =
        tests::example("layer", {{"Method/Rows", rows}, {"Decomposition/Subdomains", "3, 3"}});
    check_short(tests::settings_of({{"Decomposition/Knots per side", "6"}}, layer),
                "Knots per side");
    check_short(tests::settings_of({{"Decomposition/Subdomain degree", "2"},
                                    {"Decomposition/Subdomain cells", "2"}},
                                   layer),
                "Subdomain degree");
    check_short(tests::example("generator", {{"Method/Scheme", "three phases"},
                                             {"Method/Rows", rows},
                                             {"Linear solver/Residual reduction", "0.5"},
                                             {"Method/Tolerance", "0.001"}}),
                "Residual reduction");
  }
  check_short(tests::example("peak", {{"Method/Scheme", "three phases"},
                                      {"Monte Carlo/Table cells", "2"},
                                      {"Decomposition/Subdomains", "3, 3"}}),
              "Table cells");
  check_short(tests::example("generator",
                             {{"Method/Tolerance", "1e-12"}, {"Method/Scheme", "three phases"}}),
              "Rows = deterministic");
  check_short(tests::example("generator", {{"Method/Tolerance", "1e-7"},
                                           {"Execution/Time limit", "1"},
                                           {"Method/Scheme", "three phases"}}),
              "Time limit");
  check_short(
      tests::example("paper-auto", {{"Method/Tolerance", "1e-9"}, {"Execution/Time limit", "1"}}),
      "Time limit");
  check_short(tests::example("generator",
                             {{"Method/Tolerance", "1e-17"}, {"Method/Rows", "deterministic"}}),
              "rounding");
}

BOOST_AUTO_TEST_CASE(three_phases_give_up_on_a_bar_that_more_paths_leave_as_it_is)
{
  check_short(tests::solved_by("x", {{"Problem/Diffusion", "5e-5"},
                                     {"Problem/Drift", "1; 0.3"},
                                     {"Problem/Source", "1"},
                                     {"Method/Rows", "monte carlo"},
                                     {"Method/Scheme", "three phases"}}),
              "more paths do not help");
}

BOOST_AUTO_TEST_CASE(three_phases_give_up_before_shorter_steps_that_would_take_months)
{
  const tests::Setting setting(
      tests::settings_of({{"Domain/Box", "-1,0; 1,1"},
                          {"Problem/Boundary values", "500 * (id == 1)"},
                          {"Problem/Flux boundary", "id == 0 || id == 3 || (id == 2 && x > 0)"},
                          {"Method/Tolerance", "0.05"},
                          {"Method/Rows", "monte carlo"},
                          {"Method/Scheme", "three phases"},
                          {"Execution/Threads", "1"}}));
  const Summary summary = setting.solve().summary;
  BOOST_TEST(!summary.meets_tolerance);
  BOOST_TEST(summary.warnings.back().find("would take about") != std::string::npos);
  BOOST_TEST(summary.phases.back().steps < 1e9);
}

BOOST_AUTO_TEST_CASE(the_papers_rule_warns_when_its_bars_are_too_wide)
{
  const Summary summary =
      tests::StatisticalSetting(tests::example("paper-auto", {{"Method/Error control", "per row"}}))
          .solve()
          .summary;
  BOOST_TEST(
      (summary.meets_tolerance && summary.phases.size() == 3 && summary.budget.total > 0.01));
  BOOST_TEST(summary.warnings.size() == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
