// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/expression/enclosure.h>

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
      result = one_of({"sin",  "cos",  "atan", "tanh", "asinh", "exp",  "sqrt",  "abs",
                       "sign", "log",  "ln",   "log2", "log10", "erfc", "cot",   "csc",
                       "sec",  "asin", "cosh", "tan",  "acos",  "sinh", "acosh", "atanh"}) +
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

Expression compiled(const std::string &typed)
{
  return {typed, {{"x", "y"}, {{"k", 1.25}}}};
}

/// Whether rounding leaves the value some digits, so that two ways to it must agree.
bool is_tame(const Expression &expression, const Point &point)
{
  const expression::Graph &graph = expression.graph();
  for (int node = 0; node < graph.size(); ++node)
  {
    const Expression part(graph, node, {});
    const double value = part.value({point[0], point[1]});
    if (!(std::abs(value) < 1e6 &&
          std::abs(part.value({point[0] + 1e-7, point[1] - 1e-7}) - value) < 1e-4))
      return false;
  }
  return true;
}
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
           "(x < 0.5 ? (y = 2) : (x = 5)) + x*y", "(x > 0.5 ? (y = 2) : (x = 5)) + x*y",
           "(-x)^3 + (-y)^-2", "x^-2.5*y^9", "(x < 0.5) < y", "int(-2.5) + ceil(-x)", "x*y;",
           "id*x + nx", "_part_0*sin(x)*sin(x)",
           std::string(3000, '(') + "x" + std::string(3000, ')'), long_sum})
    check_same_value(odd, {0.3, 0.8});
  check_same_value("_pi*x", {0.3, 0.8}, {{"_pi", 3}});
}

BOOST_AUTO_TEST_CASE(batches_have_the_values_of_single_points_wherever_those_stand)
{
  RandomExpressions expressions;
  std::vector<Point> points;
  for (int i = 0; i < 70; ++i)
    points.push_back({0.3 + i / 141., 0.9 - i / 101.});
  int n_compared = 0;
  for (int trial = 0; trial < 500; ++trial)
  {
    const std::string typed = expressions.next();
    const Expression expression = compiled(typed);
    const Vector values = expression.values(points);
    for (const std::size_t i : {0, 13, 64, 69})
    {
      const double single = expression.value({points[i][0], points[i][1]});
      BOOST_TEST(std::isnan(values[i]) == std::isnan(single), typed);
      if (!is_tame(expression, points[i]))
        continue;
      ++n_compared;
      BOOST_TEST(std::abs(values[i] - single) <= 1e-10 * (1 + std::abs(single)), typed);
      BOOST_TEST(values[i] == expression.values({points[i]})[0], typed);
    }
  }
  BOOST_TEST(n_compared > 500);
}

BOOST_AUTO_TEST_CASE(derivatives_are_the_limits_of_differences)
{
  RandomExpressions expressions;
  int n_compared = 0;
  for (int trial = 0; trial < 1000; ++trial)
  {
    const std::string typed = expressions.next();
    const Expression expression = compiled(typed);
    const Point point = {0.31 + trial / 4111., 0.9 - trial / 3001.};
    const int axis = trial % 2;
    const double slope = expression.derivative(axis)->value({point[0], point[1]});
    if (!is_tame(expression, point) || std::isnan(slope))
      continue;
    const auto value_at = [&](const double step)
    {
      const Point near = moved(point, step, oriented(axis, 1., 0.));
      return expression.value({near[0], near[1]});
    };
    ++n_compared;
    BOOST_TEST(std::abs((value_at(1e-7) - value_at(-1e-7)) / 2e-7 - slope) <=
                   1e-4 * (1 + std::abs(slope) + std::abs(value_at(0))),
               typed);
  }
  BOOST_TEST(n_compared > 300);
}

BOOST_AUTO_TEST_CASE(ranges_hold_all_values_and_slopes)
{
  RandomExpressions expressions;
  std::mt19937 random(2);
  const auto uniform = [&] { return static_cast<double>(random()) / 4294967296.; };
  int n_compared = 0;
  for (int trial = 0; trial < 3000; ++trial)
  {
    const std::string typed = expressions.next();
    const Expression expression = compiled(typed);
    const Point centre = {3 * uniform() - 1, 3 * uniform() - 1};
    const Box box = Box{centre, centre}.grown(std::pow(1e-3, uniform()));
    const Enclosure found = enclose(expression.graph(), {}, arguments_in(box), 8).back();
    const Expression along_x = *expression.derivative(0);
    for (int k = 0; k < 10; ++k)
      if (const Point point = {box.at(0, uniform()), box.at(1, uniform())};
          is_tame(expression, point))
      {
        ++n_compared;
        const double value = expression.value({point[0], point[1]});
        const double slope = along_x.value({point[0], point[1]}) * box.width(0) / 2;
        BOOST_TEST(in(value, widen(found.value, 1e-9 * (1 + std::abs(value)))), typed);
        BOOST_TEST(
            (std::isnan(slope) || in(slope, widen(found.slopes[0], 1e-9 * (1 + std::abs(slope))))),
            typed);
      }
  }
  BOOST_TEST(n_compared > 5000);
}

BOOST_AUTO_TEST_CASE(only_what_samples_could_miss_is_unseen)
{
  const auto unseen = [](const char *typed) {
    return enclose(compiled(typed).graph(), {}, arguments_in({{0, 0}, {1, 1}}), 10).back().unseen;
  };
  for (const char *smooth : {"sin(3*x + y)*exp(x*y)/(2 + x)", "abs(x + 1)",
                             "if(x > 2, 1/(x - y), y)", "x >= 0", "x^2 - x + y^2 - y", "x == 0.5"})
    BOOST_TEST((unseen(smooth) == Point{0, 0}), smooth);
  // On any background, and along the axis on which it is narrow.
  for (const char *narrow : {"100*sin(x + y) + 3*exp(-((y - 0.3)/1e-7)^2)",
                             "x + 3*(abs(y - 0.3) < 1e-7)", "1.5*tanh(1e4*(y - 0.3)) + x"})
  {
    BOOST_TEST(unseen(narrow)[0] == 0, narrow);
    BOOST_TEST(unseen(narrow)[1] == 3, boost::test_tools::tolerance(1e-9));
  }
}

BOOST_AUTO_TEST_CASE(a_chain_of_comparisons_means_what_it_says)
{
  for (const auto &[chain, meant] : std::map<std::string, std::string>{
           {"0.2 < x < 0.4", "0.2 < x && x < 0.4"},
           {"if(0.6 >= 2*max(x, 0.1) > 0.3 | y > 9, 5, 7)", "if(0.6 >= 2*x && 2*x > 0.3, 5, 7)"},
           {"0 < x <= y < 0.35 ? 2 : x < y", "(0 < x && x <= y && y < 0.35) ? 2 : (x < y)"},
           {"0.5 < (0.2 < x < 0.4) < 2", "0.2 < x && x < 0.4"}})
    for (const double x : {-0.1, 0.1, 0.25, 0.3, 0.5})
      BOOST_TEST(our_value(chain, {x, 0.3}) == our_value(meant, {x, 0.3}), chain << " at " << x);
  tests::check_throws([] { our_value("x < y == 1", {}); }, "a == b && b < c");
  std::string nested = "x";
  for (int depth = 0; depth < 60; ++depth)
    nested = "(0 < " + nested + " < 1)";
  tests::check_throws([&] { our_value(nested, {}); }, "19999 characters");
}

BOOST_AUTO_TEST_CASE(a_condition_holds_unless_it_is_zero)
{
  // FunctionParser rounds it first.
  for (const char *condition : {"if(x, 1, 0)", "x & y", "x | 0*y", "x && y", "0.3 && 0.8"})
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
