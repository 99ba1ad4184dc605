// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The problem's data as functions of the point, whether they come from expressions or from code.

#include <pddsparse/expression/expression.h>
#include <pddsparse/geometry/contours.h>
#include <pddsparse/geometry/surfaces.h>
#include <pddsparse/geometry/wall_groups.h>
#include <pddsparse/problem/gridded_field.h>
#include <pddsparse/problem/law.h>
#include <pddsparse/problem/step_field.h>
#include <pddsparse/settings.h>

#include <functional>
#include <map>
#include <memory>

namespace PDDSparse::internal
{
/// One component of the data, at some Moment. Several threads may evaluate it at once.
struct Component
{
  std::function<double(const Point &, const OnWall &)> value;
  bool is_constant = false;
  /// Null for a user's function, of which only samples tell anything.
  std::shared_ptr<const Expression> expression = nullptr;
  /// Of its key, for messages.
  std::string section = "Problem";
  /// Null unless it depends on t or on u.
  std::shared_ptr<const Law> law = nullptr;
  /// At which that is taken. It has no solution.
  Moment fixed = {};

  bool has_u() const { return law && law->has_u; }
  /// With the moment's level for u.
  Component at(const Moment &moment) const;
  Vector values(const std::vector<Point> &points, const OnWall &wall = {}) const;
};

/// Throws InputError, naming the key, unless the value is finite and not huge.
double checked(const char *key, const Component &component, const Point &point,
               const OnWall &wall = {});
Vector checked(const char *key, const Component &component, const std::vector<Point> &points,
               const OnWall &wall = {});
/// The same in another state than its own, unless that is null.
Vector checked(const char *key, const Component &component, const std::vector<Point> &points,
               const State *state, const OnWall &wall = {});
/// The place of a bad value, for a message.
std::string place_text(const Component &component, const Point &point, const State *state,
                       std::size_t index);

using Field = std::vector<Component>;

Field at_moment(Field field, const Moment &moment);
bool has_law(const Field &field);
bool has_u(const Field &field);
/// The formula with all its variables, or null for a user's function.
const Expression *typed_formula(const Component &component);

bool is_constant(const Field &field);
/// Whether it varies, and is a user's function.
bool is_opaque(const Field &field);
/// Whether it is a formula with switches or with cell fields.
bool has_branches(const Field &field);
/// With the smooth formulas that hold round a point.
Field branch_at(Field field, const Point &point);

using GriddedData = std::map<std::string, std::shared_ptr<const GriddedField>>;
using CellFields = std::map<std::string, std::shared_ptr<StepField>>;

/// The names that the user gave meanings.
struct Scope
{
  Constants constants;
  GriddedData gridded_data = {};
  WallGroups walls = {};
  CellFields cell_fields = {};
  Surfaces surfaces = {};
  bool has_time = false;
  /// What fields are parsed at.
  Moment moment = {};
  /// In three dimensions these take the place of both kinds of field above.
  std::optional<std::map<std::string, std::shared_ptr<const NamedField>>> fields_in_space = {};
};

/// From "k=2, eps=1/10", with pi added. Throws InputError.
Constants parse_constants(const std::string &definitions);

/// Also opens the files of gridded data. Collective; throws InputError.
Scope make_scope(const Settings::Problem &settings, const Team &team);

/// The variables that an expression has beside x and y.
enum class WallVariables
{
  none,
  id,
  id_and_normal
};

/// Throws InputError unless each entry of Fields and Cell fields has a name that is free.
void check_field_names(const Settings::Problem &settings, const Constants &constants);

/// Expressions, separated by ';'. The key decides whether they may use t and u. Throws InputError,
/// naming it.
std::vector<Expression> parse_formulas(const std::string &key, const std::string &expressions,
                                       const Scope &scope,
                                       WallVariables wall_variables = WallVariables::none);
Field parse_field(const std::string &key, const std::string &expressions, const Scope &scope,
                  WallVariables wall_variables = WallVariables::none);

/// Throws InputError unless it is one of `sizes`.
void check_n_components(const std::string &key, std::size_t size,
                        const std::vector<std::size_t> &sizes);

/// `given`, or the expressions of `key` if that is empty. Throws InputError unless
/// it has one of these numbers of components.
Field given_or_parsed(const Field &given, const std::string &key, const std::string &expressions,
                      const Scope &scope, const std::vector<std::size_t> &sizes = {1},
                      WallVariables wall_variables = WallVariables::none);

/// Of an expression in x and y, which must outlive it.
LevelFunction level_function_of(const Expression &formula);
} // namespace PDDSparse::internal
