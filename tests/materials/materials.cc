// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../files/grids.h"
#include "checks.h"

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
Settings inclusion_of(const double contrast, const tests::Keys &keys)
{
  return tests::settings_of(
      keys, tests::example("inclusion", {{"Problem/Constants",
                                          text("k=", contrast, ", a=0.4, x0=0.1, y0=-0.05")}}));
}

/// Four squares between a hot and a cold side, which conduct as the root of the contrast.
Settings checkerboard_of(const double contrast, const double tolerance)
{
  return tests::settings_of(
      {{"Problem/Diffusion", text("if((x - 0.5)*(y - 0.5) > 0, ", contrast, ", 1)")},
       {"Problem/Boundary values", "1 - x"},
       {"Problem/Flux boundary", "id >= 2"},
       {"Method/Tolerance", text(tolerance)},
       {"Output/Probes", "0.3, 0.4; 0.7, 0.6"}});
}

/// An ellipse of half axes a and b in a uniform field across it, with probes on its outside.
Settings crack_of(const double b, const double contrast, const double angle, const double tolerance)
{
  constexpr double a = 0.19;
  const std::string along = "(cos(angle)*(x - 0.4) + sin(angle)*(y - 0.51))";
  const std::string across = "(cos(angle)*(y - 0.51) - sin(angle)*(x - 0.4))";
  const std::string level = "(" + along + "/a)^2 + (" + across + "/b)^2 - 1";
  // The half axes of the ellipse through a point that has the same foci.
  const std::string major = text("((sqrt((", along, " - c)^2 + ", across, "^2) + sqrt((", along,
                                 " + c)^2 + ", across, "^2))/2)");
  const std::string minor = "sqrt(" + major + "^2 - c^2)";
  const std::string gain = "(a + b)/(b + k*a)";
  Settings settings = tests::solved_by(
      text(across, "*if(", level, " < 0, ", gain, ", 1 + (", gain, " - 1)*b/", minor, "*(a + b)/(",
           major, " + ", minor, "))"),
      {{"Problem/Constants", text("a=", a, ", b=", b, ", c=", exact_text(std::sqrt(a * a - b * b)),
                                  ", k=", contrast, ", angle=", angle)},
       {"Material crack/Level set", level},
       {"Material crack/Diffusion", "k"},
       {"Method/Tolerance", text(tolerance)}});
  for (int k = 1; k < 100; ++k)
    for (const double tip : {-a, a})
    {
      const double s = tip * (1 - std::pow(0.9, k));
      const double t = 1.01 * b * std::sqrt(1 - s * s / (a * a));
      settings.output.probes.push_back({0.4 + s * std::cos(angle) - t * std::sin(angle),
                                        0.51 + s * std::sin(angle) + t * std::cos(angle)});
    }
  return settings;
}

/// k is 1 left of x = 0.37, and 50 from there on.
const std::string two_layers = "y + if(x < 0.37, x, 0.37 + (x - 0.37)/50)";
} // namespace

BOOST_AUTO_TEST_SUITE(materials)

BOOST_AUTO_TEST_CASE(every_solver_takes_an_inclusion_of_any_contrast)
{
  for (const double contrast : {1e-6, 1e-2, 1e6})
    for (const char *solver : tests::solvers_of_materials)
    {
      const Outcome outcome = tests::Setting(inclusion_of(contrast, {{"Method/Solver", solver}}))
                                  .check_tolerance(text(solver, " at ", contrast));
      if (solver == std::string("pddsparse") || solver == std::string("bddc"))
        BOOST_TEST(outcome.summary.phases.back().iterations < 40U, solver << " at " << contrast);
    }
  tests::Setting(inclusion_of(1e3, {{"Decomposition/Elements", "deal.II"}}))
      .check_tolerance("deal.II");
}

BOOST_AUTO_TEST_CASE(rounding_does_not_move_an_island_that_conducts_well)
{
  tests::Setting(inclusion_of(1e6, {{"Method/Tolerance", "1e-8"}})).check_tolerance("the island");
}

BOOST_AUTO_TEST_CASE(a_thin_layer_may_run_anywhere_across_the_squares)
{
  // s crosses the layer, and the other term runs along it.
  const std::string s = "(0.6*x + 0.8*y - 0.61)";
  for (const double k : {1e-6, 1e6})
  {
    const Outcome outcome =
        tests::Setting(
            tests::solved_by(text("0.8*x - 0.6*y + ", std::min(1., 1e3 * k), "*(", s, " + (1/", k,
                                  " - 1)*max(0, min(", s, ", 0.001)))"),
                             {{"Material layer/Level set", "abs(" + s + " - 0.0005) - 0.0005"},
                              {"Material layer/Diffusion", text(k)},
                              {"Output/Probes", "0.35, 0.5004"},
                              {"Method/Tolerance", "1e-6"}}))
            .check_tolerance(text("k = ", k));
    BOOST_TEST(outcome.summary.phases.back().iterations < 40U);
  }
}

BOOST_AUTO_TEST_CASE(a_thin_lens_may_slant_or_wind)
{
  for (const auto &[middle, width] : std::vector<std::pair<std::string, double>>{
           {"0.1*x", 5e-4}, {"0", 1e-4}, {"0.1*sin(9*x)", 1e-5}})
  {
    // A shear keeps the ellipse's area.
    const Summary summary =
        tests::Setting(tests::solved_by("exp(x)*sin(y)", {{"Material lens/Level set",
                                                           text("((x - 0.45)/0.2)^2 + ((y - 0.5 - ",
                                                                middle, ")/", width, ")^2 - 1")},
                                                          {"Method/Tolerance", "1e-6"}}))
            .check_tolerance(middle)
            .summary;
    BOOST_TEST(std::abs(summary.materials.at(1).volume / (M_PI * 0.2 * width) - 1) <= 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(the_tolerance_holds_on_a_crack_up_to_its_tips)
{
  tests::Setting(crack_of(5e-4, 1e-3, 0.64, 1e-4)).check_tolerance("a tight tolerance");
  for (const double angle : {0.3, 1.1, 1.9, 2.72})
    tests::Setting(crack_of(3e-4, 1e-5, angle, 6e-3)).check_tolerance(text("the angle ", angle));
}

BOOST_AUTO_TEST_CASE(every_way_to_place_a_material_gives_the_same_solution)
{
  const std::pair<std::string, std::string> own = {"Material right/Diffusion", "50"};
  for (const tests::Keys &keys :
       std::vector<tests::Keys>{{{"Material right/Box", "0.37,-1; 2,2"}, own},
                                {{"Material right/Vertices", "0.37,0; 0.37,1; 1,1; 1,0"}, own},
                                {{"Material right/Level set", "0.37 - x"}, own},
                                {{"Problem/Diffusion", "if(x < 0.37, 1, 50)"}},
                                {{"Problem/Diffusion", "1 + 49*(x^3 > 0.37^3)"}},
                                {{"Material all/Box", "0,0; 1,1"},
                                 {"Material all/Diffusion", "50"},
                                 {"Material later/Box", "0,0; 0.37,1"}}})
    tests::Setting(
        tests::settings_of({{"Method/Tolerance", "1e-9"}}, tests::solved_by(two_layers, keys)))
        .check_tolerance(keys[0].first + " = " + keys[0].second);
}

BOOST_AUTO_TEST_CASE(a_material_has_all_its_own_terms)
{
  // Both sides have the flux 1 across x = 0.4.
  tests::Setting(
      tests::solved_by("if(x < 0.4, x, 0.4 + (x - 0.4)/4 + (x - 0.4)^2)",
                       {{"Material right/Box", "0.4,0; 1,1"},
                        {"Material right/Diffusion", "4; 1; 2"},
                        {"Material right/Drift", "3; y"},
                        {"Material right/Reaction", "2"},
                        {"Material right/Source",
                         "-8 + 3*(0.25 + 2*(x - 0.4)) + 2*(0.4 + (x - 0.4)/4 + (x - 0.4)^2)"},
                        {"Method/Tolerance", "1e-8"}}))
      .check_tolerance("all terms");
}

BOOST_AUTO_TEST_CASE(the_roof_of_iso_10211_has_the_published_values)
{
  const tests::Setting roof(tests::example("bridge"));
  const Outcome outcome = roof.solve();
  BOOST_TEST(outcome.summary.meets_tolerance);
  const Vector published = {7.1, 0.8, 7.9, 6.3, 0.8, 16.4, 16.3, 16.8, 18.3};
  for (std::size_t k = 0; k < published.size(); ++k)
    BOOST_TEST(std::abs(roof.values_at_probes(outcome).at(k) - published[k]) <= 0.1);
  BOOST_TEST(std::abs(outcome.summary.boundary_fluxes.at(3).outflow - 9.5) <= 0.1);
}

BOOST_AUTO_TEST_CASE(a_checkerboard_conducts_as_the_root_of_its_contrast)
{
  const tests::Setting board(checkerboard_of(9, 1e-3));
  const Outcome outcome = board.solve();
  BOOST_TEST(outcome.summary.meets_tolerance);
  tests::check_outflow(outcome.summary.boundary_fluxes.at(1), 3, 0.02);
  // A half turn takes u to 1 - u.
  const Vector values = board.values_at_probes(outcome);
  BOOST_TEST(std::abs(values[0] + values[1] - 1) <= 2e-3);
}

BOOST_AUTO_TEST_CASE(a_junction_that_no_cells_resolve_falls_short)
{
  BOOST_TEST(!tests::Setting(checkerboard_of(1e6, 1e-2)).solve().summary.meets_tolerance);
}

BOOST_AUTO_TEST_CASE(a_corner_may_pinch_another_zone_in_two)
{
  for (const tests::Keys &keys :
       std::vector<tests::Keys>{{{"Material a/Level set", "(x - 0.7)^2 + (y - 0.4)^2 - 0.25"},
                                 {"Material b/Box", "0.3,0.1; 0.7,0.5"}},
                                {{"Material a/Vertices", "0.4,0; 0.6,0.3; 0.3,0.4"}}})
    tests::Setting(
        tests::settings_of({{"Method/Tolerance", "1e-7"}}, tests::solved_by("exp(x)*sin(y)", keys)))
        .check_tolerance(keys[0].second);
}

BOOST_AUTO_TEST_CASE(a_pipe_may_rest_on_a_slab_that_lies_any_way)
{
  const auto at_angle = [](const double angle)
  {
    const std::string along = text("(x*cos(", angle, ") + y*sin(", angle, "))");
    const std::string up = text("(y*cos(", angle, ") - x*sin(", angle, "))");
    const tests::Setting setting(
        tests::settings_of({{"Domain/Shape", "level set"},
                            {"Domain/Level set", "x^2 + y^2 - 1"},
                            {"Domain/Box", "-1.1,-1.2; 1.3,1.1"},
                            {"Problem/Boundary values", along + " + " + up},
                            {"Material slab/Level set", up + " + 0.4"},
                            {"Material slab/Diffusion", "3"},
                            {"Material pipe/Level set", "x^2 + y^2 - 0.16"},
                            {"Material pipe/Diffusion", "10"},
                            {"Method/Tolerance", "1e-4"}}));
    const Summary summary = setting.solve().summary;
    BOOST_TEST(summary.meets_tolerance);
    BOOST_TEST(setting.domain->interior().cusps.size() == 2U);
    return summary.materials.at(2).least.value().value;
  };
  const double level = at_angle(0);
  BOOST_TEST(std::abs(at_angle(0.6) - level) <= 2e-4);
}

BOOST_AUTO_TEST_CASE(a_contact_that_carries_the_flow_falls_short)
{
  const Summary summary =
      tests::Setting(
          tests::settings_of({{"Problem/Boundary values", "x"},
                              {"Problem/Flux boundary", "id >= 2"},
                              {"Material left/Level set", "(x - 0.1)^2 + (y - 0.45)^2 - 0.09"},
                              {"Material left/Diffusion", "1e6"},
                              {"Material right/Box", "0.4,0; 1,1"},
                              {"Material right/Diffusion", "1e6"},
                              {"Method/Tolerance", "1e-2"}}))
          .solve()
          .summary;
  BOOST_TEST_REQUIRE(!summary.meets_tolerance);
  BOOST_TEST(summary.warnings.back().find("two outlines touch at (0.4") != std::string::npos,
             summary.warnings.back());
}

BOOST_FIXTURE_TEST_CASE(a_cell_field_is_constant_on_its_cells, tests::GridFiles)
{
  // Layers in a row, of which two are equal, on cells that no grid of squares follows.
  const Vector k = {1, 1e4, 1e4, 0.01, 3, 1e-2, 7};
  std::string table = "x,y,value\n";
  std::string exact = "0";
  for (std::size_t i = 0; i < k.size(); ++i)
  {
    for (const double y : {0.25, 0.75})
      table += text(exact_text((static_cast<double>(i) + 0.5) / 7), ",", y, ",", k[i], "\n");
    exact += text(" + max(0, min(x - ", i, "/7, 1/7))/", k[i]);
  }
  Settings settings = tests::solved_by(exact, {{"Problem/Cell fields", "k: " + with_text(table)},
                                               {"Problem/Diffusion", "k"},
                                               {"Problem/Flux boundary", "id >= 2"},
                                               {"Method/Tolerance", "1e-7"}});
  const Outcome outcome = tests::Setting(settings).check_tolerance("layers");
  tests::check_outflow(outcome.summary.boundary_fluxes.at(0), 1, 1e-5);

  tests::check_refusal(tests::settings_of({{"Domain/Box", "0,0; 1.1,1"}}, settings),
                       "do not cover the domain");
  tests::check_refusal(tests::settings_of({{"Problem/Form", "generator"}}, settings),
                       "Problem/Diffusion: it jumps");
  with_text("x,y,value\n0.25,0.25,1\n0.75,0.25,\n0.25,0.75,1\n0.75,0.75,2\n");
  tests::check_refusal(settings, "(0.75, 0.25) is in the domain, and has no value");
}

BOOST_AUTO_TEST_CASE(bad_materials_are_refused_by_key)
{
  const std::pair<std::string, std::string> half = {"Material a/Box", "0,0; 0.5,1"};
  for (const auto &[keys, words] : std::vector<std::pair<tests::Keys, std::string>>{
           {{{"Material a/Box", "2,2; 3,3"}}, "Material a/Box: it covers nothing"},
           {{{"Material a/Box", "1,0; 2,1"}}, "Material a/Box: it covers nothing"},
           {{{"Material a/Level set", "x^2 + 1"}}, "Material a/Level set: it covers nothing"},
           {{half, {"Material b/Level set", "x - 0.6"}}, "Material a/Box: it covers nothing"},
           {{{"Material a/Diffusion", "2"}}, "Material a: it is nowhere"},
           {{half, {"Material a/Level set", "x"}}, "Material a: it is placed more than once"},
           {{{"Material a/Tag", "3"}}, "Material a/Tag: it needs a Mesh file"},
           {{{"Material a/Vertices", "0,0; 1,1; 1,0; 0,1"}}, "Material a/Vertices"},
           {{{"Material a/Level set", "sqrt(x - 0.5) - 0.2"}}, "Material a/Level set"},
           {{half, {"Material a/Diffusion", "0"}}, "Material a/Diffusion"},
           {{half, {"Material a/Reaction", "-1"}}, "Material a/Reaction"},
           {{half, {"Material a/Source", "q"}}, "Material a/Source: unknown name 'q'"},
           {{half, {"Material a/Diffusion", "2"}, {"Problem/Form", "generator"}},
            "Material a/Diffusion: it jumps"},
           {{half, {"Method/Scheme", "defect"}}, "Method/Scheme"},
           {{{"Problem/Diffusion", "1 + (x < 0.3)"}, {"Method/Scheme", "three phases"}},
            "Method/Scheme"}})
    tests::check_refusal(tests::settings_of(keys), words);
}

BOOST_AUTO_TEST_SUITE_END()
