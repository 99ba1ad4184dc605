// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/problem/jumps.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

BOOST_AUTO_TEST_SUITE(problem)

BOOST_AUTO_TEST_CASE(expressions_mean_what_users_expect)
{
  const Constants constants = parse_constants("k=2*3, m=max(k, 1)/2");
  for (const auto &[expression, value] : std::map<std::string, double>{
           {"k + m", 9},
           {"-x**2", -4},
           {"(x + y)^2 - (x+y)*max((x + y), 1)/sqrt(2*(x + y) - 1) + sqrt(2*(x + y) - 1)/3",
            26 - 25. / 3},
           {"log(exp(y))", 3},
           {"LOG(Exp(Y)) \xE2\x88\x92 K*COS(PI)", 9},
           {"sin (pi/2)", 1},
           {"if(x < 1 | y >= 3, 5, 6)", 5},
           {"x == 2 && y != 3", 0}})
    BOOST_TEST(parse_field("Key", expression, {constants})[0].value({2, 3}, {}) == value,
               boost::test_tools::tolerance(1e-15));
  BOOST_TEST(parse_field("Key", "k*pi", {constants})[0].is_constant);
}

BOOST_AUTO_TEST_CASE(bad_data_are_refused_by_name)
{
  const std::vector<std::array<std::string, 3>> mistakes = {
      {"Source", "sin(omega*x)", "Source: unknown name 'omega'"},
      {"Source", "rand()", "'rand'"},
      {"Source", "1,5*x", "comma"},

      {"Source", "", "empty"},
      {"Source", "sqrt(x - 0.5)", "not finite"},
      {"Source", "id", "'id'"},

      {"Source", std::string(20000, '1'), "19999 characters"},
      {"Drift", "1", "needs 2 components"},
      {"Diffusion", "1; 2; 1", "positive definite"},
      {"Diffusion", "x - 0.01", "positive definite"},
      {"Reaction", "x - 0.1", "negative"},
      {"Boundary values", "1/x", "not finite"},
      {"Constants", "x=1", "cannot name"},
      {"Constants", "k=0,5", "decimals"},
      {"Constants", "k=1/0", "not finite"}};
  for (const auto &mistake : mistakes)
    tests::check_throws(
        [&] {
          tests::Setting(tests::settings_of({{"Problem/" + mistake[0], mistake[1]}}));
        },
        mistake[2]);
  tests::check_throws(
      [] {
        tests::Setting(
            tests::settings_of({{"Problem/Form", "generator"}, {"Problem/Reaction", "1"}}));
      },
      "positive");
  tests::check_throws(
      [] {
        tests::Setting(tests::settings_of({{"Output/Probes", "0.5, 1.01"}}));
      },
      "Probes");
}

BOOST_AUTO_TEST_CASE(steep_or_kinked_diffusion_is_no_jump)
{
  for (const char *diffusion :
       {"2 + tanh(500*(x - 0.4))", "1 + abs(x - y)", "1 + sqrt(abs(x - 0.3))", "exp(12*x*y)"})
    BOOST_CHECK_NO_THROW(tests::Setting(tests::settings_of({{"Problem/Diffusion", diffusion}})));
}

BOOST_AUTO_TEST_CASE(a_jump_is_found_on_any_smooth_background)
{
  std::mt19937 random(1);
  const auto uniform = [&] { return static_cast<double>(random()) / 4294967296.; };
  for (int trial = 0; trial < 200; ++trial)
  {
    const double place = trial == 0 ? 0.9995 : uniform();
    const double size = 0.02 + uniform();
    const double frequency = 10 * uniform();
    const auto function = [&](const double x)
    { return std::sin(frequency * x) + (x > place ? size : 0); };
    Vector samples(256);
    for (int i = 0; i < 256; ++i)
      samples[i] = function((i + 0.5) / 256);
    const Vector jumps = find_jumps(function, samples, 1e-6);
    BOOST_TEST_REQUIRE(jumps.size() == 1U);
    BOOST_TEST(std::abs(jumps[0] - place) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_kink_beside_a_sample_is_no_jump)
{
  for (int step = -80; step <= 80; ++step)
  {
    const double place = 100.5 / 256 + step * jump_width / 4;
    for (const double side : {-1, 1})
    {
      const auto function = [&](const double x)
      { return 20 * std::max(0., side * (x - place)) + std::sin(9 * x); };
      Vector samples(256);
      for (int i = 0; i < 256; ++i)
        samples[i] = function((i + 0.5) / 256);
      BOOST_TEST(find_jumps(function, samples, 1e-6).empty(), step);
    }
  }
}

BOOST_AUTO_TEST_CASE(paths_get_the_divergence_of_k_as_drift)
{
  const tests::Setting setting(tests::settings_of(
      {{"Problem/Diffusion", "2 + x^2; x*y/4; 1 + y"}, {"Problem/Drift", "1; x"}}));
  const Point drift = setting.problem->equation().path_drift({0.4, 0.8}, {1e-4, 1e-4});
  BOOST_TEST(drift[0] == 0.8 + 0.1 - 1, boost::test_tools::tolerance(1e-9));
  BOOST_TEST(drift[1] == 0.2 + 1 - 0.4, boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_SUITE_END()
