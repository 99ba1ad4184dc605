// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

using namespace PDDSparse;
using namespace PDDSparse::tests;

namespace
{
/// An eighth of the unit ball, whose planes are insulated. Its curved wall has the id 6.
Settings in_octant(const std::string &exact, const Keys &keys)
{
  return settings_of(keys, in_cube(exact, {{"Domain/Shape", "level set"},
                                           {"Domain/Box", "0,0,0; 1.1,1.1,1.1"},
                                           {"Domain/Level set", "x^2 + y^2 + z^2 - 1"},
                                           {"Problem/Flux boundary", "id < 6"},
                                           {"Method/Tolerance", "1e-3"}}));
}
} // namespace

BOOST_AUTO_TEST_SUITE(curved)

BOOST_AUTO_TEST_CASE(a_ball_has_its_integral)
{
  const Summary summary = solve_in_space(example("ball", {{"Method/Tolerance", "1e-2"}}));
  BOOST_TEST(summary.elements == "cut");
  BOOST_TEST(std::abs(summary.integral - 4 * M_PI / 15) < 1e-4);
  BOOST_TEST(summary.boundary_fluxes.at(0).id == 0);
}

BOOST_AUTO_TEST_CASE(a_cooled_ball_gives_off_its_heat_with_every_solver)
{
  for (const char *solver : solvers_of_materials)
    BOOST_TEST_CONTEXT(solver)
    {
      const Summary summary = solve_in_space(on_cubes(
          2, 3,
          in_octant("2 - x^2 - y^2 - z^2", {{"Problem/Source", "6"},
                                            {"Problem/Flux boundary", "1"},
                                            {"Problem/Transfer coefficient", "2*(id == 6)"},
                                            {"Method/Solver", solver}})));
      BOOST_TEST(summary.budget.total < 1e-4);
      check_outflow(summary.boundary_fluxes.back(), M_PI, 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_core_of_another_material_has_its_own_parabola)
{
  for (const double k : {1e-3, 1e4})
  {
    const Summary summary = solve_in_space(in_octant(
        internal::text("1 - max(x^2 + y^2 + z^2, 0.25) + max(0, 0.25 - x^2 - y^2 - z^2)/", k),
        {{"Problem/Source", "6"},
         {"Material core/Level set", "x^2 + y^2 + z^2 - 0.25"},
         {"Material core/Diffusion", internal::text(k)},
         {"Method/Tolerance", "0.1"}}));
    BOOST_TEST(std::abs(summary.materials.at(1).volume - M_PI / 48) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(a_heated_disc_on_a_flat_wall_gives_all_its_heat)
{
  const Summary summary =
      solve_in_space(on_cubes(2, 3,
                              in_cube({{"Problem/Flux boundary", "id < 5"},
                                       {"Problem/Flux", "id == 4 && x^2 + y^2 < 0.36"}})));
  BOOST_TEST(std::abs(summary.boundary_fluxes.at(5).outflow - 0.09 * M_PI) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_balls_slowest_mode_decays_at_its_rate)
{
  const std::string mode = "sin(pi*sqrt(x^2 + y^2 + z^2 + 1e-20))/sqrt(x^2 + y^2 + z^2 + 1e-20)";
  solve_in_space(in_octant("exp(-pi^2*t)*" + mode, {{"Problem/Initial values", mode},
                                                    {"Problem/Boundary values", "0"},
                                                    {"Time/End", "0.05"},
                                                    {"Method/Tolerance", "3e-2"}}));
}

BOOST_AUTO_TEST_SUITE_END()
