// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/discretisation/forecast.h>
#include <pddsparse/discretisation/resting_paths.h>

#include <fstream>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// A disk of radius w that gives off a total of 1.
Settings well(const tests::Keys &keys)
{
  const std::string r2 = "((x - 0.41)^2 + (y - 0.57)^2)";
  return tests::settings_of(
      keys, tests::solved_by("if(" + r2 + " < w^2, 1 - " + r2 + "/w^2 - log(w^2), -log(" + r2 +
                                 "))/(4*pi)",
                             {{"Problem/Constants", "w=1e-4"},
                              {"Problem/Source", "(" + r2 + " < w^2)/(pi*w^2)"},
                              {"Method/Tolerance", "3e-3"},
                              {"Output/Probes", "0.41,0.57; 0.4101,0.57; 0.42,0.58"}}));
}

/// Checks that a run has the value at its first probe, or says that it may not.
Summary check_honest(const tests::Keys &keys, const double expected)
{
  const tests::Setting setting(tests::settings_of(keys));
  const Outcome outcome = setting.solve();
  const double error =
      std::abs(outcome.probe_values.at(0) + setting.problem->load().offset() - expected);
  BOOST_TEST(error <= outcome.probe_bars[0], keys[0].second << " is off by " << error);
  BOOST_TEST(outcome.probe_bars[0] <= outcome.summary.budget.total);
  return outcome.summary;
}

void check_right(const tests::Keys &keys, const double expected)
{
  BOOST_TEST(check_honest(keys, expected).meets_tolerance, keys[0].second);
}
} // namespace

BOOST_AUTO_TEST_SUITE(narrow)

BOOST_AUTO_TEST_CASE(every_solver_sees_a_small_well)
{
  for (const char *solver : {"pddsparse", "bddc", "global"})
    tests::Setting(well({{"Method/Solver", solver}})).check_tolerance(solver);
  tests::Setting(
      well({{"Domain/Shape", "polygon"}, {"Domain/Vertices", "0,0; 1,0.2; 0.8,1; 0.1,0.9"}}))
      .check_tolerance("cut elements");
  tests::Setting(well({{"Decomposition/Elements", "deal.II"}})).check_tolerance("deal.II");
  tests::Setting(well({{"Method/Scheme", "defect"}, {"Method/Rows", "deterministic"}}))
      .check_tolerance("knots");
}

BOOST_AUTO_TEST_CASE(cells_that_the_user_fixed_get_its_total_and_admit_the_rest)
{
  const tests::Setting setting(well({{"Decomposition/Subdomains", "4, 4"},
                                     {"Decomposition/Subdomain cells", "1"},
                                     {"Decomposition/Subdomain degree", "8"}}));
  const Outcome outcome = setting.solve();
  BOOST_TEST(!outcome.summary.meets_tolerance);
  BOOST_TEST(
      outcome.probe_bars[0] >=
      std::abs(outcome.probe_values[0] - setting.problem->load().exact_solution({0.41, 0.57})));
  double outflow = 0;
  for (const Summary::BoundaryFlux &wall : outcome.summary.boundary_fluxes)
    outflow += wall.outflow;
  BOOST_TEST(outflow == 1, boost::test_tools::tolerance(1e-5));
}

BOOST_AUTO_TEST_CASE(straight_switches_become_cell_lines)
{
  const tests::Setting setting(
      tests::solved_by("-if(abs(x - 0.3) < w, ((x - 0.3)^2/w + w)/2, abs(x - 0.3))",
                       {{"Problem/Constants", "w=1e-5"},
                        {"Problem/Source", "(0.3 - w < x < 0.3 + w)/w"},
                        {"Method/Tolerance", "1e-8"}}));
  const Vector lines =
      setting.check_tolerance("strip").settings.decomposition.extra_cell_lines->at(0);
  for (const double line : {0.3 - 1e-5, 0.3 + 1e-5})
    BOOST_TEST(std::any_of(lines.begin(), lines.end(),
                           [&](const double x) { return std::abs(x - line) < 1e-13; }));
}

BOOST_AUTO_TEST_CASE(a_heating_strip_between_insulated_walls)
{
  check_right({{"Problem/Source", "if(abs(x - 0.5) < 0.0015, 1/0.003, 0)"},
               {"Problem/Flux boundary", "id > 1"},
               {"Method/Tolerance", "2e-3"},
               {"Output/Probes", "0.5,0.5"}},
              0.249625);
}

BOOST_AUTO_TEST_CASE(a_thin_barrier_has_its_resistance)
{
  const std::string u = "x + atan((x - 0.37)/1e-5)/3";
  tests::Setting(
      tests::solved_by(u, {{"Problem/Diffusion", "1/(1 + 1e-5/(1e-10 + (x - 0.37)^2)/3)"},
                           {"Method/Tolerance", "1e-3"}}))
      .check_tolerance("barrier");
}

BOOST_AUTO_TEST_CASE(fine_layers_conduct_by_their_harmonic_mean)
{
  // Cells that span many layers take the plain mean at any degree, and give 0.5.
  const Summary summary = check_honest({{"Problem/Diffusion", "1 + 0.9*sin(4000*pi*min(x, 0.5))"},
                                        {"Problem/Boundary values", "x"},
                                        {"Problem/Flux boundary", "id > 1"},
                                        {"Decomposition/Subdomains", "8, 2"},
                                        {"Decomposition/Subdomain cells", "2"},
                                        {"Decomposition/Subdomain degree", "8"},
                                        {"Method/Tolerance", "0.1"},
                                        {"Output/Probes", "0.5,0.5"}},
                                       1 / (1 + std::sqrt(0.19)));
  BOOST_TEST(!summary.meets_tolerance);
}

BOOST_AUTO_TEST_CASE(an_absorbing_spot_draws_u_to_its_value)
{
  // Outside it u is a logarithm, and inside a Bessel function.
  const double slope = std::cyl_bessel_i(1, 2) * 2 / std::cyl_bessel_i(0, 2);
  const std::string r2 = "((x - 0.41)^2 + (y - 0.57)^2)";
  check_right({{"Problem/Reaction", "4e8*(" + r2 + " < 1e-8)"},
               {"Problem/Source", "300*4e8*(" + r2 + " < 1e-8)"},
               {"Problem/Boundary values", "301 + " + exact_text(slope) + "*log(1e8*" + r2 + ")/2"},
               {"Method/Tolerance", "0.03"},
               {"Output/Probes", "0.41,0.57"}},
              300 + 1 / std::cyl_bessel_i(0, 2));
}

BOOST_AUTO_TEST_CASE(a_source_that_is_all_but_not_integrable_falls_short_at_its_place)
{
  const Summary summary = check_honest({{"Problem/Source", "if(x > 0, -0.11*x^(-0.9), 0)"},
                                        {"Problem/Boundary values", "max(0, x)^1.1"},
                                        {"Domain/Box", "-1,-1; 1,1"},
                                        {"Method/Tolerance", "0.02"},
                                        {"Output/Probes", "0.02,0"}},
                                       std::pow(0.02, 1.1));
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  const std::string &warning = summary.warnings.back();
  BOOST_TEST(std::abs(std::stod(warning.substr(warning.find('(') + 1))) < 1e-6, warning);
}

BOOST_AUTO_TEST_CASE(the_doubt_at_a_singular_line_grows_with_its_power)
{
  const auto line = [](const std::string &power, const std::string &s) -> tests::Keys
  {
    return {{"Problem/Constants", "a=" + power},
            {"Problem/Source", "if(" + s + " > 0, -a*(a - 1)*" + s + "^(a - 2), 0)"},
            {"Problem/Boundary values", "max(0, " + s + ")^a"},
            {"Method/Tolerance", "0.02"},
            {"Output/Probes", "0.32,0.32"}};
  };
  // Nearly all of this source lies closer to the line than any point can.
  BOOST_TEST(!check_honest(line("1.001", "(x - 0.3)"), std::pow(0.02, 1.001)).meets_tolerance);
  check_right(line("1.5", "(0.6*x + 0.8*y - 0.42)"), std::pow(0.028, 1.5));
}

BOOST_AUTO_TEST_CASE(data_that_only_look_rough_cost_no_cells)
{
  const tests::Setting on_wall(tests::example(
      "disk", {{"Problem/Source", "4*(x^2 + y^2 <= 1)"}, {"Method/Tolerance", "1e-7"}}));
  BOOST_TEST(on_wall.check_tolerance("a switch on the wall")
                 .settings.decomposition.refined_cells->empty());
  const Summary summary =
      tests::Setting(tests::settings_of({{"Problem/Source", "sin(x - y + 1e-3)/(x - y + 1e-3)"},
                                         {"Method/Tolerance", "1e-6"}}))
          .solve()
          .summary;
  BOOST_TEST((summary.meets_tolerance && summary.dofs < 10000));
}

BOOST_AUTO_TEST_CASE(a_layer_under_a_heated_wall_is_resolved_or_named)
{
  const auto skin = [](const std::string &rate) -> tests::Keys
  {
    return {{"Problem/Constants", "k=" + rate}, {"Problem/Reaction", "k^2"},
            {"Problem/Flux boundary", "1"},     {"Problem/Flux", "k*(id == 0)"},
            {"Method/Solver", "bddc"},          {"Output/Probes", "0,0.5"}};
  };
  check_right(skin("300"), 1);
  const Summary summary = check_honest(skin("1e6"), 1);
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  BOOST_TEST(summary.warnings.back().find("layer") != std::string::npos, summary.warnings.back());
}

BOOST_AUTO_TEST_CASE(diffusion_may_vanish_on_an_insulated_wall)
{
  tests::Setting(tests::solved_by("1 - x^2", {{"Problem/Diffusion", "x"},
                                              {"Problem/Source", "4*x"},
                                              {"Problem/Flux boundary", "id == 0"},
                                              {"Method/Tolerance", "1e-7"}}))
      .check_tolerance("axis");
}

BOOST_AUTO_TEST_CASE(a_layer_in_a_face_counts_though_each_side_is_exact)
{
  check_honest({{"Problem/Source", "1e12*(x > 0.5)"},
                {"Problem/Reaction", "1e12"},
                {"Problem/Flux boundary", "1"},
                {"Decomposition/Subdomains", "2, 2"},
                {"Decomposition/Subdomain cells", "1"},
                {"Decomposition/Subdomain degree", "4"},
                {"Method/Solver", "global"},
                {"Output/Probes", "0.5,0.3"}},
               0.5);
}

BOOST_AUTO_TEST_CASE(coefficients_that_fall_slowly_widen_the_bound)
{
  // K is a polynomial, and yet u has a layer, which two more degrees hardly change.
  const tests::Setting setting(
      tests::solved_by("log(1e-4 + x)", {{"Problem/Diffusion", "1e-4 + x"},
                                         {"Method/Tolerance", "0.3"},
                                         {"Output/Probes", "1e-4,0.5; 3e-3,0.5"}}));
  setting.check_tolerance("logarithm");
}

BOOST_AUTO_TEST_CASE(narrow_data_on_a_wall)
{
  // Poisson's kernel, and the flux of a logarithm.
  const std::string r2 = "((x - 0.37)^2 + (y + 1e-5)^2)";
  const tests::Keys common = {{"Method/Tolerance", "3e-3"},
                              {"Output/Probes", "0.37,0; 0.37,1e-5; 0.37,0.01"}};
  tests::Setting(tests::solved_by("1e-5*(y + 1e-5)/" + r2, common)).check_tolerance("values");
  tests::Setting(
      tests::settings_of({{"Problem/Flux boundary", "id == 2"}, {"Problem/Flux", "0.2e-5/" + r2}},
                         tests::solved_by("-0.1*log(" + r2 + ")", common)))
      .check_tolerance("flux");
}

BOOST_AUTO_TEST_CASE(paths_rest_where_a_drift_enters_head_on)
{
  const auto resting = [](const tests::Keys &shape, const Point &place, const double spacing)
  {
    const tests::Setting setting(tests::settings_of(
        {{"Problem/Drift", "600; 800"}, {"Problem/Reaction", "1"}, {"Problem/Flux boundary", "1"}},
        tests::settings_of(shape)));
    return RestingPaths(setting.problem->equation(), Box{place, place}.grown(0.02), spacing);
  };
  const tests::Keys disk = {{"Domain/Shape", "level set"},
                            {"Domain/Level set", "x^2 + y^2 - 1"},
                            {"Domain/Box", "-1.1,-1.1; 1.1,1.1"}};
  const RestingPaths head_on = resting(disk, {-0.6, -0.8}, 0.01);
  BOOST_TEST((head_on.do_gather && head_on.depth > 1000));
  BOOST_TEST(resting(disk, {-0.6, -0.8}, 5e-4).depth == 0);
  BOOST_TEST(resting(disk, {0.6, 0.8}, 0.01).depth == 0);

  // On the left wall a drift of 600 presses them, and one of 800 takes them along, to the corner.
  const tests::Keys square = {{"Domain/Box", "0,0; 1,1"}};
  const RestingPaths sliding = resting(square, {0, 0.5}, 0.01);
  BOOST_TEST(!sliding.do_gather);
  BOOST_TEST(sliding.depth == 0.01 * 600 / 800, boost::test_tools::tolerance(1e-4));
  BOOST_TEST(resting(square, {0, 0}, 0.01).do_gather);
}

BOOST_AUTO_TEST_CASE(one_node_of_a_fine_grid_is_a_source)
{
  const tests::Folder folder;
  const std::string file = (folder.path / "f.csv").string();
  folder.team.collectively(
      [&]
      {
        std::ofstream stream(folder.team.rank() == 0 ? file : "");
        stream << "x,y,value\n";
        for (int i = 0; i <= 4000; ++i)
          for (const double y : {0., 0.5, 1.})
            stream << i / 4000. << "," << y << "," << (i == 1203 ? 4000 : 0) << "\n";
      });
  const double place = 1203 / 4000.;
  check_right({{"Problem/Source", "f"},
               {"Problem/Fields", "f: " + file},
               {"Problem/Boundary values", text("min(x*(1 - ", place, "), ", place, "*(1 - x))")},
               {"Method/Tolerance", "1e-3"},
               {"Output/Probes", "0.5,0.5"}},
              place / 2);
}

BOOST_AUTO_TEST_CASE(noise_that_the_squares_amplify_is_in_the_bars)
{
  const tests::Setting setting(tests::solved_by("x", {{"Problem/Diffusion", "5e-5"},
                                                      {"Problem/Drift", "1; 0.3"},
                                                      {"Problem/Source", "1"},
                                                      {"Method/Scheme", "three phases"},
                                                      {"Method/Tolerance", "2"}}));
  const Outcome outcome = setting.solve();
  BOOST_TEST(setting.largest_error(outcome.solution) < 1.5 * outcome.summary.budget.total);
  BOOST_TEST(outcome.summary.budget.total >
             5 * setting.team.max(largest_magnitude(outcome.knot_bars)));
}

BOOST_AUTO_TEST_CASE(a_smooth_source_gets_its_cells_before_any_solve)
{
  for (const char *tolerance : {"1e-3", "1e-6"})
  {
    const tests::Setting setting(tests::example("paper-auto", {{"Method/Tolerance", tolerance}}));
    const Outcome outcome = setting.check_tolerance(tolerance);
    const Mesh &mesh = outcome.solution.mesh();
    const EqualCells forecast =
        forecast_cells(*setting.survey, mesh.grid(), std::stod(tolerance), 4, 16);
    BOOST_TEST(mesh.most_nodes_per_side() == forecast.degree * forecast.per_side + 1);
  }
}

BOOST_AUTO_TEST_SUITE_END()
