// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/solid/datum.h>

#include <iomanip>

namespace PDDSparse::internal::space
{
namespace
{
/// Squares of values must not overflow.
constexpr double largest_value = 1e120;
/// For central differences: about the cube root of the rounding.
constexpr double difference_per_size = 4e-6;
/// For u = 0, whose scale nothing tells.
constexpr double difference_at_zero = 1e-9;

Vector values_of(const Expression &formula, const Places &places)
{
  if (places.points.empty())
    return {};
  constexpr double zero = 0;
  const double id = places.id;
  Expression::Columns columns{};
  for (int axis = 0; axis < 3; ++axis)
  {
    columns[Expression::coordinates[axis]] = {&places.points[0][axis], 3};
    columns[Expression::normal[axis]] = places.normals != nullptr
                                            ? Expression::Column{&places.normals->front()[axis], 3}
                                            : Expression::Column{&zero, 0};
  }
  columns[Expression::wall_id] = {&id, 0};
  columns[Expression::time] = {&places.time, 0};
  columns[Expression::unknown] =
      places.u != nullptr ? Expression::Column{places.u->data(), 1} : Expression::Column{&zero, 0};
  return formula.values_of_columns(places.points.size(), columns);
}
} // namespace

Datum::Datum(std::string key, Expression typed)
  : key(std::move(key)), formula(std::move(typed)), has_time(formula->uses(Expression::time)),
    has_u(formula->uses(Expression::unknown)), has_id(formula->uses(Expression::wall_id)),
    is_uniform(!has_u && !formula->has(expression::Operation::field))
{
  for (int axis = 0; axis < 3; ++axis)
  {
    has_id = has_id || formula->uses(Expression::normal[axis]);
    is_uniform = is_uniform && !formula->uses(Expression::coordinates[axis]);
    gradient[axis] = formula->derivative(Expression::coordinates[axis]);
  }
  if (has_u)
    slope = formula->derivative(Expression::unknown);
}

Datum::Datum(std::string key, Function function, const bool has_time, const bool has_u)
  : key(std::move(key)), has_time(has_time), has_u(has_u), function(std::move(function))
{
  PDDSPARSE_ASSERT(this->function != nullptr);
}

Datum::Datum(std::string key, const double constant)
  : Datum(std::move(key), Expression("c", {{}, {{"c", constant}}}))
{
}

double Datum::at(const Point3 &point, const double time, const double u) const
{
  return formula ? formula->value({point[0], point[1], 0, 0, 0, time, u, point[2], 0})
                 : function(point, time, u);
}

Vector Datum::raw_values(const Places &places) const
{
  const std::size_t n = places.points.size();
  PDDSPARSE_ASSERT((places.u == nullptr || places.u->size() == n) &&
                   (places.normals == nullptr || places.normals->size() == n));
  if (is_uniform && !has_id)
    return Vector(n, at({}, places.time));
  if (formula)
    return values_of(*formula, places);
  Vector result(n);
  for (std::size_t q = 0; q < n; ++q)
    result[q] = function(places.points[q], places.time, places.u != nullptr ? (*places.u)[q] : 0);
  return result;
}

Vector Datum::values(const Places &places) const
{
  Vector result = raw_values(places);
  for (std::size_t q = 0; q < result.size(); ++q)
    if (!(std::abs(result[q]) <= largest_value))
      refuse(places, q,
             std::isfinite(result[q]) ? "is past the limit of 1e120; choose larger units"
                                      : "is not finite; check its formula there");
  return result;
}

Vector Datum::slopes(const Places &places) const
{
  PDDSPARSE_ASSERT(has_u && places.u != nullptr);
  Vector result = slope ? values_of(*slope, places) : Vector(places.points.size());
  for (std::size_t q = 0; q < result.size(); ++q)
  {
    const double u = (*places.u)[q];
    if (const double step = difference_per_size * std::abs(u) + difference_at_zero; !slope)
      result[q] = (function(places.points[q], places.time, u + step) -
                   function(places.points[q], places.time, u - step)) /
                  (2 * step);
    result[q] = std::isfinite(result[q]) ? result[q] : 0;
  }
  return result;
}

Vector Datum::derivatives(const int axis, const Places &places, const double length) const
{
  if (gradient.at(axis))
    return values_of(*gradient[axis], places);
  const double step = difference_per_size * length;
  Vector result(places.points.size(), 0.);
  for (const double sense : {-1, 1})
  {
    std::vector<Point3> beside = places.points;
    for (Point3 &point : beside)
      point[axis] += sense * step;
    add(sense / (2 * step), raw_values({beside, places.time, places.u}), result);
  }
  return result;
}

void Datum::refuse(const Places &places, const std::size_t index, const std::string &fault) const
{
  const std::string message = text(
      key, ": the value at ", point_text(places.points[index]),
      has_time ? text(", t = ", std::setprecision(6), places.time) : "",
      has_u && places.u != nullptr ? text(", u = ", std::setprecision(6), (*places.u)[index]) : "",
      " ", fault);
  if (has_u)
    throw BadState(message);
  throw InputError(message);
}

Data given_or_parsed(const Data &given, const std::string &key, const std::string &expressions,
                     const Scope &scope, const std::vector<std::size_t> &sizes,
                     const WallVariables wall_variables)
{
  Data data = given;
  for (Datum &datum : data)
    datum.key = key;
  if (given.empty())
    for (Expression &formula : parse_formulas(key, expressions, scope, wall_variables))
      data.emplace_back(key, std::move(formula));
  check_n_components(key, data.size(), sizes);
  return data;
}
} // namespace PDDSparse::internal::space
