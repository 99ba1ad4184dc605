// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A formula that a user typed, ready to be evaluated. It takes what deal.II's FunctionParser
/// takes, but for `rand` and a stray comma.

#include <pddsparse/base/point.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace PDDSparse::internal
{
using Constants = std::map<std::string, double>;

/// What the words of an expression may stand for. A constant or a field hides a variable of its
/// name.
struct Names
{
  /// In the order of Expression::Arguments.
  std::vector<std::string> variables;
  Constants constants;
  /// Functions of the first two variables. Several threads may call them.
  std::map<std::string, std::function<double(const Point &)>> fields = {};
};

class Expression
{
public:
  using Arguments = std::array<double, 5>;

  /// Throws std::invalid_argument with the cause.
  Expression(const std::string &typed, const Names &names);

  bool is_constant() const { return !parsers; }
  /// Several threads may ask.
  double value(const Arguments &arguments) const;

private:
  struct Parsers;

  double constant = 0;
  std::shared_ptr<Parsers> parsers;
};

/// Whether it has a lone '=', which assigns to a variable, and is most often meant to compare.
bool has_assignment(const std::string &expression);

/// Whether a constant or a field can have this name.
bool is_valid_name(const std::string &name);
} // namespace PDDSparse::internal
