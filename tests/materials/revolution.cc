// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
Settings revolved(const std::string &exact, const tests::Keys &keys)
{
  return tests::settings_of(keys, tests::solved_by(exact, {{"Domain/Coordinates", "axisymmetric"},
                                                           {"Method/Tolerance", "1e-7"}}));
}

Settings ball_of(const std::string &level_set, const double left)
{
  return revolved("(1 - x^2 - y^2)/6", {{"Problem/Source", "1"},
                                        {"Domain/Shape", "level set"},
                                        {"Domain/Level set", level_set},
                                        {"Domain/Box", text(left, ",-1.1; 1.1,1.1")}});
}
} // namespace

BOOST_AUTO_TEST_SUITE(revolution)

BOOST_AUTO_TEST_CASE(every_solver_takes_a_rod_and_a_pipe)
{
  for (const char *solver : tests::solvers_of_materials)
  {
    tests::Setting(revolved("1/sqrt(x^2 + (y + 0.5)^2)",
                            {{"Method/Solver", solver}, {"Output/Probes", "0, 0.3"}}))
        .check_tolerance(text("rod, ", solver));
    const Outcome pipe = tests::Setting(revolved("log(x)", {{"Method/Solver", solver},
                                                            {"Domain/Box", "0.2,0; 1,3"}}))
                             .check_tolerance(text("pipe, ", solver));
    tests::check_outflow(pipe.summary.boundary_fluxes.at(0), 6 * M_PI, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_ball_is_half_a_disk_by_its_box_or_by_its_level_set)
{
  for (const Settings &ball :
       {ball_of("x^2 + y^2 - 1", 0), ball_of("max(-x, x^2 + y^2 - 1)", -0.2)})
  {
    const Summary summary = tests::Setting(ball).check_tolerance("ball").summary;
    tests::check_figure(summary.total_source, 4 * M_PI / 3, 1e-7);
    BOOST_TEST_REQUIRE(summary.boundary_fluxes.size() == 1U);
    tests::check_outflow(summary.boundary_fluxes[0], 4 * M_PI / 3, 1e-6);
    tests::check_figure(summary.energy.value(), 4 * M_PI / 45, 1e-6);
    BOOST_TEST(std::abs(summary.integral - 4 * M_PI / 45) <= 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(a_cone_takes_both_forms)
{
  const tests::Keys cone = {{"Domain/Shape", "polygon"}, {"Domain/Vertices", "0,0; 0.8,0; 0,1"}};
  // The Laplacian of cos(x) has a term sin(x)/x, which must not be asked for on the axis.
  for (const auto &[form, factor] : tests::Keys{{"divergence", ""}, {"generator", "-0.5*"}})
    tests::Setting(tests::settings_of(
                       {{"Problem/Form", form}, {"Problem/Source", factor + "(cos(x) + sin(x)/x)"}},
                       revolved("cos(x) + y", cone)))
        .check_tolerance(form);
}

BOOST_AUTO_TEST_CASE(a_source_on_the_axis_is_a_point_in_space)
{
  tests::Setting(revolved("1/(4*pi*sqrt(x^2 + (y - 0.4)^2))", {{"Problem/Point sources", "0,0.4,1"},
                                                               {"Output/Probes", "0.01, 0.4"},
                                                               {"Method/Tolerance", "1e-3"}}))
      .check_tolerance("a point");
}

BOOST_AUTO_TEST_CASE(a_source_off_the_axis_has_the_whole_rings_rate)
{
  const Summary summary =
      tests::Setting(tests::settings_of({{"Domain/Coordinates", "axisymmetric"},
                                         {"Problem/Point sources", "0.6,0.4,3"}}))
          .solve()
          .summary;
  tests::check_outflow(summary.loops.at(0).flux, 3, 1e-2);
}

BOOST_AUTO_TEST_CASE(the_tank_loses_what_three_resistances_in_a_row_let_through)
{
  const double of_air = 1 / (10 * 1.11 * 1.11);
  const double resistance = (1 - 1 / 1.01) / 45 + (1 / 1.01 - 1 / 1.11) / 0.04 + of_air;
  const tests::Setting tank(tests::example("tank"));
  const Outcome outcome = tank.solve();
  BOOST_TEST(outcome.summary.meets_tolerance);
  BOOST_TEST(std::abs(tank.values_at_probes(outcome).at(0) - (20 + 130 * of_air / resistance)) <=
             1e-4);
  tests::check_figure(outcome.summary.loops.at(0).flux.leaving, 4 * M_PI * 130 / resistance, 0.1);
}

BOOST_AUTO_TEST_CASE(a_domain_that_crosses_the_axis_is_refused)
{
  tests::check_refusal(revolved("1", {{"Domain/Box", "-0.1,0; 1,1"}}),
                       "Domain/Box: the domain crosses the axis");
  tests::check_refusal(
      revolved("1", {{"Domain/Shape", "polygon"}, {"Domain/Vertices", "-1,0; 1,0; 0,1"}}),
      "Domain/Vertices: the domain crosses the axis");
  tests::check_refusal(ball_of("x^2 + y^2 - 1", -1.1),
                       "Domain/Level set: the domain crosses the axis");
  tests::check_refusal(revolved("1", {{"Method/Scheme", "defect"}}), "Method/Scheme");
}

BOOST_AUTO_TEST_SUITE_END()
