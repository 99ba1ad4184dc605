// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/equation.h>

#include <cmath>

namespace PDDSparse::internal
{
double SymmetricTensor::largest_eigenvalue() const
{
  return (xx + yy) / 2 + std::hypot((xx - yy) / 2, xy);
}

Equation::Equation(const Settings::Problem &settings, const Scope &scope, const Domain &domain,
                   const GivenFields &given)
  : shape(&domain), sign(settings.form == Settings::Form::divergence ? 1 : -1),
    diffusion_field(
        given_or_parsed(given.diffusion, "Diffusion", settings.diffusion, scope, {1, 3})),
    drift_field(given_or_parsed(given.drift, "Drift", settings.drift, scope, {2})),
    reaction_field(given_or_parsed(given.reaction, "Reaction", settings.reaction, scope)),
    transfer_field(WallField::transfer, settings, scope, given)
{
  for (const Arc &arc : shape->arcs())
    if (arc.is_flux)
      integrate_along(arc, [&](const Point &point, const OnWall &wall, const double length)
                      { integral_of_transfer += length * transfer(point, wall); });
    else
      length_of_fixed_walls += arc.chord();
}

SymmetricTensor Equation::diffusion(const Point &point) const
{
  const double factor = is_divergence_form() ? 1 : 0.5;
  const auto component = [&](const int i)
  { return factor * checked("Diffusion", diffusion_field[i], point); };
  const double first = component(0);
  const SymmetricTensor tensor = diffusion_field.size() == 1
                                     ? SymmetricTensor{first, 0, first}
                                     : SymmetricTensor{first, component(1), component(2)};
  if (!(tensor.xx > 0 && tensor.xx * tensor.yy > tensor.xy * tensor.xy))
    throw InputError("Problem/Diffusion: it is not positive definite at " + point_text(point));
  return tensor;
}

Point Equation::drift(const Point &point) const
{
  return {sign * checked("Drift", drift_field[0], point),
          sign * checked("Drift", drift_field[1], point)};
}

double Equation::reaction(const Point &point) const
{
  const double value = checked("Reaction", reaction_field[0], point);
  if (sign * value < 0)
    throw InputError(
        text("Problem/Reaction: it is ", value, " at ", point_text(point), ", but must not be ",
             is_divergence_form() ? "negative in divergence form" : "positive in generator form"));
  return sign * value;
}

Point Equation::path_drift(const Point &point, const Point &reach) const
{
  PDDSPARSE_ASSERT(reach[0] > 0 && reach[1] > 0);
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

bool Equation::is_self_adjoint() const
{
  return (is_divergence_form() || has_constant_diffusion()) && has_constant_drift() &&
         drift({0, 0}) == Point{0, 0};
}

bool Equation::is_brownian() const
{
  return has_constant_operator() && is_self_adjoint() && reaction({0, 0}) == 0;
}
} // namespace PDDSparse::internal
