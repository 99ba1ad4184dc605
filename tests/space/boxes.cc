// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

using namespace PDDSparse;
using namespace PDDSparse::tests;
using internal::text;

BOOST_AUTO_TEST_SUITE(boxes)

BOOST_AUTO_TEST_CASE(a_heated_cube_has_its_series_and_equal_outflows)
{
  const Settings settings = example("cube");
  const internal::space::Session session(settings, MPI_COMM_WORLD);
  const internal::space::Outcome outcome = session.solve();
  check_figure({outcome.probe_values[0], outcome.probe_bars[0]}, 0.05621282983, 1e-5);
  BOOST_TEST(std::abs(outcome.summary.integral - 0.0201685) < 1e-7);
  BOOST_TEST(outcome.summary.patch_solves == 0U);
  BOOST_TEST_REQUIRE(outcome.summary.boundary_fluxes.size() == 6U);
  for (const Summary::BoundaryFlux &flux : outcome.summary.boundary_fluxes)
    check_outflow(flux, 1. / 6, 1e-4);
  check_figure(*outcome.summary.balance, 0, 1e-3);
}

BOOST_AUTO_TEST_CASE(every_solver_takes_every_term)
{
  for (const Keys &keys : std::vector<Keys>{{{"Method/Rows", "monte carlo"}},
                                            {{"Method/Rows", "hybrid"}},
                                            {{"Method/Rows", "deterministic"}},
                                            {{"Execution/Backend", "scalar"}},
                                            {{"Execution/Threads", "2"}},
                                            {{"Linear solver/Stack", "tpetra"}},
                                            {{"Method/Solver", "schur"}},
                                            {{"Method/Solver", "bddc"}},
                                            {{"Method/Solver", "global"}},
                                            {{"Decomposition/Elements", "deal.II"}}})
    BOOST_TEST_CONTEXT(keys[0].second)
  solve_in_space(settings_of(keys, example("brick", {{"Method/Tolerance", "1e-3"}})));
}

BOOST_AUTO_TEST_CASE(deal_iis_elements_span_the_same_space)
{
  const auto integral = [](const std::string &kind)
  {
    return solve_in_space(on_cubes(2, 3, example("brick", {{"Decomposition/Elements", kind}})))
        .integral;
  };
  BOOST_TEST(std::abs(integral("auto") - integral("deal.II")) < 1e-6);
}

BOOST_AUTO_TEST_CASE(the_generator_form_has_no_derivative_of_its_diffusion)
{
  solve_in_space(in_cube("x*x + exp(z)", {{"Problem/Form", "generator"},
                                          {"Problem/Diffusion", "2 + 2*x*z"},
                                          {"Problem/Drift", "0; 1; -1"},
                                          {"Problem/Source", "(1 + x*z)*(2 + exp(z)) - exp(z)"}}));
}

BOOST_AUTO_TEST_CASE(iterations_do_not_grow_with_the_cubes)
{
  for (const int side : {3, 8})
  {
    const Summary summary = solve_in_space(on_cubes(side, 4, example("smooth-cube")));
    BOOST_TEST(summary.phases[0].iterations <= 30U);
    BOOST_TEST(summary.patch_solves == 0U);
  }
}

BOOST_AUTO_TEST_CASE(steeply_graded_cells_cost_few_iterations)
{
  for (const int n_layers : {6, 12})
  {
    std::string lines = "0.5";
    for (int layer = 1; layer <= n_layers; ++layer)
      lines += text(", ", internal::exact_text(0.5 + 0.5 * std::pow(0.25, layer)), ", ",
                    internal::exact_text(0.5 - 0.5 * std::pow(0.25, layer)));
    const Summary summary = solve_in_space(on_cubes(
        2, 2,
        example("smooth-cube", {{"Method/Rows", "monte carlo"},
                                {"Decomposition/Extra cell lines", lines + "; " + lines + ";"}})));
    BOOST_TEST(summary.phases[0].iterations <= 40U);
  }
}

BOOST_AUTO_TEST_CASE(strong_cooling_and_drift_along_a_wall_cost_few_iterations)
{
  for (const Keys &keys :
       {Keys{{"Problem/Transfer coefficient", "1e5"}},
        Keys{{"Domain/Box", "0,0,0; 1,1,0.03"}, {"Problem/Drift", "20; -20; 0"}}})
    BOOST_TEST(
        solve_in_space(on_cubes(3, 6,
                                settings_of(keys, in_cube({{"Problem/Source", "1"},
                                                           {"Problem/Flux boundary", "id < 3"}}))))
            .phases[0]
            .iterations <= 25U);
}

BOOST_AUTO_TEST_CASE(cells_close_in_on_a_singular_edge)
{
  solve_in_space(in_cube("(1 + z)*(x^2 + y^2)^(1/3)*cos(2/3*atan2(x + y, y - x))",
                         {{"Domain/Box", "-1,-1,0; 1,1,1"},
                          {"Domain/Cut-outs", "0,-1,0; 1,0,1"},
                          {"Method/Tolerance", "2e-3"},
                          {"Output/Probes", "-1e-5,1e-5,0.5; -1e-3,0,1; 0.3,0.01,0.2"}}));
}

BOOST_AUTO_TEST_CASE(layers_conduct_in_series_at_any_contrast)
{
  for (const double k : {1e-6, 1e6})
  {
    const double flow = 1 / (0.75 + 0.25 / k);
    const Summary summary =
        solve_in_space(in_cube(text("(min(z, 0.3) + max(0, min(z, 0.55) - 0.3)/", k,
                                    " + max(0, z - 0.55))*", internal::exact_text(flow)),
                               {{"Material sheet/Box", "0,0,0.3; 1,1,0.55"},
                                {"Material sheet/Diffusion", text(k)},
                                {"Problem/Flux boundary", "id < 4"}}));
    check_outflow(summary.boundary_fluxes[4], flow, 1e-4 * flow + 1e-8);
    BOOST_TEST(summary.materials[1].volume == 0.25, boost::test_tools::tolerance(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(a_foil_costs_few_iterations)
{
  for (const char *k : {"1e-3", "1", "1e3"})
    for (const auto &[solver, most] : {std::pair("pddsparse", 30U), {"bddc", 1000U}})
      BOOST_TEST(solve_in_space(on_cubes(3, 3,
                                         in_cube({{"Problem/Boundary values", "z*cos(3*x)*exp(y)"},
                                                  {"Problem/Flux boundary", "id < 4"},
                                                  {"Material foil/Box", "0,0,0.3; 1,1,0.3003"},
                                                  {"Material foil/Diffusion", k},
                                                  {"Method/Solver", solver}})))
                         .phases[0]
                         .iterations <= most,
                 k << solver);
}

BOOST_AUTO_TEST_CASE(a_barrier_between_all_points_is_found)
{
  solve_in_space(in_cube("(z + (1 + erf(1e4*(z - 0.3)))/2)/2",
                         {{"Problem/Diffusion", "1/(1 + 1e4*exp(-1e8*(z - 0.3)^2)/sqrt(pi))"},
                          {"Problem/Flux boundary", "id < 4"},
                          {"Decomposition/Subdomains", "1,1,2"},
                          {"Method/Tolerance", "1e-2"}}));
}

BOOST_AUTO_TEST_CASE(a_faint_narrow_source_heats_a_body_that_is_hardly_cooled)
{
  // Its heat is 1e-6, and all walls together lose 6e-6 for each degree.
  const Summary summary = solve_in_space(
      in_cube({{"Problem/Source",
                "exp(-1e5*((x - 0.37)^2 + (y - 0.52)^2 + (z - 0.61)^2))*(1e5/pi)^1.5*1e-6"},
               {"Problem/Flux boundary", "1"},
               {"Problem/Transfer coefficient", "1e-6"},
               {"Method/Tolerance", "2e-2"}}));
  BOOST_TEST(std::abs(summary.integral - 1. / 6) < summary.budget.total);
}

BOOST_AUTO_TEST_CASE(cells_await_the_layer_where_drift_leaves)
{
  const Summary summary =
      solve_in_space(in_cube("exp(300*(z - 1))", {{"Problem/Drift", "0; 0; 300"},
                                                  {"Problem/Flux boundary", "id < 4"},
                                                  {"Decomposition/Subdomains", "1,1,3"},
                                                  {"Method/Tolerance", "1e-3"},
                                                  {"Output/Probes", "0.5,0.5,0.997"}}));
  BOOST_TEST(summary.dofs < 5000U);
}

BOOST_AUTO_TEST_CASE(a_well_has_its_field_inside_and_on_an_insulated_wall)
{
  solve_in_space(in_cube("1/(4*pi*sqrt(6)*sqrt((x - 0.3)^2 + (y - 0.4)^2/2 + (z - 0.6)^2/3))",
                         {{"Problem/Diffusion", "1; 0; 0; 2; 0; 3"},
                          {"Problem/Point sources", "0.3,0.4,0.6,1"},
                          {"Output/Probes", "0.301,0.4,0.6"}}));
  const Summary summary = solve_in_space(
      in_cube("1/(2*pi*sqrt((x - 0.5)^2 + (y - 0.4)^2 + z^2))",
              {{"Problem/Flux boundary", "id == 4"}, {"Problem/Point sources", "0.5,0.4,0,1"}}));
  check_figure(summary.total_source, 1, 1e-9);
  check_figure(*summary.balance, 0, 1e-3);
}

BOOST_AUTO_TEST_CASE(a_peak_between_all_points_is_found)
{
  const std::string squared = "((x - 0.37)^2 + (y - 0.52)^2 + (z - 0.61)^2)/1e-5";
  solve_in_space(in_cube("exp(-" + squared + ")",
                         {{"Problem/Source", text("1e5*(6 - 4*", squared, ")*exp(-", squared, ")")},
                          {"Method/Tolerance", "1e-2"},
                          {"Output/Probes", "0.37,0.52,0.61; 0.372,0.52,0.61"}}));
}

BOOST_AUTO_TEST_CASE(cells_grow_gradually_from_a_small_heater)
{
  // The potential at the centre of a charged cube, and that of its images, by Madelung's constant.
  const internal::space::Session session(
      in_cube(
          {{"Problem/Source", "max(abs(x - 0.5), abs(y - 0.5), abs(z - 0.5)) < 0.005 ? 1e6 : 0"},
           {"Method/Tolerance", "0.1"},
           {"Output/Probes", "0.5,0.5,0.5"}}),
      MPI_COMM_WORLD);
  const internal::space::Outcome outcome = session.solve();
  const double exact =
      ((3 * std::log(2 + std::sqrt(3.)) - M_PI / 2) / 0.01 - 1.747565) / (4 * M_PI);
  BOOST_TEST(outcome.summary.meets_tolerance);
  BOOST_TEST(std::abs(outcome.probe_values[0] - exact) <= outcome.probe_bars[0]);
  BOOST_TEST(outcome.summary.dofs < 150000U);
}

BOOST_AUTO_TEST_CASE(faint_cooling_sets_the_level_where_cubes_iterate)
{
  for (const char *solver : {"pddsparse", "bddc"})
    for (const char *transfer : {"1e-6", "1e-9"})
      BOOST_TEST_CONTEXT(solver << ", " << transfer)
  solve_in_space(in_cube("1", {{"Problem/Diffusion", "exp(x*y + z)"},
                               {"Problem/Flux boundary", "1"},
                               {"Problem/Transfer coefficient", transfer},
                               {"Problem/Flux", transfer},
                               {"Method/Solver", solver},
                               {"Method/Tolerance", "1e-2"}}));
}

BOOST_AUTO_TEST_CASE(a_trap_is_solved_or_named)
{
  // The drift enters through a wall whose faint flux makes all of u.
  const auto channel = [](const double peclet, const char *solver)
  {
    return in_cube(text("exp(-", peclet, "*x) - 1"),
                   {{"Problem/Drift", text(-peclet, "; 0; 0")},
                    {"Problem/Flux boundary", "id != 0"},
                    {"Problem/Flux", text("id == 1 ? -", peclet, "*exp(-", peclet, ") : 0")},
                    {"Method/Solver", solver},
                    {"Method/Tolerance", "1e-2"}});
  };
  for (const char *solver : {"pddsparse", "bddc"})
    BOOST_TEST_CONTEXT(solver) solve_in_space(channel(15, solver));
  solve_in_space(
      settings_of({{"Problem/Reaction", "1e-6"}, {"Problem/Source", "1e-6*(exp(-20*x) - 1)"}},
                  channel(20, "pddsparse")));
  solve_in_space(settings_of({{"Problem/Diffusion", "1 + 1e-30*u^2"}}, channel(18, "pddsparse")));
  const Summary summary =
      internal::space::Session(channel(40, "pddsparse"), MPI_COMM_WORLD).solve().summary;
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  BOOST_TEST(summary.warnings.back().find("wall through which drift enters") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_quenched_cube_follows_its_series)
{
  const Summary summary = solve_in_space(in_cube({{"Problem/Initial values", "1"},
                                                  {"Time/End", "0.05"},
                                                  {"Time/Output times", "0.01"},
                                                  {"Method/Tolerance", "3e-3"},
                                                  {"Output/Probes", "0.5,0.5,0.5; 0.1,0.5,0.8"}}));
  check_figure(summary.history.at(0).probes[1], 0.43826865239, 3e-3);
  check_figure(summary.history.at(1).probes[0], 0.46065701102, 3e-3);
}

BOOST_AUTO_TEST_CASE(nonlinear_terms_hold_at_rest_and_in_time)
{
  // Kirchhoff's transform of u is harmonic, and the top radiates.
  solve_in_space(in_cube("sqrt(1 + x + 2*y*z)", {{"Problem/Diffusion", "u"},
                                                 {"Problem/Initial values", "1"},
                                                 {"Problem/Flux boundary", "id == 5"},
                                                 {"Problem/Flux", "y + (1 + x + 2*y)^2 - u^4"}}));
  // Fisher's equation has this front.
  solve_in_space(in_cube("(1 + exp((x + 2*y + 2*z)/3 - 5*t))^-2",
                         {{"Problem/Source", "6*u*(1 - u)"},
                          {"Problem/Initial values", "(1 + exp((x + 2*y + 2*z)/3))^-2"},
                          {"Time/End", "0.3"},
                          {"Method/Tolerance", "1e-4"}}));
}

BOOST_AUTO_TEST_CASE(cells_that_are_too_coarse_fall_short_and_say_so)
{
  const internal::space::Session session(
      settings_of({{"Method/Tolerance", "1e-8"}}, on_cubes(2, 3, example("smooth-cube"))),
      MPI_COMM_WORLD);
  const internal::space::Outcome outcome = session.solve();
  BOOST_TEST(!outcome.summary.meets_tolerance);
  BOOST_TEST(outcome.summary.warnings.back().find("raise Subdomains") != std::string::npos);
  BOOST_TEST(largest_error(session, outcome.solution) <= outcome.summary.budget.total);
}

BOOST_AUTO_TEST_CASE(what_three_dimensions_do_not_take_is_refused_with_its_key)
{
  for (const auto &[keys, words] : std::vector<std::pair<Keys, std::string>>{
           {{{"Domain/Shape", "polygon"}}, "Domain/Shape: three dimensions take no polyhedra"},
           {{{"Domain/Shape", "mesh"}}, "Domain/Shape: three dimensions take no meshes"},
           {{{"Method/Scheme", "defect"}}, "Method/Scheme"},
           {{{"Method/Scheme", "three phases"}}, "Method/Scheme"},
           {{{"Decomposition/Knots per side", "8"}}, "Knots per side"},
           {{{"Domain/Coordinates", "axisymmetric"}}, "Domain/Coordinates"},
           {{{"Material a/Tag", "1"}}, "Material a"},
           {{{"Material a/Box", "0,0; 1,1"}}, "Material a/Box"},
           {{{"Output/Probes", "0.5,0.5"}}, "Output/Probes"},
           {{{"Output/Probes", "0.5,0.5,2"}}, "Output/Probes"},
           {{{"Decomposition/Subdomains", "2,2"}}, "Decomposition/Subdomains"},
           {{{"Decomposition/Subdomains", "2000,2000,2000"}}, "of memory"},
           {{{"Problem/Diffusion", "1; 0; 1"}}, "Problem/Diffusion"},
           {{{"Problem/Diffusion", "1; 2; 0; 1; 0; 1"}}, "Problem/Diffusion"},
           {{{"Problem/Drift", "1; 0"}}, "Problem/Drift"},
           {{{"Problem/Source", "log(z - 0.5)"}}, "Problem/Source"},
           {{{"Problem/Point sources", "0.5,0.5,1"}}, "x,y,z,rate"},
           {{{"Problem/Point sources", "0.5,0.5,0,1"}}, "lies on a wall with given values"},
           {{{"Problem/Flux boundary", "1"}}, "not unique"},
           {{{"Problem/Flux boundary", "id != 0"}, {"Domain/Cut-outs", "0.4,0,0; 0.6,1,1"}},
            "not unique"},
           {{{"Problem/Flux boundary", "x + y < 0.7"}}, "changes within a wall"},
           {{{"Domain/Cut-outs", "0,0,0; 1,1,1"}}, "leave nothing"},
           {{{"Domain/Cut-outs", "2,2,2; 3,3,3"}}, "takes nothing"},
           {{{"Domain/Cut-outs", "0,0,0; .5,.5,1 | .5,.5,0; 1,1,1"}}, "touch only along an edge"},
           {{{"Material a/Level set", "x^2 + y^2 + z^2 - 0.5"},
             {"Material b/Level set", "(x - 1)^2 + y^2 + z^2 - 0.5"}},
            "its surface meets"}})
    BOOST_TEST_CONTEXT(words) check_refusal_in_space(keys, words);
}

BOOST_AUTO_TEST_SUITE_END()
