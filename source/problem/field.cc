// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/common_parts.h>
#include <pddsparse/problem/field.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <muParser.h>
#include <tbb/enumerable_thread_specific.h>

#include <cmath>
#include <memory>

namespace PDDSparse::internal
{
namespace
{
constexpr std::size_t length_limit = 19000;
constexpr int nesting_limit = 1000;

const char *const name_letters = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";

/// muParser itself, since FunctionParser prints its errors, reads "1,5" as 5, and offers rand().
class Parser
{
public:
  Parser(const std::string &expression, const Scope &scope,
         const std::vector<std::string> &variables,
         const std::vector<std::string> &temporaries = {})
    : parts(temporaries.size())
  {
    for (std::size_t i = 0; i < parts.size(); ++i)
      parser.DefineVar(temporaries[i], &parts[i]);
    parser.ClearConst();
    for (const auto &[name, value] : scope.constants)
      parser.DefineConst(name, value);
    parser.DefineConst("_pi", M_PI);
    parser.DefineConst("_e", M_E);
    for (std::size_t i = 0; i < variables.size(); ++i)
      parser.DefineVar(variables[i], &arguments.at(i));
    samples.reserve(scope.gridded_data.size());
    for (const auto &[name, field] : scope.gridded_data)
      parser.DefineVar(name, &samples.emplace_back(field.get(), 0.).second);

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

  double value(const Point &point, const OnWall &wall)
  {
    arguments = {point[0], point[1], static_cast<double>(wall.id), wall.normal[0], wall.normal[1]};
    for (auto &[field, sample] : samples)
      sample = field != nullptr ? field->value(point) : 0;
    return parser.Eval();
  }

  /// Evaluates the expression without reading any gridded data.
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
  std::array<double, 5> arguments{};
  /// The gridded data that the expression uses, and their values.
  std::vector<std::pair<const GriddedField *, double>> samples;
  std::vector<double> parts;
};

/// In muParser's spelling. Throws std::invalid_argument on what it would misread.
std::string normalised(std::string expression)
{

  if (trimmed(expression).size() > 4 * length_limit)
    throw std::invalid_argument(
        text("an expression is past the limit of ", length_limit, " characters"));
  // The last two are a typeset minus and times.
  for (const auto &[typed, meant] :
       {std::pair("**", "^"), {"\xE2\x88\x92", "-"}, {"\xC3\x97", "*"}})
    boost::replace_all(expression, typed, meant);
  std::string result;
  int depth = 0;
  for (const char letter : expression)
  {
    const bool is_blank = letter == ' ' || letter == '\t';
    // muParser would stop at some, and skip others.
    if (!is_blank && std::iscntrl(static_cast<unsigned char>(letter)) != 0)
      throw std::invalid_argument("an expression holds a control character");
    depth += (letter == '(' ? 1 : 0) - (letter == ')' ? 1 : 0);
    if (depth > nesting_limit)
      throw std::invalid_argument(text("brackets are nested past the limit of ", nesting_limit));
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
  std::string without_comparisons = result;
  for (const char *comparison : {"==", "<=", ">=", "!="})
    boost::replace_all(without_comparisons, comparison, "");
  if (without_comparisons.find('=') != std::string::npos)
    throw std::invalid_argument("'=' has no place in an expression; write '==' to compare");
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

Component parse_component(const std::string &key, const std::string &typed, const Scope &scope,
                          const std::vector<std::string> &variables)
{
  try
  {
    Parser parser(normalised(typed), scope, variables);
    const std::string &expression = parser.spelling;
    const double value = parser.trial_value();
    if (parser.n_results() != 1)
      throw std::invalid_argument("a comma stands outside a function's arguments; write decimals "
                                  "with a point, and ';' between components");
    if (parser.is_constant())
      return {[value](const Point &, const OnWall &) { return value; }, true};

    WithCommonParts shared = share_common_parts(expression);
    if (shared.expression.size() > length_limit)
      shared = {expression, {}};
    using Parsers = tbb::enumerable_thread_specific<std::unique_ptr<Parser>>;
    const auto parsers = std::make_shared<Parsers>(
        [=] {
          return std::make_unique<Parser>(shared.expression, scope, variables, shared.temporaries);
        });
    return {[parsers](const Point &point, const OnWall &wall)
            { return parsers->local()->value(point, wall); },
            false};
  }
  catch (const mu::ParserError &error)
  {
    throw InputError(key + ": " + cause_of(error));
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(key + ": " + error.what());
  }
}

bool is_free_name(const std::string &name)
{

  for (const char *variable : {"x", "y", "id", "nx", "ny"})
    if (name == variable)
      return false;
  return name.find_first_not_of("0123456789") == 0 && name.size() <= 100 &&
         name.rfind("_part_", 0) != 0 && name.find_first_not_of(name_letters) == std::string::npos;
}
} // namespace

double checked(const char *key, const Component &component, const Point &point, const OnWall &wall)
{
  // Squares of values must not overflow.
  constexpr double largest = 1e120;
  const double value = component.value(point, wall);
  if (!(std::abs(value) <= largest))
    throw InputError(text("Problem/", key, ": the value at ", point_text(point),
                          std::isfinite(value) ? " is past the limit of 1e120" : " is not finite"));
  return value;
}

Constants parse_constants(const std::string &definitions)
{
  const std::string key = "Problem/Constants";
  Constants defined;
  const auto with_pi = [&]
  {
    Constants all = defined;
    all.insert({{"pi", M_PI}, {"Pi", M_PI}});
    return all;
  };
  for (const std::string &definition : split(definitions, ','))
  {
    if (definition.empty())
      continue;
    const std::size_t equals = definition.find('=');
    const std::string name = trimmed(definition.substr(0, equals));
    if (equals == std::string::npos)
      throw InputError(
          text(key, ": '", definition, "' is not name=value; write decimals with a point"));
    if (!is_free_name(name))
      throw InputError(text(key, ": '", name, "' cannot name a constant"));
    const double value =
        parse_component(key, trimmed(definition.substr(equals + 1)), {with_pi()}, {}).value({}, {});
    if (!std::isfinite(value))
      throw InputError(text(key, ": '", name, "' is not finite"));
    if (!defined.emplace(name, value).second)
      throw InputError(text(key, ": '", name, "' is defined twice"));
  }
  return with_pi();
}

Scope make_scope(const Settings::Problem &settings, const Team &team)
{
  Scope scope{parse_constants(settings.constants)};
  for (const auto &[name, file] : settings.fields)
  {
    if (!is_free_name(name) || scope.constants.count(name) > 0)
      throw InputError(text("Problem/Fields: '", name, "' cannot name a field",
                            is_free_name(name) ? ", since it is a constant" : ""));
    scope.gridded_data[name] = std::make_shared<const GriddedField>(
        text("Problem/Fields: ", name, ": ", file), file, team);
  }
  return scope;
}

Field parse_field(const std::string &key, const std::string &expressions, const Scope &scope,
                  const WallVariables wall_variables)
{
  std::vector<std::string> variables = {"x", "y"};
  if (wall_variables != WallVariables::none)
    variables.emplace_back("id");
  if (wall_variables == WallVariables::id_and_normal)
    variables.insert(variables.end(), {"nx", "ny"});
  Field field;
  for (const std::string &expression : split(expressions, ';'))
    field.push_back(parse_component(key, expression, scope, variables));
  return field;
}

Field given_or_parsed(const Field &given, const std::string &name, const std::string &expressions,
                      const Scope &scope, const std::vector<std::size_t> &sizes,
                      const WallVariables wall_variables)
{
  Field field =
      given.empty() ? parse_field("Problem/" + name, expressions, scope, wall_variables) : given;
  if (std::find(sizes.begin(), sizes.end(), field.size()) == sizes.end())
    throw InputError(text("Problem/", name, ": it needs ",
                          sizes.size() > 1 ? text(sizes[0], " or ") : "", sizes.back(),
                          sizes.back() == 1 ? " component" : " components, with ';' between them",
                          ", and has ", field.size()));
  return field;
}

bool is_constant(const Field &field)
{
  return std::all_of(field.begin(), field.end(),
                     [](const Component &component) { return component.is_constant; });
}
} // namespace PDDSparse::internal
