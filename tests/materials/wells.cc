// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

#include <pddsparse/solver.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
std::string squared_distance_to(const Point &at)
{
  return text("((x - ", at[0], ")^2 + (y - ", at[1], ")^2)");
}

/// That of a source of rate 1 in the whole plane.
std::string cone_round(const Point &at)
{
  return "(-log(" + squared_distance_to(at) + ")/(4*pi))";
}

/// With a probe a ten-thousandth from the well.
Settings with_well(const Point &at, const std::string &exact, const tests::Keys &keys)
{
  return tests::settings_of(
      keys, tests::solved_by(exact, {{"Problem/Point sources", text(at[0], ",", at[1], ",1")},
                                     {"Output/Probes", text(at[0] + 6e-5, ",", at[1] + 8e-5)},
                                     {"Method/Tolerance", "1e-5"}}));
}
} // namespace

BOOST_AUTO_TEST_SUITE(wells)

BOOST_AUTO_TEST_CASE(a_well_may_be_anywhere_on_the_grid)
{
  for (const Point &at : {Point{0.31, 0.43}, {0.5, 0.43}, {0.5, 0.5}})
    tests::Setting(with_well(at, cone_round(at), {{"Decomposition/Subdomains", "4, 4"}}))
        .check_tolerance(point_text(at));
  for (const char *solver : tests::solvers_of_materials)
    tests::Setting(with_well({0.7, 0.2}, cone_round({0.7, 0.2}), {{"Method/Solver", solver}}))
        .check_tolerance(solver);
}

BOOST_AUTO_TEST_CASE(a_wall_close_by_acts_as_an_image)
{
  const Point at = {0.3, 0.002};
  const std::string image = cone_round({0.3, -0.002});
  tests::Setting(with_well(at, cone_round(at) + " - " + image, {})).check_tolerance("held");
  tests::Setting(
      with_well(at, cone_round(at) + " + " + image, {{"Problem/Flux boundary", "id == 2"}}))
      .check_tolerance("insulated");
}

BOOST_AUTO_TEST_CASE(a_well_on_an_interface_feeds_both_sides)
{
  const Point at = {0.4, 0.55};
  tests::Setting(
      with_well(at, cone_round(at) + "/50",
                {{"Material gravel/Box", "0,0; 0.4,1"}, {"Material gravel/Diffusion", "99"}}))
      .check_tolerance("on it");
}

BOOST_AUTO_TEST_CASE(a_well_beside_an_interface_has_an_image_in_it)
{
  const Point at = {0.39, 0.55};
  tests::Setting(with_well(at,
                           "if(x < 0.4, " + cone_round(at) + " - 0.8*" + cone_round({0.41, 0.55}) +
                               ", 0.2*" + cone_round(at) + ")",
                           {{"Problem/Diffusion", "if(x < 0.4, 1, 9)"}}))
      .check_tolerance("beside it");
}

BOOST_AUTO_TEST_CASE(in_generator_form_a_source_has_that_forms_sign_and_half)
{
  const Point at = {0.31, 0.43};
  tests::Setting(with_well(at, "-2*" + cone_round(at), {{"Problem/Form", "generator"}}))
      .check_tolerance("generator form");
}

BOOST_AUTO_TEST_CASE(the_aquifer_balances)
{
  const Summary summary =
      tests::Setting(tests::example("aquifer")).check_tolerance("aquifer").summary;
  tests::check_figure(summary.total_source, 500 * M_PI - 1000, 1e-3);
  tests::check_outflow(summary.boundary_fluxes.at(0), 500 * M_PI - 1000, 0.1);
  BOOST_TEST(!summary.energy.has_value());
}

BOOST_AUTO_TEST_CASE(a_probe_on_a_well_is_read_beside_it_with_a_warning)
{
  const tests::Setting setting(
      with_well({0.3, 0.4}, cone_round({0.3, 0.4}), {{"Output/Probes", "0.3, 0.4"}}));
  const Outcome outcome = setting.solve();
  BOOST_TEST(std::abs(setting.values_at_probes(outcome).at(0) + std::log(1e-3) / (2 * M_PI)) <=
             1e-5);
  BOOST_TEST(joined(outcome.summary.warnings, "\n").find("point source") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_load_may_move_a_well_or_bring_the_first)
{
  const auto load_at = [](const Point &at)
  {
    Settings::Load load = {"moved", std::nullopt, cone_round(at), std::nullopt, cone_round(at)};
    load.point_sources = text(at[0], ",", at[1], ",1");
    return load;
  };
  for (const Settings &settings : {with_well({0.3, 0.4}, cone_round({0.3, 0.4}), {}),
                                   tests::solved_by("x", {{"Method/Tolerance", "1e-5"}})})
  {
    Solver<2> solver(settings);
    solver.keep_operators();
    const double first = solver.solve().integral;
    const Summary &summary = solver.solve(load_at({0.62, 0.7}));
    BOOST_TEST(summary.meets_tolerance);
    BOOST_TEST(std::abs(solver.values({{0.62, 0.702}})[0] + std::log(2e-3) / (2 * M_PI)) <= 1e-5);
    BOOST_TEST(std::abs(solver.solve({}).integral - first) <= 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_load_may_move_a_well_into_a_square_of_deal_ii)
{
  // The first well's cells are fine enough for the second.
  Solver<2> solver(with_well({0.49999, 0.4}, cone_round({0.49999, 0.4}),
                             {{"Decomposition/Subdomains", "4, 4"},
                              {"Decomposition/Elements", "deal.II"},
                              {"Method/Tolerance", "1e-3"},
                              {"Output/Probes", ""}}));
  solver.keep_operators();
  solver.solve();
  Settings::Load load;
  load.point_sources = "0.50001, 0.4, 1";
  tests::check_figure(solver.solve(load).total_source, 1, 1e-6);
  BOOST_TEST(std::abs(solver.values({{0.6, 0.4}})[0] + std::log(0.1) / (2 * M_PI)) <= 1e-3);
}

BOOST_AUTO_TEST_CASE(bad_wells_are_refused_by_key)
{
  for (const auto &[sources, words] : tests::Keys{{"1.5,0.5,1", "outside"},
                                                  {"0.5,0.5", "is not x,y,rate"},
                                                  {"0,5,0,5,1", "decimals"},
                                                  {"x,0.5,1", "no finite number"},
                                                  {"0.5,0.5,1/0", "not finite"},
                                                  {"0.5,0.5,q", "unknown name 'q'"}})
    for (const std::string &part : {std::string("Point sources"), words})
      tests::check_refusal(tests::settings_of({{"Problem/Point sources", sources}}), part);
  tests::check_refusal(
      tests::settings_of({{"Problem/Point sources", "0.5,0.5,1"}, {"Method/Scheme", "defect"}}),
      "Method/Scheme");
}

BOOST_AUTO_TEST_SUITE_END()
