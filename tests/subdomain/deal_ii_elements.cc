// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../problems.h"

#include <pddsparse/solver.h>
#include <pddsparse/subdomain/cell_tree.h>
#include <pddsparse/subdomain/tensor_mesh.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
Settings with_deal_ii(const Settings &settings, tests::Keys keys = {})
{
  keys.emplace_back("Decomposition/Elements", "deal.II");
  return tests::settings_of(keys, settings);
}

double relative_gap(Vector values, const Vector &expected)
{
  add(-1, expected, values);
  return largest_magnitude(values) / largest_magnitude(expected);
}

/// Every term varies, and two walls are cooled or heated. u = sin(2x) cos(y) + x.
Settings with_every_term()
{
  const std::string u = "(sin(2*x)*cos(y) + x)";
  const std::string dx = "(2*cos(2*x)*cos(y) + 1)";
  const std::string dy = "(-sin(2*x)*sin(y))";
  return tests::solved_by(
      u, {{"Problem/Diffusion", "2 + x; 0.5; 1 + y"},
          {"Problem/Drift", "1; -2*x"},
          {"Problem/Reaction", "1 + y"},
          {"Problem/Source", "(9 + 4*x + y)*sin(2*x)*cos(y) + 2*cos(2*x)*sin(y) - (1 + 2*x)*" + dy +
                                 " + (1 + y)*" + u},
          {"Problem/Flux boundary", "id == 1 || (id == 3 && x > 0.4)"},
          {"Problem/Transfer coefficient", "3*(id == 1)"},
          {"Problem/Flux", "nx*((2 + x)*" + dx + " + 0.5*" + dy + ") + ny*(0.5*" + dx +
                               " + (1 + y)*" + dy + ") + 3*(id == 1)*" + u}});
}
} // namespace

BOOST_AUTO_TEST_SUITE(elements)

BOOST_AUTO_TEST_CASE(the_fast_elements_give_the_equations_of_fe_values)
{
  for (const char *name : {"divergence", "generator", "layer"})
    for (const int degree : {1, 2, 7})
    {
      const tests::Setting setting(tests::example(name, {{"Problem/Source", "exp(x*y)"}}));
      TensorMesh mesh({setting.domain->bounding_box(), {2, 3}}, degree, 2);
      mesh.add_cut(0, 1, 0.03);
      mesh.add_cut(1, 0, 0.7);
      mesh.add_cut(1, 0, 0.71);
      const auto fast =
          mesh.builder(*setting.problem, Settings::Elements::automatic)({1, 0}, false);
      const auto reference =
          mesh.builder(*setting.problem, Settings::Elements::deal_ii)({1, 0}, false);

      BOOST_TEST(relative_gap(fast->schur_complement().values(),
                              reference->schur_complement().values()) < 1e-11);
      BOOST_TEST(relative_gap(fast->condensed_load(), reference->condensed_load()) < 1e-11);
      Vector trace;
      for (const TraceNode &node : fast->trace())
        trace.push_back(std::cos(3 * node.at[0] + node.at[1]));
      BOOST_TEST(relative_gap(fast->solve(trace, true), reference->solve(trace, true)) < 1e-11);
    }
}

BOOST_AUTO_TEST_CASE(a_polynomial_is_exact_across_hanging_nodes_and_walls_of_each_kind)
{
  // One cell is four levels finer than the square beside it, and deal.II must split its neighbours.
  const tests::Setting setting(
      with_deal_ii(tests::solved_by("x^2*y + y", {{"Problem/Diffusion", "2; 0.5; 1"},
                                                  {"Problem/Drift", "1; 0"},
                                                  {"Problem/Source", "2*x*y - 4*y - 2*x"},
                                                  {"Problem/Flux boundary", "id == 3 && x > 0.3"},
                                                  {"Problem/Transfer coefficient", "2"},
                                                  {"Problem/Flux", "3*(x^2 + 1) + x"},
                                                  {"Decomposition/Subdomains", "2, 2"},
                                                  {"Decomposition/Subdomain degree", "3"},
                                                  {"Decomposition/Subdomain cells", "1"},
                                                  {"Decomposition/Refined cells", "0.49,0.76,4"},
                                                  {"Method/Solver", "global"}})));
  const Outcome outcome = setting.solve();
  BOOST_TEST(setting.largest_error(outcome.solution) < 1e-10);
  BOOST_TEST(outcome.summary.integral == 2. / 3, boost::test_tools::tolerance(1e-10));
  const Vector outflows = {0.5, -3, 4. / 3, -11. / 6};
  for (const Summary::BoundaryFlux &flux : outcome.summary.boundary_fluxes)
    BOOST_TEST(flux.outflow == outflows[flux.id], boost::test_tools::tolerance(1e-9));
  const Sample sample = outcome.solution.samples_at_own({{0.47, 0.77}})[0];
  BOOST_TEST(distance(sample.gradient, {2 * 0.47 * 0.77, 0.47 * 0.47 + 1}) < 1e-9);
}

BOOST_AUTO_TEST_CASE(every_solver_meets_its_tolerance_with_flux_walls)
{
  for (const tests::Keys &keys : {tests::Keys{{"Method/Tolerance", "1e-7"}},
                                  {{"Method/Solver", "schur"}, {"Method/Tolerance", "1e-5"}},
                                  {{"Method/Solver", "bddc"}, {"Method/Tolerance", "1e-5"}},
                                  {{"Method/Solver", "global"}, {"Method/Tolerance", "1e-5"}},
                                  {{"Method/Scheme", "defect"}, {"Method/Rows", "hybrid"}},
                                  {{"Method/Scheme", "defect"},
                                   {"Method/Rows", "deterministic"},
                                   {"Method/Tolerance", "1e-4"}}})
  {
    const Summary summary = tests::Setting(with_deal_ii(with_every_term(), keys))
                                .check_tolerance(keys[0].second)
                                .summary;
    BOOST_TEST((summary.elements == "deal.II" && summary.warnings.empty()));
  }
}

BOOST_AUTO_TEST_CASE(whole_squares_join_cut_ones_with_a_warning)
{
  const Settings triangle =
      tests::settings_of({{"Method/Tolerance", "1e-6"}}, tests::on_polygon("0,0; 1,0; 1,1"));
  BOOST_TEST(tests::Setting(triangle).solve().summary.elements == "cut");
  const Summary summary =
      tests::Setting(with_deal_ii(triangle)).check_tolerance("a triangle").summary;
  BOOST_TEST_REQUIRE(summary.warnings.size() == 1U);
  BOOST_TEST(summary.warnings[0].find("Elements: walls cut 4 of the 10 squares") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(cells_close_in_on_a_corner)
{
  const std::string u = "(x^2 + y^2)^(1/3)*sin(2/3*(atan2(y - x, -x - y) + 3*pi/4))";
  const Settings corner =
      tests::solved_by(u, {{"Domain/Shape", "polygon"},
                           {"Domain/Vertices", "0,0; 0,1; -1,1; -1,-1; 1,-1; 1,0"},
                           {"Method/Tolerance", "1e-3"},
                           {"Output/Probes", "-0.001,-0.001"}});
  BOOST_TEST(
      tests::Setting(with_deal_ii(corner)).check_tolerance("a corner").summary.warnings.empty());
}

BOOST_AUTO_TEST_CASE(a_further_load_keeps_the_factors)
{
  for (const char *flux_walls : {"0", "id == 2"})
  {
    Solver<2> solver(with_deal_ii(tests::solved_by(
        "exp(x)*cos(y)", {{"Problem/Flux boundary", flux_walls}, {"Method/Tolerance", "1e-4"}})));
    solver.keep_operators();
    solver.solve();
    const Summary summary =
        solver.solve({"wave", "2*sin(x)*cos(y)", "sin(x)*cos(y)", {}, "sin(x)*cos(y)"});
    BOOST_TEST((summary.reuses_operators && summary.phases.back().error->max <= 1e-4));
  }
}

BOOST_AUTO_TEST_SUITE_END()
