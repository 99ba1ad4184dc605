// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
const tests::Keys unit_disk = {{"Domain/Shape", "level set"},
                               {"Domain/Box", "-1.2,-1.2; 1.2,1.2"},
                               {"Domain/Level set", "x^2 + y^2 - 1"}};

/// Checks the integral of a source over the domain, as one cell.
void check_integral(const std::string &source, const double expected, const tests::Keys &keys = {})
{
  const tests::Setting setting(
      tests::settings_of(keys, tests::settings_of({{"Problem/Source", source}})));
  const Load &load = setting.problem->load();
  double integral = 0;
  for (const Region &region : regions_in(*setting.domain, setting.domain->bounding_box()))
  {
    const FittedRule rule =
        fitted_rule(load.source().data(), *setting.domain, region, 10, {1e-8 * expected})
            .value_or(FittedRule::plain(region, 8));
    integral += dot(rule.weights, load.source().values(rule.points));
  }
  BOOST_TEST(std::abs(integral / expected - 1) < 1e-6,
             source << " gives " << integral << ", not " << expected);
}

void check_refused(const tests::Keys &keys, const std::string &words)
{
  tests::check_throws([&] { tests::Setting(tests::settings_of(keys)); }, words);
}
} // namespace

BOOST_AUTO_TEST_SUITE(search)

BOOST_AUTO_TEST_CASE(narrow_sources_have_their_true_integrals_at_any_place)
{
  std::mt19937 random(1);
  const auto uniform = [&] { return static_cast<double>(random()) / 4294967296.; };
  for (int trial = 0; trial < 12; ++trial)
  {
    const double a = trial == 0 ? 0.5 : 0.3 + 0.4 * uniform();
    const double b = trial == 0 ? 0.5 : 0.3 + 0.4 * uniform();
    const double w = 0.02 * std::pow(1e-4, uniform());
    const tests::Keys keys = {{"Problem/Constants", text("a=", exact_text(a), ", b=", exact_text(b),
                                                         ", w=", exact_text(w))}};
    const std::string r2 = "((x - a)^2 + (y - b)^2)";
    check_integral(r2 + " < w^2", M_PI * w * w, keys);
    // The other branch is infinite at the middle, where it does not hold.
    check_integral("if(" + r2 + " < w^2, 1, 1e-30/" + r2 + ")", M_PI * w * w, keys);
    check_integral("exp(-" + r2 + "/w^2)", M_PI * w * w, keys);
    check_integral("max(0, 1 - " + r2 + "/w^2)", M_PI * w * w / 2, keys);
    check_integral("a - w < x < a + w", 2 * w, keys);
    check_integral("abs(y - b - 0.3*(x - a)) < w", 2 * w, keys);
    check_integral("abs(sqrt(" + r2 + ") - 0.2) < w", 0.8 * M_PI * w, keys);
    check_integral("abs(x - a + y - b) < w && abs(x - a - y + b) < 2*w", 4 * w * w, keys);
    check_integral("max(abs(x - a), abs(y - b)) < w", 4 * w * w, keys);
    check_integral("1/cosh(min(abs(x - a)/w, 300))^2", 2 * w, keys);
  }
}

BOOST_AUTO_TEST_CASE(so_do_singular_periodic_and_tangent_ones)
{
  check_integral("if((x - 0.4)^2 + (y - 0.55)^2 < 0.01, ((x - 0.4)^2 + (y - 0.55)^2)^(-0.25), 0)",
                 4 * M_PI / 3 * std::pow(0.1, 1.5));
  check_integral("sin(6*pi*x)*sin(4*pi*y) > 0", 0.5);
  check_integral("20*x - floor(20*x) < 0.001", 0.001);
  check_integral("1 + sin(200*x + 1)^2*sin(20*pi*y)", 1);
  // A lens that lies between any two lines of a coarse rule.
  check_integral("y - 0.4 > (x - 0.3)^2 && y - 0.4 < 1e-6", 4e-9 / 3);
}

BOOST_AUTO_TEST_CASE(so_do_those_on_a_curved_wall)
{
  check_integral("x^2 + y^2 < 1", M_PI, unit_disk);
  check_integral("x > 0.5", M_PI / 3 - std::sqrt(3.) / 4, unit_disk);
  // What the curvature takes from half a disk.
  check_integral("(x - 0.6)^2 + (y - 0.8)^2 < 1e-6", M_PI / 2 * 1e-6 - 1e-9 / 3, unit_disk);
}

BOOST_AUTO_TEST_CASE(smooth_data_need_no_rule_and_no_fine_lattice)
{
  const tests::Setting setting(tests::example("divergence"));
  BOOST_TEST(is_plain(setting.problem->load().source().all_data(), *setting.domain,
                      {{0, 0}, {0.25, 0.25}}, 8, setting.survey->quadrature_goal(1e-10)));
  BOOST_TEST(setting.survey->lattice().n_points() < Lattice::fine);
}

BOOST_AUTO_TEST_CASE(bad_data_are_found_however_narrow)
{
  const std::string spot = "((x - 0.3)^2 + (y - 0.6)^2)";
  for (const auto &[diffusion, words] :
       tests::Keys{{"1 + (" + spot + " < 1e-6)", "jumps at (0."},
                   {"if(abs(x - 0.5) < 1e-5, 1e-3, 1)", "jumps at (0."},
                   {"if(x < 0.5, 1, 2)", "jumps at (0.5,"},
                   {"if(x < 0.437, 1, 160)", "jumps at (0.437,"},
                   {"exp(3*x) + 0.01*((x - 0.5)^2 + (y - 0.5)^2 < 0.001)", "jumps"}})
    check_refused({{"Problem/Form", "generator"}, {"Problem/Diffusion", diffusion}}, words);
  check_refused({{"Problem/Diffusion", "1 - 2*exp(-1e10*" + spot + ")"}}, "positive definite");
  check_refused({{"Problem/Reaction", "1 - 2*exp(-1e10*" + spot + ")"}}, "negative");
}

BOOST_AUTO_TEST_CASE(a_continuous_coefficient_is_never_called_a_jump)
{
  for (const char *diffusion :
       {"2 + tanh(1e7*(x - 0.4))", "if(x < 0.3, 1, 1 + 50*(x - 0.3))", "1 + max(0, y - 0.7)^0.1",
        "1 + 1e3*exp(-1e8*(x - y - 0.1)^2)", "2 + sin(3000*x)", "1 + (x > 2)"})
    BOOST_CHECK_NO_THROW(tests::Setting(tests::settings_of({{"Problem/Diffusion", diffusion}})));
}

BOOST_AUTO_TEST_CASE(a_narrow_reaction_makes_the_solution_unique)
{
  BOOST_CHECK_NO_THROW(tests::Setting(
      tests::settings_of({{"Problem/Flux boundary", "1"},
                          {"Problem/Reaction", "1e8*((x - 0.3)^2 + (y - 0.6)^2 < 1e-8)"}})));
}

BOOST_AUTO_TEST_CASE(narrow_patches_of_a_wall_are_found)
{
  const std::string patch = "(id == 2 && abs(x - 0.3) < 1e-5)";
  const tests::Setting held(tests::settings_of({{"Problem/Boundary values", patch}}));
  const std::vector<BoundaryJump> &jumps = held.problem->load().boundary_jumps();
  BOOST_TEST_REQUIRE(jumps.size() == 2U);
  BOOST_TEST(std::abs(std::abs(jumps[0].point[0] - jumps[1].point[0]) - 2e-5) < 1e-14);

  const tests::Setting contact(tests::settings_of({{"Problem/Flux boundary", "1 - " + patch}}));
  BOOST_TEST(contact.problem->equation().fixed_length() == 2e-5,
             boost::test_tools::tolerance(1e-9));
  const tests::Setting cooled(tests::settings_of(
      {{"Problem/Flux boundary", "1"}, {"Problem/Transfer coefficient", patch}}));
  BOOST_TEST(cooled.problem->equation().total_transfer() == 2e-5,
             boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_small_hole_is_found_though_the_level_set_gives_no_sign_of_it_nearby)
{
  const tests::Setting setting(tests::settings_of(
      {{"Domain/Level set", "max(x^2 + y^2 - 1, 1 - ((x - 0.3)^2 + (y - 0.2)^2)/1e-8)"}},
      tests::settings_of(unit_disk)));
  BOOST_TEST(setting.domain->loops().size() == 2U);
  BOOST_TEST(!setting.domain->contains({0.3, 0.2}));
}

BOOST_AUTO_TEST_SUITE_END()
