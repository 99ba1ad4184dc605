// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/settings/values.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal::values
{
namespace
{
double finite_number(const std::string &word)
{
  if (const std::optional<double> value = to_number(word))
    return *value;
  const bool has_comma = word.find(',') != std::string::npos;
  throw std::invalid_argument("'" + word + "' is not a finite number" +
                              (has_comma ? "; write decimals with a point" : ""));
}

Lists parse_lists(const std::string &value)
{
  Lists lists;
  for (const std::string &part : split(value, ';'))
  {
    lists.emplace_back();
    if (!part.empty())
      for (const std::string &word : split(part, ','))
        lists.back().push_back(finite_number(word));
  }
  return lists;
}

std::string print_lists(const Lists &lists)
{
  std::vector<std::string> parts;
  for (const std::vector<double> &list : lists)
  {
    std::vector<std::string> numbers(list.size());
    std::transform(list.begin(), list.end(), numbers.begin(), exact_text);
    parts.push_back(joined(numbers, ", "));
  }
  return joined(parts, "; ");
}
} // namespace

Kind<std::string> words()
{
  const auto parse = [](const std::string &value)
  {
    // They could not be written back to a parameter file.
    if (value.find_first_of("#\r\n") != std::string::npos ||
        (!value.empty() && value.back() == '\\'))
      throw std::invalid_argument("a value cannot hold '#' or a line break, or end in a backslash");
    return value;
  };
  return {parse, [](const std::string &value) { return value; }, ""};
}

Kind<std::string> formula()
{
  const auto on_one_line = [](std::string value)
  {
    std::replace_if(
        value.begin(), value.end(),
        [](const char letter) { return letter == '\n' || letter == '\r'; }, ' ');
    return value;
  };
  return {[=](const std::string &value) { return words().parse(on_one_line(value)); }, on_one_line,
          ""};
}

Kind<std::string> path()
{
  return {[](const std::string &value) { return words().parse(unquoted(value)); }, words().print,
          ""};
}

Kind<unsigned> integer(const unsigned least, const unsigned most)
{
  PDDSPARSE_ASSERT(least <= most);
  const std::string range = text("a whole number from ", least, " to ", most);
  return {[=](const std::string &word)
          {
            const double value = finite_number(word);
            if (value < least || value > most || value != std::floor(value))
              throw std::invalid_argument(word + " is not " + range);
            return static_cast<unsigned>(value);
          },
          [](const unsigned value) { return std::to_string(value); }, range};
}

Kind<std::vector<unsigned>> integer_per_axis(const unsigned least, const unsigned most)
{
  PDDSPARSE_ASSERT(least <= most);
  const std::string range =
      text("two or three whole numbers from ", least, " to ", most, ", with commas between them");
  return {[=](const std::string &value)
          {
            const std::vector<std::string> parts = split(value, ',');
            if (parts.size() != 2 && parts.size() != 3)
              throw std::invalid_argument("'" + value + "' is not " + range);
            std::vector<unsigned> counts(parts.size());
            std::transform(parts.begin(), parts.end(), counts.begin(), integer(least, most).parse);
            return counts;
          },
          [](const std::vector<unsigned> &counts)
          {
            std::vector<std::string> parts(counts.size());
            std::transform(counts.begin(), counts.end(), parts.begin(),
                           [](const unsigned count) { return std::to_string(count); });
            return joined(parts, ", ");
          },
          range};
}

Kind<double> number(const double least, const double most)
{
  PDDSPARSE_ASSERT(least <= most);
  const std::string range = text("a number from ", least, " to ", most);
  return {[=](const std::string &word)
          {
            const double value = finite_number(word);
            if (value < least || value > most)
              throw std::invalid_argument(word + " is not " + range);
            return value;
          },
          exact_text, range};
}

Kind<std::vector<double>> numbers(const double least, const double most)
{
  const Kind<double> each = number(least, most);
  return {[=](const std::string &value)
          {
            std::vector<double> list;
            for (const std::string &word : split(value, ','))
              if (!word.empty())
                list.push_back(each.parse(word));
            return list;
          },
          [](const std::vector<double> &list)
          {
            std::vector<std::string> words(list.size());
            std::transform(list.begin(), list.end(), words.begin(), exact_text);
            return joined(words, ", ");
          },
          ""};
}

Kind<Lists> points()
{
  const auto parse = [](const std::string &value)
  {
    Lists lists = parse_lists(value);
    if (lists.back().empty())
      lists.pop_back();
    for (const std::vector<double> &point : lists)
      if (point.size() != 2 && point.size() != 3)
        throw std::invalid_argument(text(
            "a point has ", point.size(),
            " coordinates; write points as x,y; x,y or x,y,z; x,y,z and decimals with a point"));
    return lists;
  };
  return {parse, print_lists, ""};
}

Kind<std::vector<Lists>> rings()
{
  const auto parse = [](const std::string &value)
  {
    std::vector<Lists> result;
    for (const std::string &ring : value.empty() ? std::vector<std::string>() : split(value, '|'))
      result.push_back(points().parse(ring));
    return result;
  };
  const auto print = [](const std::vector<Lists> &all)
  {
    std::vector<std::string> parts(all.size());
    std::transform(all.begin(), all.end(), parts.begin(), print_lists);
    return joined(parts, " | ");
  };
  return {parse, print, ""};
}

Kind<Lists> refinements()
{
  const std::string range =
      text("none, or x,y,level; x,y,level; ... with levels from 1 to ", limits::cell_levels);
  return {[=](const std::string &value)
          {
            Lists lists = folded(value) == "none" ? Lists() : parse_lists(value);
            for (const std::vector<double> &list : lists)
              if (list.size() != 3 || list[2] < 1 || list[2] > limits::cell_levels ||
                  list[2] != std::floor(list[2]))
                throw std::invalid_argument("the value is not " + range);
            return lists;
          },
          [](const Lists &lists) { return lists.empty() ? "none" : print_lists(lists); }, range};
}

Kind<std::map<std::string, std::string>> named_files()
{
  using Files = std::map<std::string, std::string>;
  const auto parse = [](const std::string &value)
  {
    Files files;
    auto last = files.end();
    std::istringstream parts(words().parse(value));
    for (std::string part; std::getline(parts, part, ',');)
    {
      const std::size_t colon = part.find(':');
      const std::string name = trimmed(part.substr(0, colon));
      // A comma that no name follows is part of a path.
      if (last != files.end() &&
          (colon == std::string::npos || name.find('/') != std::string::npos))
      {
        last->second += trimmed("," + part);
        continue;
      }
      if (colon == std::string::npos || unquoted(part.substr(colon + 1)).empty())
        throw std::invalid_argument("'" + trimmed(part) + "' is not of the form name: file");
      if (files.count(name) > 0)
        throw std::invalid_argument("'" + name + "' is named twice; rename one");
      last = files.emplace(name, trimmed(part.substr(colon + 1))).first;
    }
    for (auto &entry : files)
      entry.second = unquoted(entry.second);
    return files;
  };
  const auto print = [](const Files &files)
  {
    std::vector<std::string> parts;
    for (const auto &[name, file] : files)
      parts.push_back(text(name, ": ", file));
    return joined(parts, ", ");
  };
  return {parse, print, ""};
}

Kind<Lists> lines()
{
  const std::string range =
      "none, or x1, x2, ...; y1, y2, ...; and in three dimensions z1, z2, ...";
  return {[=](const std::string &value)
          {
            Lists lists = folded(value) == "none" ? Lists(2) : parse_lists(value);
            if (lists.size() != 2 && lists.size() != 3)
              throw std::invalid_argument("the value is not " + range);
            return lists;
          },
          [](const Lists &lists)
          {
            const bool is_empty = std::all_of(lists.begin(), lists.end(),
                                              [](const auto &list) { return list.empty(); });
            return is_empty ? "none" : print_lists(lists);
          },
          range};
}
} // namespace PDDSparse::internal::values
