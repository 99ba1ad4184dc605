// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/expression/branches.h>
#include <pddsparse/expression/enclosure.h>
#include <pddsparse/expression/spelling.h>
#include <pddsparse/problem/field.h>
#include <pddsparse/problem/wall_ids.h>

#include <cmath>
#include <memory>

namespace PDDSparse::internal
{
namespace
{
Component component_of(const std::shared_ptr<const Expression> &expression, std::string section)
{
  return {[expression](const Point &point, const OnWall &wall)
          { return expression->value(arguments_of(point, wall)); },
          expression->is_constant(), expression, std::move(section)};
}

std::string section_of(const std::string &key)
{
  return key.substr(0, key.rfind('/'));
}

Component parse_component(const std::string &key, const std::string &typed, const Names &names,
                          const WallGroups &walls = {})
try
{
  const auto expression = std::make_shared<const Expression>(answering_to_each_group(
      Expression(with_quoted_names_as_numbers(typed, walls), names), walls));
  return component_of(expression, section_of(key));
}
catch (const std::invalid_argument &error)
{
  throw InputError(key + ": " + error.what());
}

void check_value(const char *key, const Component &component, const double value,
                 const Point &point)
{
  // Squares of values must not overflow.
  constexpr double largest = 1e120;
  if (!(std::abs(value) <= largest))
    throw InputError(text(component.section, "/", key, ": the value at ", point_text(point),
                          std::isfinite(value) ? " is past the limit of 1e120" : " is not finite"));
}
} // namespace

Vector Component::values(const std::vector<Point> &points, const OnWall &wall) const
{
  if (is_constant && !points.empty())
    return Vector(points.size(), value(points[0], wall));
  if (expression)
    return expression->values(points, arguments_of({}, wall));
  Vector result(points.size());
  std::transform(points.begin(), points.end(), result.begin(),
                 [&](const Point &point) { return value(point, wall); });
  return result;
}

double checked(const char *key, const Component &component, const Point &point, const OnWall &wall)
{
  const double value = component.value(point, wall);
  check_value(key, component, value, point);
  return value;
}

Vector checked(const char *key, const Component &component, const std::vector<Point> &points,
               const OnWall &wall)
{
  Vector values = component.values(points, wall);
  for (std::size_t q = 0; q < values.size(); ++q)
    check_value(key, component, values[q], points[q]);
  return values;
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
    if (!is_valid_name(name))
      throw InputError(text(key, ": '", name, "' cannot name a constant"));
    const double value =
        parse_component(key, trimmed(definition.substr(equals + 1)), {{}, with_pi()}).value({}, {});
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
  const auto check_name = [&](const char *key, const std::string &name)
  {
    const bool is_constant = scope.constants.count(name) > 0;
    if (!is_valid_name(name) || is_constant || scope.gridded_data.count(name) > 0)
      throw InputError(text("Problem/", key, ": '", name, "' cannot name a field",
                            !is_valid_name(name) ? ""
                                                 : (is_constant ? ", since it is a constant"
                                                                : ", since it is in Fields")));
  };
  for (const auto &[name, file] : settings.fields)
  {
    check_name("Fields", name);
    scope.gridded_data[name] = std::make_shared<const GriddedField>(name, file, team);
  }
  for (const auto &[name, file] : settings.cell_fields)
  {
    check_name("Cell fields", name);
    scope.cell_fields[name] = std::make_shared<StepField>(name, file, team);
  }
  return scope;
}

Field parse_field(const std::string &key, const std::string &expressions, const Scope &scope,
                  const WallVariables wall_variables)
{
  Names names{{"x", "y"}, scope.constants};
  if (wall_variables != WallVariables::none)
    names.variables.emplace_back("id");
  if (wall_variables == WallVariables::id_and_normal)
    names.variables.insert(names.variables.end(), {"nx", "ny"});
  names.fields.insert(scope.gridded_data.begin(), scope.gridded_data.end());
  names.fields.insert(scope.cell_fields.begin(), scope.cell_fields.end());
  const WallGroups walls = wall_variables != WallVariables::none ? scope.walls : WallGroups();
  add_group_names(walls, names);

  // deal.II lets a list end in its separator.
  std::vector<std::string> parts = split(expressions, ';');
  if (parts.size() > 1 && parts.back().empty())
    parts.pop_back();
  Field field;
  for (const std::string &expression : parts)
    field.push_back(parse_component(key, expression, names, walls));
  return field;
}

Field given_or_parsed(const Field &given, const std::string &key, const std::string &expressions,
                      const Scope &scope, const std::vector<std::size_t> &sizes,
                      const WallVariables wall_variables)
{
  PDDSPARSE_ASSERT(!sizes.empty());
  Field field = given.empty() ? parse_field(key, expressions, scope, wall_variables) : given;
  for (Component &component : field)
    component.section = section_of(key);
  if (std::find(sizes.begin(), sizes.end(), field.size()) == sizes.end())
    throw InputError(text(key, ": it needs ", sizes.size() > 1 ? text(sizes[0], " or ") : "",
                          sizes.back(),
                          sizes.back() == 1 ? " component" : " components, with ';' between them",
                          ", and has ", field.size()));
  return field;
}

bool is_constant(const Field &field)
{
  return std::all_of(field.begin(), field.end(),
                     [](const Component &component) { return component.is_constant; });
}

bool is_opaque(const Field &field)
{
  return !is_constant(field) && !field[0].expression;
}

bool has_branches(const Field &field)
{
  return std::any_of(field.begin(), field.end(),
                     [](const Component &component)
                     { return component.expression && component.expression->has_branches(); });
}

Field branch_at(Field field, const Point &point)
{
  for (Component &component : field)
    if (component.expression && component.expression->has_branches())
      component =
          component_of(std::make_shared<const Expression>(branch_at(*component.expression, point)),
                       component.section);
  return field;
}

LevelFunction level_function_of(const Expression &formula)
{
  const auto may_vanish = [&formula](const Box &box, const std::optional<double> n_samples)
  {
    const Enclosure level =
        enclose(formula.graph(), formula.fields(), arguments_in(box), n_samples.value_or(1)).back();
    return zero_in(level.value) && (!n_samples || level.unseen != Point{0, 0});
  };
  return {[&formula](const Point &point) {
            return formula.value({point[0], point[1]});
          },
          [&formula](const std::vector<Point> &points) { return formula.values(points); },
          may_vanish};
}
} // namespace PDDSparse::internal
