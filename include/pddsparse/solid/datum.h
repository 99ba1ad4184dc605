// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// One component of a problem's data in space, from a formula or from a user's function.

#include <pddsparse/exceptions.h>
#include <pddsparse/problem/field.h>

#include <functional>
#include <optional>

namespace PDDSparse::internal::space
{
/// Where, when and at which u the data are asked for.
struct Places
{
  const std::vector<Point3> &points;
  double time = 0;
  /// At each point. Without it u is zero.
  const Vector *u = nullptr;
  int id = 0;
  /// At each point of a wall.
  const std::vector<Point3> *normals = nullptr;
};

/// A value that depends on u is not allowed. Newton's method may then try another u.
struct BadState : RunError
{
  using RunError::RunError;
};

/// Several threads may evaluate it at once.
class Datum
{
public:
  using Function = std::function<double(const Point3 &, double time, double u)>;

  Datum(std::string key, Expression typed);
  Datum(std::string key, Function function, bool has_time, bool has_u);
  Datum(std::string key, double constant);

  /// They may not be finite.
  Vector raw_values(const Places &places) const;
  double at(const Point3 &point, double time = 0, double u = 0) const;
  /// Throws as `refuse` does, unless they are finite.
  Vector values(const Places &places) const;
  /// By u. They are zero where they would not be finite.
  Vector slopes(const Places &places) const;
  /// Along an axis, at a fixed u. `length` is that of the domain, for differences.
  Vector derivatives(int axis, const Places &places, double length) const;

  /// Throws BadState if it has u, and else InputError. `fault` is what is wrong with a value.
  [[noreturn]] void refuse(const Places &places, std::size_t index, const std::string &fault) const;

  bool is_zero() const { return !has_time && is_uniform && !has_id && at({}) == 0; }

  std::string key;
  /// Empty for a user's function.
  std::optional<Expression> formula;
  bool has_time = false;
  bool has_u = false;
  bool has_id = false;
  /// Whether it is the same at all points of the domain, or of one flat wall.
  bool is_uniform = false;

private:
  Function function;
  std::optional<Expression> slope;
  /// Empty if it has fields.
  std::array<std::optional<Expression>, 3> gradient;
};

using Data = std::vector<Datum>;

/// `given`, or the expressions of `key` if that is empty. Throws InputError unless it has one of
/// these numbers of components.
Data given_or_parsed(const Data &given, const std::string &key, const std::string &expressions,
                     const Scope &scope, const std::vector<std::size_t> &sizes = {1},
                     WallVariables wall_variables = WallVariables::none);
} // namespace PDDSparse::internal::space
