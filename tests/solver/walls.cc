// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/solver.h>

#include <numeric>

using namespace PDDSparse;
using namespace PDDSparse::internal;
using tests::Keys;

namespace
{
/// u = exp(x) sin(y), with its own data on every kind of wall.
Settings harmonic(const Keys &keys)
{
  return tests::settings_of(
      keys,
      tests::solved_by("exp(x)*sin(y)",
                       {{"Problem/Transfer coefficient", "1 + x^2"},
                        {"Problem/Flux", "exp(x)*(nx*sin(y) + ny*cos(y) + (1 + x^2)*sin(y))"}}));
}

const std::pair<std::string, std::string> on_defect = {"Monte Carlo/Paths per job", "50"};
const std::vector<Keys> methods = {
    {{"Method/Rows", "monte carlo"}, {"Method/Tolerance", "1e-7"}},
    {{"Method/Rows", "hybrid"}, {"Method/Tolerance", "1e-7"}},
    {on_defect, {"Method/Tolerance", "2e-3"}},
    {on_defect, {"Method/Rows", "hybrid"}, {"Method/Tolerance", "1e-4"}},
    {on_defect, {"Method/Rows", "deterministic"}, {"Method/Tolerance", "1e-7"}},
    {{"Method/Solver", "schur"}, {"Method/Tolerance", "1e-7"}},
    {{"Method/Solver", "bddc"}, {"Method/Tolerance", "1e-7"}},
    {{"Method/Solver", "global"}, {"Method/Tolerance", "1e-7"}}};

const Keys l_shape = {{"Domain/Shape", "polygon"},
                      {"Domain/Vertices", "-1,-1; 0,-1; 0,0; 1,0; 1,1; -1,1"},
                      {"Problem/Flux boundary", "id != 4"},
                      {"Decomposition/Subdomains", "4, 4"}};
} // namespace

BOOST_AUTO_TEST_SUITE(walls)

BOOST_AUTO_TEST_CASE(every_method_meets_its_tolerance)
{
  for (const Keys &method : methods)
  {
    tests::Setting(tests::example("fin", method)).check_tolerance("the fin");
    tests::Setting(tests::example("cylinder", method)).check_tolerance("the cylinder");
    tests::Setting(tests::settings_of(method, harmonic(l_shape)))
        .check_tolerance("walls on grid lines");
  }
}

BOOST_AUTO_TEST_CASE(no_path_is_lost_past_a_corner_or_in_a_square_outside)
{
  // The defect scheme would hide such paths' bias.
  for (const Keys &keys : {l_shape, Keys{{"Problem/Flux boundary", "1"}}})
  {
    const tests::Setting setting(tests::settings_of(
        {{"Method/Scheme", "three phases"}, {"Method/Tolerance", "0.03"}}, harmonic(keys)));
    BOOST_TEST(setting.check_tolerance("three phases").summary.phases.size() <= 5U);
  }
}

BOOST_AUTO_TEST_CASE(the_tolerance_holds_where_a_wall_changes_its_kind)
{
  for (const char *scheme : {"one pass", "defect"})
    for (const char *rows : {"monte carlo", "deterministic"})
      tests::Setting(tests::solved_by("sqrt((sqrt(x^2 + y^2) - x)/2)",
                                      {{"Domain/Box", "-1,0; 1.3,1"},
                                       {"Problem/Flux boundary", "x < 0 && id == 2"},
                                       {"Method/Scheme", scheme},
                                       {"Method/Rows", rows},
                                       {"Method/Tolerance", "2e-3"},
                                       {"Output/Probes", "0,0; -1e-4,0; -0.01,0"}}))
          .check_tolerance(rows);
}

BOOST_AUTO_TEST_CASE(a_huge_transfer_coefficient_holds_the_walls)
{
  for (const char *solver : {"pddsparse", "bddc", "global"})
    tests::Setting(tests::settings_of({{"Problem/Exact solution", "x^2 - y^2 + 1"},
                                       {"Problem/Flux boundary", "1"},
                                       {"Problem/Transfer coefficient", "1e12"},
                                       {"Problem/Flux", "1e12*(x^2 - y^2 + 1) + 2*x*nx - 2*y*ny"},
                                       {"Method/Solver", solver},
                                       {"Method/Tolerance", "1e-6"}}))
        .check_tolerance(solver);
}

BOOST_AUTO_TEST_CASE(outflows_lie_within_their_bars_and_balance_the_source)
{
  // With K = 1 + x and u = x^2 y + y^2 the source integrates to -5.
  const Vector exact = {0, -2, 7. / 12, -43. / 12};
  for (const char *where : {"0", "id == 1 || id == 2"})
    for (const Keys &method : methods)
    {
      const Summary summary =
          tests::Setting(
              tests::settings_of(
                  method, tests::solved_by(
                              "x^2*y + y^2",
                              {{"Problem/Diffusion", "1 + x"},
                               {"Problem/Source", "-2*y - 4*x*y - 2 - 2*x"},
                               {"Problem/Flux boundary", where},
                               {"Problem/Flux",
                                where[0] == '0' ? "0" : "(1 + x)*(2*x*y*nx + (x^2 + 2*y)*ny)"}})))
              .solve()
              .summary;
      double sum = 0;
      double bars = 1e-9;
      BOOST_TEST_REQUIRE(summary.boundary_fluxes.size() == 4U);
      for (const Summary::BoundaryFlux &flux : summary.boundary_fluxes)
      {
        BOOST_TEST(std::abs(flux.outflow - exact[flux.id]) <= *flux.error_bar + 1e-9,
                   where << ", id " << flux.id << ": " << flux.outflow);
        sum += flux.outflow;
        bars += *flux.error_bar;
      }
      BOOST_TEST(std::abs(sum + 5) <= bars);
      BOOST_TEST(bars < 30 * std::stod(method.back().second));
    }
}

BOOST_AUTO_TEST_CASE(the_library_takes_walls_by_id_and_gives_the_flux)
{
  Functions<2> functions;
  functions.flux_walls_by_id[1] = {make_function<2>([](const dealii::Point<2> &) { return 3; }),
                                   make_function<2>([](const dealii::Point<2> &) { return 1; })};
  functions.flux_walls_by_id[2] = {};
  functions.flux_walls_by_id[3] = {
      make_function<2>([](const dealii::Point<2> &) { return dealii::Point<2>(2, 0); }), nullptr};
  Solver<2> solver(
      tests::settings_of({{"Problem/Diffusion", "2"}, {"Method/Rows", "deterministic"}}),
      MPI_COMM_WORLD, functions);
  BOOST_TEST(solver.solve().integral == 0.5, boost::test_tools::tolerance(1e-8));
  BOOST_TEST(solver.evaluate({{1, 0.3}})[0].flux[0] == -2, boost::test_tools::tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(ill_posed_walls_are_refused_by_name)
{
  const auto check = [](const Keys &keys, const std::string &words)
  { tests::check_throws([&] { const tests::Setting setting(tests::settings_of(keys)); }, words); };
  check({{"Problem/Flux boundary", "1"}}, "Flux boundary: it covers every wall");
  check({{"Problem/Flux boundary", "x > 0"},
         {"Domain/Shape", "level set"},
         {"Domain/Box", "-2,-1; 2,1"},
         {"Domain/Level set", "(abs(x) - 1)^2 + y^2 - 0.5"}},
        "of the part round (1");
  check({{"Problem/Flux boundary", "1"}, {"Problem/Transfer coefficient", "x - 0.1"}},
        "Transfer coefficient: it is");
  check({{"Problem/Flux", "1"}}, "Flux: it would do nothing");
  check({{"Problem/Flux boundary", "sin(1e9*x) > 0"}}, "flickers");
  check({{"Problem/Flux boundary", "id == 1"}, {"Monte Carlo/Integrator", "walk on spheres"}},
        "Rows = hybrid");
  const tests::Setting held_by_reaction(tests::settings_of({{"Problem/Flux boundary", "1"},
                                                            {"Problem/Reaction", "2"},
                                                            {"Problem/Source", "6"},
                                                            {"Problem/Exact solution", "3"}}));
  held_by_reaction.check_tolerance("reaction alone");
}

BOOST_AUTO_TEST_SUITE_END()
