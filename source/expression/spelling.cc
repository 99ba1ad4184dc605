// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/expression/spelling.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <muParserDef.h>

#include <algorithm>
#include <stdexcept>

namespace PDDSparse::internal
{
namespace
{
/// muParser's own limit.
constexpr std::size_t length_limit = mu::MaxLenExpression - 1;
const char *const name_letters = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";

void check_length(const std::string &expression)
{
  if (expression.size() > length_limit)
    throw std::invalid_argument(
        text("an expression is past the limit of ", length_limit, " characters"));
}

std::string with_plain_signs(std::string expression)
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
      throw std::invalid_argument(
          "an expression holds a control character; type it anew, in plain text");
    if (letter == '(')
      result.erase(result.find_last_not_of(' ') + 1);
    // deal.II writes && and || with one sign.
    if (letter == '&' || letter == '|')
      result.append(!result.empty() && result.back() == letter ? 0 : 2, letter);
    else
      result += is_blank ? ' ' : letter;
  }
  if (result.empty())
    throw std::invalid_argument("an expression is empty; give a value, or leave the key out");
  check_length(result);
  return result;
}

std::string with_known_case(std::string expression, const std::vector<std::string> &names)
{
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

std::string with_chains_spelt_out(const std::string &expression)
{
  /// The last comparison in a bracket, unless something that binds more weakly has followed it.
  struct Comparison
  {
    std::size_t end = 0;
    bool is_order = false;
  };
  std::vector<Comparison> open(1);
  std::string result;
  for (std::size_t i = 0; i < expression.size(); ++i)
  {
    const char letter = expression[i];
    const bool is_order = letter == '<' || letter == '>';
    const bool has_equals =
        (is_order || letter == '=' || letter == '!') && expression[i + 1] == '=';
    if (const Comparison last = open.back(); (is_order || has_equals) && last.end > 0)
    {
      if (!is_order || !last.is_order)
        throw std::invalid_argument("a chain of comparisons holds == or !=; write a == b && b < c "
                                    "if both must hold, or else put one in brackets");
      result += "&&" + result.substr(last.end);
      check_length(result);
    }
    result += letter;
    if (has_equals)
      result += expression[++i];

    if (is_order || has_equals)
      open.back() = {result.size(), is_order};
    else if (letter == '(')
      open.emplace_back();
    else if (letter == ')' && open.size() > 1)
      open.pop_back();
    else if (std::string_view("&|?:,=").find(letter) != std::string_view::npos)
      open.back() = {};
  }
  check_length(result);
  return result;
}
} // namespace

std::string respelt(const std::string &typed, const std::vector<std::string> &names)
{
  return with_chains_spelt_out(with_known_case(with_plain_signs(typed), names));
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
