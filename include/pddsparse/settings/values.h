// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The kinds of value that a key can have.

#include <pddsparse/base/text.h>

#include <functional>
#include <map>
#include <stdexcept>
#include <utility>

namespace PDDSparse::internal::values
{
template <typename T>
struct Kind
{
  /// Throws std::invalid_argument with the cause.
  std::function<T(const std::string &)> parse;
  std::function<std::string(const T &)> print;
  /// What is allowed, for the help text.
  std::string range;
};

using Lists = std::vector<std::vector<double>>;

Kind<std::string> words();
/// The same, but a line break counts as a space.
Kind<std::string> formula();
/// It may stand in quotes.
Kind<std::string> path();
Kind<unsigned> integer(unsigned least, unsigned most);
Kind<std::vector<unsigned>> integer_per_axis(unsigned least, unsigned most);
/// From `least` to `most`.
Kind<double> number(double least, double most);
/// "a, b, ...", or nothing. Each is from `least` to `most`.
Kind<std::vector<double>> numbers(double least, double most);
/// "x,y; x,y; ...", the same with z, or nothing.
Kind<Lists> points();
/// Lists of points, with '|' between them.
Kind<std::vector<Lists>> rings();
/// "x,y,level; ...", or "none".
Kind<Lists> refinements();
/// "x1, x2, ...; y1, y2, ...", perhaps with a list for z, or "none".
Kind<Lists> lines();
/// "name: file, name: file, ...", or nothing.
Kind<std::map<std::string, std::string>> named_files();

template <typename T>
Kind<T> choice(const std::vector<std::pair<std::string, T>> &options)
{
  std::vector<std::string> names;
  names.reserve(options.size());
  for (const auto &option : options)
    names.push_back(option.first);
  const std::string range = "one of " + joined(names, ", ");
  return {[=](const std::string &value)
          {
            for (const auto &option : options)
              if (folded(option.first) == folded(value))
                return option.second;
            throw std::invalid_argument("'" + value + "' is not " + range);
          },
          [=](const T &value)
          {
            for (const auto &option : options)
              if (option.second == value)
                return option.first;
            return std::string("unknown");
          },
          range};
}

template <typename T>
Kind<std::vector<T>> or_empty(const Kind<std::vector<T>> &kind)
{
  return {[=](const std::string &value)
          { return value.empty() ? std::vector<T>() : kind.parse(value); },
          kind.print, "empty, or " + kind.range};
}

template <typename T>
Kind<std::optional<T>> or_auto(const Kind<T> &kind)
{
  return {[=](const std::string &value)
          { return folded(value) == "auto" ? std::nullopt : std::optional<T>(kind.parse(value)); },
          [=](const std::optional<T> &value) { return value ? kind.print(*value) : "auto"; },
          "auto, or " + kind.range};
}
} // namespace PDDSparse::internal::values
