// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/problem/load.h>

#include <cmath>

namespace PDDSparse::internal
{
Load::Load(const Settings::Problem &settings, const Scope &scope, const Equation &equation,
           const double tolerance, const GivenFields &given)
  : equation(&equation), shape(&equation.domain()), box(shape->bounding_box()),
    source_field(given_or_parsed(given.source, "Source", settings.source, scope)),
    source_expression(given.source.empty() ? std::optional(settings.source) : std::nullopt),
    boundary_field(given_or_parsed(given.boundary_values, "Boundary values",
                                   settings.boundary_values, scope, {1}, WallVariables::id)),
    boundary_fields_by_id(given.boundary_values_by_id),
    flux_field(WallField::flux, settings, scope, given)
{
  PDDSPARSE_ASSERT(tolerance > 0);
  if (!given.exact_solution.empty() || !trimmed(settings.exact_solution).empty())
    exact_field =
        given_or_parsed(given.exact_solution, "Exact solution", settings.exact_solution, scope);
  inspect_boundary(tolerance);
  with_operator = equation.data();
  for (DataGraph *graph : {&expressions, &with_operator})
    graph->add(DataGraph::Term::source, source_field);
  if (middle != 0)
    expressions.add(DataGraph::Term::reaction, equation.field_of(DataGraph::Term::reaction));
}

Vector Load::given_sources(const std::vector<Point> &points) const
{
  Vector values = checked("Source", source_field[0], points);
  if (!equation->is_divergence_form())
    std::transform(values.begin(), values.end(), values.begin(), std::negate<>());
  return values;
}

Vector Load::sources(const std::vector<Point> &points) const
{
  Vector values = given_sources(points);
  if (middle != 0)
    add(-middle, equation->reactions(points), values);
  return values;
}

bool Load::has_opaque_source() const
{
  return is_opaque(source_field) ||
         (middle != 0 && is_opaque(equation->field_of(DataGraph::Term::reaction)));
}

bool Load::is_opaque_on(const Arc &arc) const
{
  return arc.is_flux
             ? is_opaque(flux_field.on(arc.id())) || is_opaque(equation->transfer().on(arc.id()))
             : is_opaque(boundary_field_of(arc.id()));
}

double Load::source(const Point &point) const
{
  return (equation->is_divergence_form() ? 1 : -1) * checked("Source", source_field[0], point) -
         (middle == 0 ? 0 : middle * equation->reaction(point));
}

bool Load::has_constant_source() const
{
  return is_constant(source_field) && (middle == 0 || equation->has_constant_reaction());
}

bool Load::has_source_of(const Load &other) const
{
  return equation == other.equation && source_expression &&
         source_expression == other.source_expression &&
         (middle == other.middle ||
          (equation->has_constant_reaction() && equation->reaction(box.centre()) == 0));
}

const Field &Load::boundary_field_of(const int id) const
{
  const auto own = boundary_fields_by_id.find(id);
  return own == boundary_fields_by_id.end() ? boundary_field : own->second;
}

double Load::given_boundary_value(const Point &point, const int id) const
{
  return checked("Boundary values", boundary_field_of(id).at(0), point, {id});
}

double Load::boundary_value(const Point &point) const
{
  const BoundaryPoint closest = shape->closest_boundary_point(point, true);
  return boundary_value(closest.point, closest.id);
}

double Load::exact_solution_or_nan(const Point &point) const
{
  PDDSPARSE_ASSERT(has_exact_solution());
  const double value = exact_field[0].value(point, {});
  return std::isfinite(value) ? value - middle : NAN;
}

double Load::exact_solution(const Point &point) const
{
  PDDSPARSE_ASSERT(has_exact_solution());
  return checked("Exact solution", exact_field[0], point) - middle;
}

double Load::level_of_flux_walls() const
{
  double total_flux = 0;
  for (const Arc &arc : shape->arcs())
    if (arc.is_flux)
      integrate_along(arc, [&](const Point &point, const OnWall &wall, const double length)
                      { total_flux += length * flux_field.value(point, wall); });
  return equation->total_transfer() > 0 ? total_flux / equation->total_transfer() : 0;
}
} // namespace PDDSparse::internal
