// SPDX-License-Identifier: LGPL-2.1-or-later

#include "checks.h"

using namespace PDDSparse;
using namespace PDDSparse::internal;

BOOST_AUTO_TEST_SUITE(figures)

BOOST_AUTO_TEST_CASE(a_wall_is_split_where_its_flow_turns)
{
  // On the right side -du/dx is 0.3 - y. On the top -du/dy is -x.
  for (const auto &[flux_walls, flux] : tests::Keys{{"0", "0"}, {"id == 1", "y - 0.3"}})
  {
    const Summary summary =
        tests::Setting(tests::solved_by("x*(y - 0.3)", {{"Problem/Flux boundary", flux_walls},
                                                        {"Problem/Flux", flux},
                                                        {"Method/Tolerance", "1e-8"}}))
            .solve()
            .summary;
    tests::check_figure(summary.boundary_fluxes.at(1).leaving, 0.045, 1e-6);
    tests::check_figure(summary.boundary_fluxes.at(1).entering, 0.245, 1e-6);
    tests::check_figure(summary.boundary_fluxes.at(3).leaving, 0, 1e-6);
    tests::check_figure(summary.boundary_fluxes.at(3).entering, 0.5, 1e-6);
    tests::check_figure(summary.loops.at(0).flux.leaving, 0.79, 1e-6);
    tests::check_figure(summary.energy.value(), 1. / 3 + 0.37 / 3, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(the_coaxial_lines_energy_is_its_capacitance)
{
  const double capacitance = 2 * M_PI / (1.25 * std::log(2));
  const Summary summary = tests::Setting(tests::example("coaxial")).check_tolerance("line").summary;
  tests::check_figure(summary.energy.value(), capacitance, 1e-3);
  BOOST_TEST_REQUIRE(summary.loops.size() == 2U);
  BOOST_TEST(summary.loops[1].upper[0] == 1., boost::test_tools::tolerance(1e-3));
  tests::check_outflow(summary.loops[0].flux, capacitance, 1e-3);
  tests::check_figure(summary.loops[1].flux.entering, capacitance, 1e-3);
}

BOOST_AUTO_TEST_CASE(sources_outflows_and_what_is_absorbed_balance_in_every_scheme)
{
  for (const auto &[key, method] : tests::Keys{
           {"Method/Scheme", "one pass"}, {"Method/Solver", "bddc"}, {"Method/Scheme", "defect"}})
  {
    BOOST_TEST_INFO_SCOPE(method);
    const Summary summary =
        tests::Setting(tests::solved_by("exp(x)", {{"Problem/Drift", "2; 1"},
                                                   {"Problem/Reaction", "3"},
                                                   {"Problem/Source", "4*exp(x)"},
                                                   {key, method}}))
            .solve()
            .summary;
    tests::check_figure(summary.total_source, 4 * (M_E - 1), 1e-2);
    tests::check_figure(summary.absorbed.value(), 5 * (M_E - 1), 1e-2);
    tests::check_figure(summary.balance.value(), 0, 1e-2);
  }
}

BOOST_AUTO_TEST_CASE(a_material_has_its_mean_and_its_extremes)
{
  // The top lies inside the disk, and the disk's lowest point is at no corner.
  const Summary summary =
      tests::Setting(
          tests::solved_by("1 - (x - 0.43)^2 - (y - 0.54)^2",
                           {{"Problem/Source", "4"},
                            {"Material disk/Level set", "(x - 0.4)^2 + (y - 0.5)^2 - 0.04"},
                            {"Method/Tolerance", "1e-7"}}))
          .solve()
          .summary;
  BOOST_TEST_REQUIRE(summary.materials.size() == 2U);
  const Summary::Material &rest = summary.materials[0];
  const Summary::Material &disk = summary.materials[1];
  BOOST_TEST((rest.name.empty() && disk.name == "disk" && disk.number == 1));
  BOOST_TEST(disk.volume == 0.04 * M_PI, boost::test_tools::tolerance(1e-8));
  tests::check_figure(disk.mean, 1 - 0.02 - 0.0025, 1e-6);
  tests::check_figure(disk.largest.value(), 1, 1e-6);
  tests::check_figure(disk.least.value(), 1 - 0.0625, 1e-6);
  tests::check_figure(rest.largest.value(), 1 - 0.0225, 1e-6);
  tests::check_figure(rest.least.value(), 1 - 0.57 * 0.57 - 0.54 * 0.54, 1e-6);
}

BOOST_AUTO_TEST_CASE(what_is_infinite_or_not_conserved_is_left_out)
{
  const auto summary_of = [](const tests::Keys &keys)
  { return tests::Setting(tests::settings_of(keys)).solve().summary; };
  BOOST_TEST(!summary_of({{"Problem/Boundary values", "id == 3"}}).energy.has_value());
  BOOST_TEST(!summary_of({{"Problem/Form", "generator"}, {"Problem/Diffusion", "1 + x"}})
                  .balance.has_value());
  const Summary::Material pumped =
      summary_of({{"Problem/Point sources", "0.3,0.3,-1"}, {"Material a/Box", "0,0; 0.5,0.5"}})
          .materials.at(1);
  BOOST_TEST((!pumped.least && pumped.largest));
}

BOOST_AUTO_TEST_SUITE_END()
