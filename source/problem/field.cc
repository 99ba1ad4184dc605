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
#include <iomanip>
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

/// It has the law of a formula with t or u, but no values yet.
Component component_of_typed(Expression formula, std::string section)
{
  if (!formula.uses(Expression::time) && !formula.uses(Expression::unknown))
    return component_of(std::make_shared<const Expression>(std::move(formula)), std::move(section));
  return {nullptr, false, nullptr, std::move(section),
          std::make_shared<const Law>(std::move(formula))};
}

bool may_use_u(const std::string &key)
{
  static const std::set<std::string> names = {"Diffusion", "Reaction", "Source",
                                              "Capacity",  "Flux",     "Transfer coefficient"};
  return names.count(key.substr(key.rfind('/') + 1)) > 0;
}

bool may_use_time(const std::string &key)
{
  static const std::set<std::string> names = {"Drift", "Boundary values", "Exact solution",
                                              "Initial values", "Point sources"};
  return may_use_u(key) || names.count(key.substr(key.rfind('/') + 1)) > 0;
}

std::string remedy_for(const std::string &key, const std::string &cause)
{
  if (cause == "unknown name 't'")
    return may_use_time(key) ? "; t is the time, which needs Time/End"
                             : "; this cannot depend on the time";
  if (cause == "unknown name 'z'")
    return "; z needs a Domain/Box with three coordinates to a point";
  if (cause == "unknown name 'u'")
    return "; this cannot depend on the solution";
  if (cause == "unknown name 'rand'" || cause == "unknown name 'rand_seed'")
    return "; data must be the same each time they are read, so give random ones as Fields";
  return cause.rfind("unknown name", 0) == 0 && cause.back() == '\''
             ? "; check its spelling, or define it in Problem/Constants"
             : "";
}

Expression parse_formula(const std::string &key, const std::string &typed, const Names &names,
                         const WallGroups &walls = {})
try
{
  return answering_to_each_group(Expression(with_quoted_names_as_numbers(typed, walls), names),
                                 walls);
}
catch (const std::invalid_argument &error)
{
  throw InputError(key + ": " + error.what() + remedy_for(key, error.what()));
}

void check_value(const char *key, const Component &component, const double value,
                 const Point &point, const State *state = nullptr, const std::size_t index = 0)
{
  // Squares of values must not overflow.
  constexpr double largest = 1e120;
  if (!(std::abs(value) <= largest))
    throw InputError(text(component.section, "/", key, ": the value at ",
                          place_text(component, point, state, index),
                          std::isfinite(value) ? " is past the limit of 1e120; choose larger units"
                                               : " is not finite; check its formula there"));
}
} // namespace

Component Component::at(const Moment &moment) const
{
  if (!law)
    return *this;
  Component result = law->formula ? component_of(std::make_shared<const Expression>(
                                                     law->formula->at(moment.time, moment.level)),
                                                 section)
                                  : Component{[own = law, time = moment.time, u = moment.level](
                                                  const Point &point, const OnWall &wall)
                                              { return own->value(point, wall, time, u); },
                                              false, nullptr, section};
  result.law = law;
  result.fixed = {moment.time, moment.level};
  return result;
}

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

Vector checked(const char *key, const Component &component, const std::vector<Point> &points,
               const State *state, const OnWall &wall)
{
  if (state == nullptr || !component.law)
    return checked(key, component, points, wall);
  Vector values = component.law->values(points, wall, *state);
  for (std::size_t q = 0; q < values.size(); ++q)
    check_value(key, component, values[q], points[q], state, q);
  return values;
}

std::string place_text(const Component &component, const Point &point, const State *state,
                       const std::size_t index)
{
  std::string place = point_text(point);
  if (component.law && component.law->has_time)
    place +=
        text(", t = ", std::setprecision(6), state != nullptr ? state->time : component.fixed.time);
  if (component.has_u())
    place += text(", u = ", std::setprecision(6),
                  state != nullptr ? state->u[index] : component.fixed.level);
  return place;
}

Field at_moment(Field field, const Moment &moment)
{
  for (Component &component : field)
    if (component.law)
      component = component.at(moment);
  return field;
}

bool has_law(const Field &field)
{
  return std::any_of(field.begin(), field.end(),
                     [](const Component &component) { return component.law != nullptr; });
}

bool has_u(const Field &field)
{
  return std::any_of(field.begin(), field.end(), std::mem_fn(&Component::has_u));
}

const Expression *typed_formula(const Component &component)
{
  return component.law && component.law->formula ? &*component.law->formula
                                                 : component.expression.get();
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
      throw InputError(text(key, ": '", name,
                            "' cannot name a constant; take a letter and then letters, digits or "
                            "_, other than x and y"));
    const double value =
        parse_formula(key, trimmed(definition.substr(equals + 1)), {{}, with_pi()}).value({});
    if (!std::isfinite(value))
      throw InputError(text(key, ": '", name, "' is not finite; check its formula"));
    if (!defined.emplace(name, value).second)
      throw InputError(text(key, ": '", name, "' is defined twice; rename one"));
  }
  return with_pi();
}

void check_field_names(const Settings::Problem &settings, const Constants &constants)
{
  const auto check = [&](const char *key, const std::string &name, const bool is_taken)
  {
    const bool is_constant = constants.count(name) > 0;
    if (!is_valid_name(name) || is_constant || is_taken)
      throw InputError(text("Problem/", key, ": '", name, "' cannot name a field",
                            !is_valid_name(name) ? ""
                                                 : (is_constant ? ", since it is a constant"
                                                                : ", since it is in Fields")));
  };
  for (const auto &field : settings.fields)
    check("Fields", field.first, false);
  for (const auto &field : settings.cell_fields)
    check("Cell fields", field.first, settings.fields.count(field.first) > 0);
}

Scope make_scope(const Settings::Problem &settings, const Team &team)
{
  Scope scope{parse_constants(settings.constants)};
  check_field_names(settings, scope.constants);
  for (const auto &[name, file] : settings.fields)
    scope.gridded_data[name] = std::make_shared<const GriddedField>(name, file, team);
  for (const auto &[name, file] : settings.cell_fields)
    scope.cell_fields[name] = std::make_shared<StepField>(name, file, team);
  return scope;
}

std::vector<Expression> parse_formulas(const std::string &key, const std::string &expressions,
                                       const Scope &scope, const WallVariables wall_variables)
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
  names.variables.resize(Expression::time);
  names.variables.emplace_back(scope.has_time && may_use_time(key) ? "t" : "");
  names.variables.emplace_back(may_use_u(key) ? "u" : "");
  if (scope.fields_in_space)
  {
    names.variables.insert(names.variables.end(),
                           {"z", wall_variables == WallVariables::id_and_normal ? "nz" : ""});
    names.fields = *scope.fields_in_space;
  }

  // deal.II lets a list end in its separator.
  std::vector<std::string> parts = split(expressions, ';');
  if (parts.size() > 1 && parts.back().empty())
    parts.pop_back();
  std::vector<Expression> formulas;
  formulas.reserve(parts.size());
  for (const std::string &expression : parts)
    formulas.push_back(parse_formula(key, expression, names, walls));
  return formulas;
}

Field parse_field(const std::string &key, const std::string &expressions, const Scope &scope,
                  const WallVariables wall_variables)
{
  Field field;
  for (Expression &formula : parse_formulas(key, expressions, scope, wall_variables))
    field.push_back(component_of_typed(std::move(formula), section_of(key)).at(scope.moment));
  return field;
}

void check_n_components(const std::string &key, const std::size_t size,
                        const std::vector<std::size_t> &sizes)
{
  PDDSPARSE_ASSERT(!sizes.empty());
  if (std::find(sizes.begin(), sizes.end(), size) == sizes.end())
    throw InputError(text(key, ": it needs ", sizes.size() > 1 ? text(sizes[0], " or ") : "",
                          sizes.back(),
                          sizes.back() == 1 ? " component" : " components, with ';' between them",
                          ", and has ", size));
}

Field given_or_parsed(const Field &given, const std::string &key, const std::string &expressions,
                      const Scope &scope, const std::vector<std::size_t> &sizes,
                      const WallVariables wall_variables)
{
  Field field = given.empty() ? parse_field(key, expressions, scope, wall_variables)
                              : at_moment(given, scope.moment);
  for (Component &component : field)
    component.section = section_of(key);
  check_n_components(key, field.size(), sizes);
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
                     { return component.expression && typed_formula(component)->has_branches(); });
}

Field branch_at(Field field, const Point &point)
{
  for (Component &component : field)
    if (component.expression && typed_formula(component)->has_branches())
      component = component_of_typed(branch_at(*typed_formula(component), point), component.section)
                      .at(component.fixed);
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
