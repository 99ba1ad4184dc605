// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/expression/common_parts.h>

#include <cctype>
#include <map>
#include <set>

namespace PDDSparse::internal
{
namespace
{
bool is_in_name(const char letter)
{
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// The text is rewritten with each part as a mark and its number, so equal parts get equal text.
class Parts
{
public:
  explicit Parts(const std::string &expression)
  {
    std::vector<std::string> open(1);
    for (const char letter : expression)
    {
      std::string name;
      while (letter == '(' && !open.back().empty() && is_in_name(open.back().back()))
      {
        name.insert(name.begin(), open.back().back());
        open.back().pop_back();
      }
      if (letter == '(')
        open.push_back(name);
      if (letter != ' ')
        open.back() += letter;
      if (letter != ')' || open.size() == 1)
        continue;
      const auto [entry, is_new] = numbers.try_emplace(open.back(), texts.size());
      if (is_new)
        texts.push_back(open.back());
      open.pop_back();
      open.back() += mark + std::to_string(entry->second) + mark;
    }
    texts.push_back(open.back());
  }

  WithCommonParts rewritten() const
  {
    std::vector<int> n_uses(texts.size(), 0);
    for (const std::string &text : texts)
      substitute(text, [&](const std::size_t part) { return std::to_string(++n_uses[part]); });

    WithCommonParts result;
    std::vector<std::string> spellings;
    std::set<std::string> varying = {"x", "y"};
    for (std::size_t part = 0; part < texts.size(); ++part)
    {
      spellings.push_back(
          substitute(texts[part], [&](const std::size_t inner) { return spellings[inner]; }));
      if (n_uses[part] < 2 || !mentions(spellings.back(), varying))
        continue;
      const std::string name = prefix_of_parts + std::to_string(part);
      result.expression += name + "=" + spellings.back() + ",";
      result.temporaries.push_back(name);
      varying.insert(name);
      spellings.back() = name;
    }
    result.expression += spellings.back();
    return result;
  }

private:
  template <typename Spelling>
  static std::string substitute(const std::string &text, const Spelling &spelling)
  {
    std::string result;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == mark)
      {
        result += spelling(std::stoul(text.substr(i + 1, 12)));
        i = text.find(mark, i + 1);
      }
      else
        result += text[i];
    return result;
  }

  static bool mentions(const std::string &text, const std::set<std::string> &names)
  {
    std::string name;
    for (const char letter : text + " ")
      if (is_in_name(letter))
        name += letter;
      else if (names.count(name) > 0)
        return true;
      else
        name.clear();
    return false;
  }

  static constexpr char mark = '#';
  std::map<std::string, std::size_t> numbers;
  std::vector<std::string> texts;
};
} // namespace

WithCommonParts share_common_parts(const std::string &expression)
{
  return Parts(expression).rewritten();
}
} // namespace PDDSparse::internal
