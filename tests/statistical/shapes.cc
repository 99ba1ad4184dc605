// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
const tests::Keys precise = {{"Method/Rows", "deterministic"}, {"Method/Tolerance", "1e-5"}};

Settings smooth_problem(const tests::Keys &keys)
{
  return tests::settings_of(
      keys, tests::solved_by("sin(2*x)*cos(y) + x", {{"Problem/Source", "5*sin(2*x)*cos(y)"}}));
}

Settings on_polygon(const std::string &vertices)
{
  return smooth_problem({{"Domain/Shape", "polygon"},
                         {"Domain/Vertices", vertices},
                         {"Decomposition/Subdomains", "4, 4"}});
}

Settings on_level_set(const std::string &expression)
{
  return smooth_problem({{"Domain/Shape", "level set"},
                         {"Domain/Box", "-1,-1; 1,1"},
                         {"Domain/Level set", expression}});
}
} // namespace

BOOST_AUTO_TEST_SUITE(shapes)

BOOST_AUTO_TEST_CASE(published_values_are_met_by_all_kinds_of_rows)
{
  // Gopal and Trefethen's, and that of deal.II's step-14.
  for (const auto &[name, value] : std::map<std::string, double>{
           {"l-shape", 1.0267919261}, {"frame", 0.0334473}, {"frame-mesh", 0.0334473}})
    for (const tests::Keys &keys :
         {tests::Keys(), tests::Keys{{"Method/Scheme", "three phases"}},
          tests::Keys{{"Method/Rows", "hybrid"}, {"Decomposition/Subdomains", "9, 9"}},
          tests::Keys{{"Method/Rows", "hybrid"}, {"Decomposition/Subdomains", "4, 4"}}, precise})
    {
      const tests::Setting setting(tests::example(name, keys));
      const Outcome outcome = setting.solve();
      BOOST_TEST(outcome.summary.meets_tolerance);
      BOOST_TEST(std::abs(outcome.probe_values[0] + setting.problem->load().offset() - value) <
                     setting.settings.method.tolerance,
                 name);
    }
}

BOOST_AUTO_TEST_CASE(the_defect_contracts_where_knots_crowd_to_a_corner)
{
  const tests::Setting setting(
      tests::example("l-shape", {{"Method/Scheme", "defect"}, {"Method/Tolerance", "1e-3"}}));
  const Outcome outcome = setting.solve();
  BOOST_TEST((outcome.summary.meets_tolerance && outcome.summary.phases.size() <= 12));
  BOOST_TEST(std::abs(outcome.probe_values[0] + setting.problem->load().offset() - 1.0267919261) <
             1e-3);
}

BOOST_AUTO_TEST_CASE(hybrid_rows_are_counted_by_kind)
{
  const Summary summary =
      tests::Setting(
          tests::example("disk", {{"Method/Rows", "hybrid"}, {"Decomposition/Subdomains", "8, 8"}}))
          .check_tolerance("hybrid")
          .summary;
  BOOST_TEST((summary.monte_carlo_rows > 0 && summary.deterministic_rows > 0 &&
              summary.monte_carlo_rows + summary.deterministic_rows < summary.knots));
  BOOST_TEST(summary.subdomains == 52U);
  BOOST_TEST(std::abs(summary.integral - 1.5 * M_PI) < 0.01 * M_PI);
}

BOOST_AUTO_TEST_CASE(a_boundary_may_meet_the_grid_in_any_way)
{
  const std::string well = "log((x - 0.31)^2 + y^2)/10";
  const std::map<std::string, Settings> problems = {
      {"through crossings", on_polygon("0,0; 1,0; 1,1")},
      {"slivers", on_polygon("0,0; 1,0; 1,0.5001; 0.3,0.500001; 0.3,1; 0,1")},
      {"almost along lines",
       on_polygon("0,0; 1,0; 1,0.5000000001; 0.25000000005,0.49999999995; 0.25,1; 0,1")},
      {"a comb", on_polygon("0,0; 1,0; 1,1; 0.7,1; 0.7,0.2; 0.65,0.2; 0.65,1; 0.6,1; 0.6,0.25; "
                            "0.55,0.25; 0.55,1; 0,1")},
      {"touching lines", tests::example("annulus")},
      {"grazing lines", on_level_set("x^2 + y^2 - 0.50000001^2")},
      {"g that is zero only to rounding",
       tests::settings_of({{"Problem/Boundary values", "1 - x^2 - y^2"},
                           {"Problem/Exact solution", "1 - x^2 - y^2"}},
                          tests::example("disk"))},
      {"an island",
       on_level_set("min((x + 0.3)^2 + y^2 - 0.3, (x - 0.8)^2 + (y - 0.7)^2 - 0.0004)")},
      {"kinks", on_level_set("max((x - 0.6)^2 + y^2 - 1, (x + 0.6)^2 + y^2 - 1)")},
      {"a well", tests::settings_of({{"Problem/Source", "0"},
                                     {"Problem/Boundary values", well},
                                     {"Problem/Exact solution", well},
                                     {"Output/Probes", "0.312,0"}},
                                    on_level_set("max(x^2 + y^2 - 1, 1e-6 - (x - 0.31)^2 - y^2)"))},
      {"ids", tests::solved_by("atan2(y, x)", {{"Domain/Shape", "polygon"},
                                               {"Domain/Vertices", "0,0; 1,0; 1,1"},
                                               {"Problem/Boundary values",
                                                "if(id == 1, atan2(y, x), id*pi/8)"}})}};
  for (const auto &[name, settings] : problems)
  {
    tests::Setting(tests::settings_of({{"Method/Tolerance", "0.03"}}, settings))
        .check_tolerance(name);
    tests::Setting(tests::settings_of(precise, settings)).check_tolerance(name);
  }
}

BOOST_AUTO_TEST_CASE(shifting_and_turning_a_shape_keeps_the_answer)
{
  std::mt19937 random(1);
  const auto uniform = [&] { return static_cast<double>(random()) / 4294967296.; };
  std::optional<Point> on_ellipse;
  for (int trial = 0; trial < 8; ++trial)
  {
    const double angle = 2 * M_PI * uniform();
    const Point shift = {0.2 * uniform(), 0.2 * uniform()};
    const auto placed = [&](const double x, const double y)
    {
      return exact_text(shift[0] + x * std::cos(angle) - y * std::sin(angle)) + "," +
             exact_text(shift[1] + x * std::sin(angle) + y * std::cos(angle));
    };
    const std::string along = "((x - sx)*cos(a) + (y - sy)*sin(a))";
    const std::string across = "((y - sy)*cos(a) - (x - sx)*sin(a))";
    const Settings turned = tests::settings_of(
        precise, tests::settings_of({{"Problem/Constants",
                                      text("a=", exact_text(angle), ", sx=", exact_text(shift[0]),
                                           ", sy=", exact_text(shift[1]))},
                                     {"Problem/Boundary values", along + "^2"},
                                     {"Output/Probes", placed(0.99, 0.99)}}));

    const tests::Setting corner(
        tests::settings_of({{"Domain/Shape", "polygon"},
                            {"Domain/Vertices", joined({placed(0, 0), placed(2, 0), placed(2, 1),
                                                        placed(1, 1), placed(1, 2), placed(0, 2)},
                                                       ";")}},
                           turned));
    BOOST_TEST(std::abs(corner.solve().probe_values[0] + corner.problem->load().offset() -
                        1.0267919261) < 1e-5);

    const tests::Setting ellipse(tests::settings_of(
        {{"Domain/Shape", "level set"},
         {"Domain/Box", "-2.3,-2.3; 2.3,2.3"},
         {"Domain/Level set", text("max(", along, "^2/4 + ", across, "^2/2 - 1, 0.04 - (", along,
                                   " - 0.5)^2 - ", across, "^2)")}},
        turned));
    const Outcome outcome = ellipse.solve();
    const Point figures = {outcome.probe_values[0] + ellipse.problem->load().offset(),
                           outcome.summary.integral / 9};
    on_ellipse = on_ellipse.value_or(figures);
    BOOST_TEST(distance(figures, *on_ellipse) < 2e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_feature_too_small_to_resolve_is_placed)
{
  const tests::Setting setting(tests::settings_of(
      {{"Domain/Shape", "polygon"},
       {"Domain/Vertices", "0,0; 1,0; 1,1; 0,1 | 0.3,0.6; 0.3000002,0.6; 0.3,0.6000002"},
       {"Problem/Source", "10"},
       {"Method/Solver", "global"},
       {"Method/Tolerance", "1e-5"}}));
  const Summary summary = setting.solve().summary;
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  BOOST_TEST(summary.warnings.back().find("near (0.3") != std::string::npos,
             summary.warnings.back());
}

BOOST_AUTO_TEST_SUITE_END()
