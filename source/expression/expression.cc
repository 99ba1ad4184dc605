// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/expression/common_parts.h>
#include <pddsparse/expression/expression.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <muParser.h>
#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
/// muParser's own limit.
constexpr std::size_t length_limit = mu::MaxLenExpression - 1;
/// Finding the common parts takes memory as the square of the number of brackets.
constexpr std::ptrdiff_t most_brackets_to_share = 2000;
const char *const name_letters = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";

/// muParser itself, since FunctionParser prints its errors, reads "1,5" as 5, and offers rand().
class Parser
{
public:
  Parser(const std::string &expression, const Names &names,
         const std::vector<std::string> &temporaries = {})
    : parts(temporaries.size())
  {
    for (std::size_t i = 0; i < parts.size(); ++i)
      parser.DefineVar(temporaries[i], &parts[i]);
    parser.ClearConst();
    Constants constants = names.constants;
    constants.insert({{"_pi", M_PI}, {"_e", M_E}});
    for (const auto &[name, value] : constants)
      parser.DefineConst(name, value);
    for (std::size_t i = 0; i < names.variables.size(); ++i)
      if (constants.count(names.variables[i]) == 0)
        parser.DefineVar(names.variables[i], &arguments[i]);
    samples.reserve(names.fields.size());
    for (const auto &[name, field] : names.fields)
      parser.DefineVar(name, &samples.emplace_back(field, 0.).second);

    // The functions that deal.II's users know.
    parser.DefineFun(
        "if", +[](double condition, double yes, double no) { return condition != 0 ? yes : no; });
    parser.DefineFun(
        "int", +[](double a) { return std::round(a); });
    parser.DefineFun(
        "ceil", +[](double a) { return std::ceil(a); });
    parser.DefineFun(
        "floor", +[](double a) { return std::floor(a); });
    parser.DefineFun(
        "cot", +[](double a) { return 1 / std::tan(a); });
    parser.DefineFun(
        "csc", +[](double a) { return 1 / std::sin(a); });
    parser.DefineFun(
        "sec", +[](double a) { return 1 / std::cos(a); });
    parser.DefineFun(
        "log", +[](double a) { return std::log(a); });
    parser.DefineFun(
        "pow", +[](double a, double b) { return std::pow(a, b); });
    parser.DefineFun(
        "erf", +[](double a) { return std::erf(a); });
    parser.DefineFun(
        "erfc", +[](double a) { return std::erfc(a); });
    spelling = with_known_spellings(expression);
    parser.SetExpr(spelling);
    for (auto &sample : samples)
    {
      const mu::varmap_type &used = parser.GetUsedVar();
      if (std::none_of(used.begin(), used.end(),
                       [&](const auto &variable) { return variable.second == &sample.second; }))
        sample.first = nullptr;
    }
  }

  Parser(const Parser &) = delete;
  Parser &operator=(const Parser &) = delete;

  double value(const Expression::Arguments &given)
  {
    arguments = given;
    for (auto &[field, sample] : samples)
      sample = field ? field({given[0], given[1]}) : 0;
    return parser.Eval();
  }

  /// Evaluates the expression without reading any field.
  double trial_value() { return parser.Eval(); }
  int n_results() const { return parser.GetNumResults(); }
  bool is_constant() const { return parser.GetUsedVar().empty(); }

  /// With each name in the letter case in which it is defined.
  std::string spelling;

private:
  std::string with_known_spellings(std::string expression) const
  {
    std::vector<std::string> names;
    const auto add_names = [&](const auto &definitions)
    {
      for (const auto &entry : definitions)
        names.push_back(entry.first);
    };
    add_names(parser.GetVar());
    add_names(parser.GetConst());
    add_names(parser.GetFunDef());
    for (std::size_t first = expression.find_first_of(name_letters); first != std::string::npos;)
    {
      const std::string word =
          expression.substr(first, expression.find_first_not_of(name_letters, first) - first);
      std::vector<std::string> matches;
      if (std::find(names.begin(), names.end(), word) == names.end())
        std::copy_if(names.begin(), names.end(), std::back_inserter(matches),
                     [&](const std::string &name) { return boost::iequals(name, word); });
      // pi and Pi are one constant; k and K may be two.
      if (matches.size() == 1 || (!matches.empty() && word == "PI"))
        expression.replace(first, word.size(), matches.back());
      first = expression.find_first_of(name_letters, first + word.size());
    }
    return expression;
  }

  mu::Parser parser;
  Expression::Arguments arguments{};
  /// The fields that the expression uses, and their values.
  std::vector<std::pair<std::function<double(const Point &)>, double>> samples;
  std::vector<double> parts;
};

/// In muParser's spelling. Throws std::invalid_argument on what it would misread.
std::string normalised(std::string expression)
{
  // The last two are a typeset minus and times.
  for (const auto &[typed, meant] :
       {std::pair("**", "^"), {"\xE2\x88\x92", "-"}, {"\xC3\x97", "*"}})
    boost::replace_all(expression, typed, meant);
  std::string result;
  for (const char letter : expression)
  {
    const bool is_blank = std::isspace(static_cast<unsigned char>(letter)) != 0;
    // muParser would stop at some, and skip others.
    if (!is_blank && std::iscntrl(static_cast<unsigned char>(letter)) != 0)
      throw std::invalid_argument("an expression holds a control character");
    if (letter == '(')
      result.erase(result.find_last_not_of(' ') + 1);
    // deal.II writes && and || with one sign.
    if (letter == '&' || letter == '|')
      result.append(!result.empty() && result.back() == letter ? 0 : 2, letter);
    else
      result += is_blank ? ' ' : letter;
  }
  if (result.empty())
    throw std::invalid_argument("an expression is empty");
  if (result.size() > length_limit)
    throw std::invalid_argument(
        text("an expression is past the limit of ", length_limit, " characters"));
  return result;
}

std::string cause_of(const mu::ParserError &error)
{
  const std::string &token = error.GetToken();
  const std::string name = token.substr(0, token.find_first_of(" ()+-*/^,<>=?:"));
  if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !name.empty())
    return "unknown name '" + name + "'";
  return error.GetMsg().substr(0, 200);
}

bool may_share_parts(const std::string &expression, const Names &names)
{
  const auto is_like_a_part = [](const auto &entry)
  { return boost::starts_with(entry.first, prefix_of_parts); };
  return !has_assignment(expression) &&
         std::count(expression.begin(), expression.end(), '(') <= most_brackets_to_share &&
         std::none_of(names.constants.begin(), names.constants.end(), is_like_a_part) &&
         std::none_of(names.fields.begin(), names.fields.end(), is_like_a_part);
}
} // namespace

struct Expression::Parsers : tbb::enumerable_thread_specific<std::unique_ptr<Parser>>
{
  using enumerable_thread_specific::enumerable_thread_specific;
};

Expression::Expression(const std::string &typed, const Names &names)
try
{
  PDDSPARSE_ASSERT(names.variables.size() <= std::tuple_size_v<Arguments>);
  Parser parser(normalised(typed), names);
  constant = parser.trial_value();
  if (parser.n_results() != 1)
    throw std::invalid_argument("a comma stands outside a function's arguments; write decimals "
                                "with a point, and ';' between components");
  if (parser.is_constant())
    return;

  WithCommonParts shared = {parser.spelling, {}};
  if (may_share_parts(parser.spelling, names))
    if (WithCommonParts rewritten = share_common_parts(parser.spelling);
        rewritten.expression.size() <= length_limit)
      shared = std::move(rewritten);
  parsers = std::make_shared<Parsers>(
      [shared, names]
      { return std::make_unique<Parser>(shared.expression, names, shared.temporaries); });
}
catch (const mu::ParserError &error)
{
  throw std::invalid_argument(cause_of(error));
}

double Expression::value(const Arguments &arguments) const
{
  return parsers ? parsers->local()->value(arguments) : constant;
}

bool has_assignment(const std::string &expression)
{
  std::string rest = expression;
  for (const char *comparison : {"==", "<=", ">=", "!="})
    boost::replace_all(rest, comparison, "");
  return rest.find('=') != std::string::npos;
}

bool is_valid_name(const std::string &name)
{
  return name != "x" && name != "y" && name.find_first_not_of("0123456789") == 0 &&
         name.size() <= mu::MaxLenIdentifier &&
         name.find_first_not_of(name_letters) == std::string::npos;
}
} // namespace PDDSparse::internal
