// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/expression/expression.h>

#include <deal.II/base/function_parser.h>

#include <random>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
const Constants some_constants = {{"k", 1.25}, {"id", 3}, {"nx", -2}, {"_part_0", 7}};

double our_value(const std::string &expression, const Point &point,
                 const Constants &constants = some_constants)
{
  return parse_field("Key", expression, {constants}, WallVariables::id_and_normal)
      .at(0)
      .value(point, {});
}

void check_same_value(const std::string &expression, const Point &point,
                      const Constants &constants = some_constants)
{
  dealii::FunctionParser<2> theirs;
  theirs.initialize("x,y", expression, constants);
  const double expected = theirs.value({point[0], point[1]});
  const double value = our_value(expression, point, constants);
  BOOST_TEST((value == expected || std::abs(value - expected) <= 1e-9 * (1 + std::abs(expected)) ||
              (std::isnan(value) && std::isnan(expected))),
             expression << " is " << value << ", and not " << expected);
}

/// Of all that both parsers know. Conditions are 0 or 1, and parts repeat.
class RandomExpressions
{
public:
  std::string next()
  {
    parts.clear();
    return number(4);
  }

private:
  std::string one_of(const std::vector<std::string> &words)
  {
    return words[random() % words.size()];
  }
  std::string blank() { return one_of({"", "", " ", "\t "}); }

  std::string condition(const int depth)
  {
    if (depth > 0 && random() % 2 == 0)
      return condition(depth - 1) + one_of({" & ", "|", " && ", "||"}) + condition(depth - 1);
    return "(" + number(depth - 1) + one_of({"<", " <= ", ">", ">=", " == ", "!="}) +
           one_of({"0.377", "1.2345"}) + ")";
  }

  std::string number(const int depth)
  {
    if (!parts.empty() && random() % 4 == 0)
      return one_of(parts);
    const auto inner = [&] { return number(depth - 1); };
    std::string result;
    switch (depth <= 0 ? 0 : 1 + random() % 6)
    {
    case 0:
      return one_of({"x", "y", "k", "2", ".5", "3.e-1", "1E1", "_e"});
    case 1:
      result = one_of({"sin", "cos", "atan", "tanh", "asinh", "exp", "sqrt", "abs", "sign", "log",
                       "ln", "log2", "log10", "erfc", "cot", "csc", "sec", "asin", "cosh"}) +
               blank() + "(" + inner() + ")";
      break;
    case 2:
      result = one_of({"int", "rint", "ceil", "floor"}) + "(0.123 + atan(" + inner() +
               " > 0.377 ? 5*x : y))";
      break;
    case 3:
      result = one_of({"pow", "min", "max", "atan2", "sum", "avg"}) + blank() + "(" + inner() +
               "," + blank() + inner() + ")";
      break;
    case 4:
      result = "if" + blank() + "(" + condition(depth - 1) + ", " + inner() + ", " + inner() + ")";
      break;
    case 5:
      result = "(" + condition(depth - 1) + " ? " + inner() + " : " + inner() + ")";
      break;
    default:
      result = "(" + one_of({"", "-", "+"}) + inner() +
               one_of({" + ", "-", "*", " / ", "^", "*-"}) + inner() + ")";
    }
    return parts.emplace_back(result);
  }

  std::mt19937 random{1};
  std::vector<std::string> parts;
};
} // namespace

BOOST_AUTO_TEST_SUITE(expression)

BOOST_AUTO_TEST_CASE(random_expressions_have_the_values_of_function_parser)
{
  RandomExpressions expressions;
  for (int trial = 0; trial < 2000; ++trial)
    check_same_value(expressions.next(), {0.3 + trial / 4111., 0.9 - trial / 3001.}, {{"k", 1.25}});
}

BOOST_AUTO_TEST_CASE(so_do_odd_ones)
{
  std::string long_sum = "x";
  while (long_sum.size() < 19900)
    long_sum += "+sin(y)";
  for (const std::string &odd : std::vector<std::string>{
           "x = 2*y", "(x = 3) + sin(x + y)*sin(x + y)", "sin(x)*(x = y)*sin(x)", "x +\n y\r\n",
           "x*y;", "id*x + nx", "_part_0*sin(x)*sin(x)",
           std::string(3000, '(') + "x" + std::string(3000, ')'), long_sum})
    check_same_value(odd, {0.3, 0.8});
  check_same_value("_pi*x", {0.3, 0.8}, {{"_pi", 3}});
}

BOOST_AUTO_TEST_CASE(a_condition_holds_unless_it_is_zero)
{
  // FunctionParser rounds it first.
  for (const char *condition : {"if(x, 1, 0)", "x & y", "x | 0*y", "x && y"})
    BOOST_TEST(our_value(condition, {0.3, 0.8}) == 1, condition);
}

BOOST_AUTO_TEST_CASE(chance_and_stray_commas_are_refused)
{
  tests::check_throws([] { our_value("rand()", {}); }, "'rand'");
  tests::check_throws([] { our_value("rand_seed(1)", {}); }, "'rand_seed'");
  tests::check_throws([] { our_value("1,5*x", {}); }, "comma");
}

BOOST_AUTO_TEST_CASE(a_run_takes_line_breaks_and_warns_of_an_assignment)
{
  Settings settings;
  settings.problem.source = "if(x = 1,\n   1, 0)";
  const Summary summary = tests::Setting(settings).solve().summary;
  BOOST_TEST(summary.integral == 0.035144, boost::test_tools::tolerance(1e-3));
  BOOST_TEST_REQUIRE(summary.warnings.size() == 1U);
  BOOST_TEST(summary.warnings[0].find("Problem/Source: '=' assigns") == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
