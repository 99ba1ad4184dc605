// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/expression/branches.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
Expression formula_of(const std::string &typed)
{
  return Expression(typed, {{"x", "y"}, {{"pi", M_PI}}});
}

double value_at(const Expression &expression, const Point &point)
{
  return expression.value({point[0], point[1]});
}

bool is_crossed(const Borders &borders, const Point &from, const Point &to)
{
  for (const auto &[normal, offset] : borders.lines)
    if ((normal[0] * from[0] + normal[1] * from[1] < offset) !=
        (normal[0] * to[0] + normal[1] * to[1] < offset))
      return true;
  return std::any_of(borders.levels.begin(), borders.levels.end(),
                     [&](const Expression &level)
                     { return (value_at(level, from) < 0) != (value_at(level, to) < 0); });
}
} // namespace

BOOST_AUTO_TEST_SUITE(branches)

BOOST_AUTO_TEST_CASE(a_branch_holds_until_a_border_is_crossed)
{
  std::mt19937 random(1);
  const auto uniform = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
  for (const char *typed :
       {"if(y < 0.37, x, 1e-3)", "1 + (abs(x - y) < 0.1)*y", "max(x, y, 0.5) + min(x*y, 0.2)",
        "floor(5*x) + ceil(3*y + x)", "sign(sin(7*x)*sin(9*y))", "2 - ((x - 0.5)*(y - 0.4) > 0)",
        "if(sqrt((x - 0.5)^2 + y^2) < 0.3 || x > 0.9 && y > 0.5, 3, exp(x))",
        "abs(abs(x - 0.5) + abs(y - 0.5) - 0.3)", "rint(4*x*x) + (y > 0.3 + 0.1*cos(8*x))"})
  {
    const Expression whole = formula_of(typed);
    const Borders borders = borders_of(whole, {{0, 0}, {1, 1}}, false);
    int n_kept = 0;
    for (int trial = 0; trial < 500; ++trial)
    {
      const Point from = {0.05 + 0.9 * uniform(), 0.05 + 0.9 * uniform()};
      const Point to = {from[0] + 0.1 * (uniform() - 0.5), from[1] + 0.1 * (uniform() - 0.5)};
      const Expression branch = branch_at(whole, from);
      BOOST_TEST_REQUIRE(!branch.has_branches(), typed);
      BOOST_TEST_REQUIRE(std::abs(value_at(branch, from) - value_at(whole, from)) < 1e-14, typed);
      if (is_crossed(borders, from, to))
        continue;
      ++n_kept;
      BOOST_TEST_REQUIRE(std::abs(value_at(branch, to) - value_at(whole, to)) < 1e-14, typed);
    }
    BOOST_TEST(n_kept > 250, typed);
  }
}

BOOST_AUTO_TEST_CASE(the_sides_of_a_thin_layer_are_solved_for)
{
  const Borders borders = borders_of(formula_of("abs(x - 0.3) < 1e-7"), {{0, 0}, {1, 1}}, false);
  BOOST_TEST(borders.levels.empty());
  for (const double side : {0.3 - 1e-7, 0.3 + 1e-7})
    BOOST_TEST(is_crossed(borders, {side - 1e-12, 0.5}, {side + 1e-12, 0.5}));
}

BOOST_AUTO_TEST_SUITE_END()
