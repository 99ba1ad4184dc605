// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/problem.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
bool is_constant(const Field &field)
{
  return std::all_of(field.begin(), field.end(),
                     [](const Component &component) { return component.is_constant; });
}

} // namespace

double SymmetricTensor::largest_eigenvalue() const
{
  return (xx + yy) / 2 + std::hypot((xx - yy) / 2, xy);
}

Problem::Problem(const Settings::Problem &settings, const Scope &scope, const Domain &domain,
                 const double tolerance, GivenFields given)
  : shape(&domain), box(domain.bounding_box()), fields(std::move(given)), grids(scope.gridded_data),
    walls(settings, scope, fields), sign(settings.form == Settings::Form::divergence ? 1 : -1)
{
  Box extent = domain.loops().front();
  for (const Box &loop : domain.loops())
    extent = extent.including(loop.lower).including(loop.upper);
  for (const auto &entry : grids)
    entry.second->check_covers(extent);
  const auto complete = [&](Field &field, const std::string &key, const std::string &expressions,
                            const std::size_t n_components)
  {
    if (field.empty())
      field =
          parse_field("Problem/" + key, expressions, scope,
                      &field == &fields.boundary_values ? WallVariables::id : WallVariables::none);
    const bool may_be_scalar = &field == &fields.diffusion;
    if (field.size() != n_components && !(may_be_scalar && field.size() == 1))
      throw InputError(text("Problem/", key, ": it needs ", may_be_scalar ? "1 or " : "",
                            n_components,
                            n_components == 1 ? " component" : " components, with ';' between them",
                            ", and has ", field.size()));
  };
  complete(fields.diffusion, "Diffusion", settings.diffusion, 3);
  complete(fields.drift, "Drift", settings.drift, 2);
  complete(fields.reaction, "Reaction", settings.reaction, 1);
  complete(fields.source, "Source", settings.source, 1);
  complete(fields.boundary_values, "Boundary values", settings.boundary_values, 1);
  if (has_exact_solution() || !trimmed(settings.exact_solution).empty())
    complete(fields.exact_solution, "Exact solution", settings.exact_solution, 1);
  inspect_flux_walls();
  inspect_boundary(tolerance);
}

SymmetricTensor Problem::diffusion(const Point &point) const
{
  const double factor = is_divergence_form() ? 1 : 0.5;
  const auto component = [&](const int i)
  { return factor * checked("Diffusion", fields.diffusion[i], point); };
  const double first = component(0);
  const SymmetricTensor tensor = fields.diffusion.size() == 1
                                     ? SymmetricTensor{first, 0, first}
                                     : SymmetricTensor{first, component(1), component(2)};
  if (!(tensor.xx > 0 && tensor.xx * tensor.yy > tensor.xy * tensor.xy))
    throw InputError("Problem/Diffusion: it is not positive definite at " + point_text(point));
  return tensor;
}

void Problem::fetch_band(const Team &team, const int axis, const int n) const
{
  const auto [first, end] = team.share_of(n);
  Box band = box;
  band.lower[axis] = box.at(axis, static_cast<double>(first) / n);
  band.upper[axis] = box.at(axis, static_cast<double>(end) / n);
  fetch(team, std::vector<Box>(end > first ? 1 : 0, band));
}

SymmetricTensor Problem::diffusion_near(const Team &team, const Point &point) const
{
  fetch(team, {{point, point}});
  return diffusion(shape->pulled_inside(point));
}

Point Problem::drift(const Point &point) const
{
  return {sign * checked("Drift", fields.drift[0], point),
          sign * checked("Drift", fields.drift[1], point)};
}

double Problem::reaction(const Point &point) const
{
  const double value = checked("Reaction", fields.reaction[0], point);
  if (sign * value < 0)
    throw InputError(
        text("Problem/Reaction: it is ", value, " at ", point_text(point), ", but must not be ",
             is_divergence_form() ? "negative in divergence form" : "positive in generator form"));
  return sign * value;
}

double Problem::source(const Point &point) const
{
  return sign * checked("Source", fields.source[0], point) -
         (middle == 0 ? 0 : middle * reaction(point));
}

double Problem::given_boundary_value(const Point &point, const int id) const
{
  const auto own = fields.boundary_values_by_id.find(id);
  return checked(
      "Boundary values",
      (own == fields.boundary_values_by_id.end() ? fields.boundary_values : own->second).at(0),
      point, {id});
}

double Problem::boundary_value(const Point &point) const
{
  const BoundaryPoint closest = shape->closest_boundary_point(point, true);
  return boundary_value(closest.point, closest.id);
}

Point Problem::path_drift(const Point &point, const Point &reach) const
{
  const Point beta = drift(point);
  Point result = {-beta[0], -beta[1]};
  if (!is_divergence_form() || has_constant_diffusion())
    return result;
  for (int axis = 0; axis < 2; ++axis)
  {
    Point before = point;
    Point after = point;
    before[axis] -= reach[axis];
    after[axis] += reach[axis];
    before = shape->contains(before) ? before : point;
    after = shape->contains(after) ? after : point;
    if (before == after)
      continue;
    const SymmetricTensor low = diffusion(before);
    const SymmetricTensor high = diffusion(after);
    const double distance = after[axis] - before[axis];
    result[axis] += (high.along(axis) - low.along(axis)) / distance;
    result[1 - axis] += (high.xy - low.xy) / distance;
  }
  return result;
}

bool Problem::has_constant_diffusion() const
{
  return is_constant(fields.diffusion);
}

bool Problem::has_constant_drift() const
{
  return is_constant(fields.drift);
}

bool Problem::has_constant_reaction() const
{
  return is_constant(fields.reaction);
}

bool Problem::has_constant_source() const
{
  return is_constant(fields.source) && (middle == 0 || has_constant_reaction());
}

bool Problem::is_self_adjoint() const
{
  return (is_divergence_form() || has_constant_diffusion()) && has_constant_drift() &&
         drift(box.lower) == Point{0, 0};
}

double Problem::exact_solution_or_nan(const Point &point) const
{
  const double value = fields.exact_solution[0].value(point, {});
  return std::isfinite(value) ? value - middle : NAN;
}

double Problem::exact_solution(const Point &point) const
{
  return checked("Exact solution", fields.exact_solution[0], point) - middle;
}
} // namespace PDDSparse::internal
