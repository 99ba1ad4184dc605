// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/problem/source.h>

#include <algorithm>

namespace PDDSparse::internal
{
Source::Source(const Equation &equation, Field given, const double offset)
  : equation(&equation), field(std::move(given)), offset(offset)
{
  using Term = DataGraph::Term;
  if (const Zones *const zones = equation.zones().get())
  {
    for (int zone = 0; zone < zones->size(); ++zone)
    {
      const Source &own = of_zones.emplace_back(equation.in(zone),
                                                zones->in_zone(zone, Term::source, field), offset);
      if (!own.has_function)
        own.value(equation.domain().pulled_inside(zones->point_in(zone)));
      varies_by_formula = varies_by_formula || own.varies_by_formula;
      has_function = has_function || own.has_function;
    }
    return;
  }
  with_operator = equation.data();
  for (DataGraph *graph : {&expressions, &with_operator})
    graph->add(Term::source, field);
  if (offset != 0)
    expressions.add(Term::reaction, equation.field_of(Term::reaction));
  varies_by_formula = !with_operator.outputs.empty();
  has_function = internal::is_opaque(field) || (offset != 0 && equation.is_opaque(Term::reaction));
}

bool Source::is_constant() const
{
  return of_zones.empty() && internal::is_constant(field) &&
         (offset == 0 || equation->has_constant_reaction());
}

double Source::value(const Point &point) const
{
  const Zones *const zones = equation->zones().get();
  const Field &own = zones != nullptr ? zones->in_material(zones->material_at(point),
                                                           DataGraph::Term::source, field)
                                      : field;
  return (equation->is_divergence_form() ? 1 : -1) * checked("Source", own[0], point) -
         (offset == 0 ? 0 : offset * equation->reaction(point));
}

Vector Source::given_values(const std::vector<Point> &points) const
{
  Vector result;
  if (const Zones *const zones = equation->zones().get())
  {
    result.resize(points.size(), 0.);
    for (const auto &[material, own] : zones->by_material(points))
      add_at(1,
             checked("Source", zones->in_material(material, DataGraph::Term::source, field)[0],
                     own.points),
             own.indices, result);
  }
  else
    result = checked("Source", field[0], points);
  if (!equation->is_divergence_form())
    std::transform(result.begin(), result.end(), result.begin(), std::negate<>());
  return result;
}

Vector Source::values(const std::vector<Point> &points) const
{
  Vector result = given_values(points);
  if (offset != 0)
    add(-offset, equation->reactions(points), result);
  return result;
}

Vector Source::weighed_values(const std::vector<Point> &points) const
{
  Vector result = values(points);
  const Domain &domain = equation->domain();
  for (std::size_t q = 0; q < points.size() && domain.interior().is_revolved; ++q)
    result[q] *= domain.measure_at(points[q]);
  return result;
}
} // namespace PDDSparse::internal
