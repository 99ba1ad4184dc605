// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../problems.h"

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
const tests::Keys precise = {{"Method/Rows", "deterministic"}, {"Method/Tolerance", "1e-5"}};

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
      const tests::StatisticalSetting setting(tests::example(name, keys));
      const Outcome outcome = setting.solve();
      BOOST_TEST(outcome.summary.meets_tolerance);
      BOOST_TEST(std::abs(outcome.probe_values[0] + setting.problem->load().offset() - value) <
                     setting.settings.method.tolerance,
                 name);
    }
}

BOOST_AUTO_TEST_CASE(the_defect_contracts_where_knots_crowd_to_a_corner)
{
  const tests::StatisticalSetting setting(
      tests::example("l-shape", {{"Method/Scheme", "defect"}, {"Method/Tolerance", "1e-3"}}));
  const Outcome outcome = setting.solve();
  BOOST_TEST((outcome.summary.meets_tolerance && outcome.summary.phases.size() <= 12));
  BOOST_TEST(std::abs(outcome.probe_values[0] + setting.problem->load().offset() - 1.0267919261) <
             1e-3);
}

BOOST_AUTO_TEST_CASE(hybrid_rows_are_counted_by_kind)
{
  const Summary summary =
      tests::StatisticalSetting(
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
  for (const auto &[name, settings] : tests::awkward_shapes())
  {
    tests::StatisticalSetting(tests::settings_of({{"Method/Tolerance", "0.03"}}, settings))
        .check_tolerance(name);
    tests::StatisticalSetting(tests::settings_of(precise, settings)).check_tolerance(name);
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

    const tests::StatisticalSetting corner(
        tests::settings_of({{"Domain/Shape", "polygon"},
                            {"Domain/Vertices", joined({placed(0, 0), placed(2, 0), placed(2, 1),
                                                        placed(1, 1), placed(1, 2), placed(0, 2)},
                                                       ";")}},
                           turned));
    BOOST_TEST(std::abs(corner.solve().probe_values[0] + corner.problem->load().offset() -
                        1.0267919261) < 1e-5);

    const tests::StatisticalSetting ellipse(tests::settings_of(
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
  const tests::StatisticalSetting setting(tests::settings_of(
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
