// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/equation.h>

#include <cmath>

namespace PDDSparse::internal
{
namespace
{
void check_definite(const SymmetricTensor &tensor, const Point &point)
{
  if (!(tensor.xx > 0 && tensor.xx * tensor.yy > tensor.xy * tensor.xy))
    throw InputError("Problem/Diffusion: it is not positive definite at " + point_text(point));
}

Vector times(const double factor, Vector values)
{
  for (double &value : values)
    value *= factor;
  return values;
}
} // namespace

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
  using Term = DataGraph::Term;
  for (const Term term : {Term::diffusion, Term::drift, Term::reaction})
    expressions.add(term, field_of(term));
  if (std::all_of(diffusion_field.begin(), diffusion_field.end(),
                  [](const Component &k) { return k.expression && k.expression->derivative(0); }))
    for (const Component &k : diffusion_field)
      diffusion_slopes.push_back({*k.expression->derivative(0), *k.expression->derivative(1)});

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
  check_definite(tensor, point);
  return tensor;
}

Point Equation::drift(const Point &point) const
{
  return {sign * checked("Drift", drift_field[0], point),
          sign * checked("Drift", drift_field[1], point)};
}

void Equation::check_reaction(const double value, const Point &point) const
{
  if (sign * value < 0)
    throw InputError(
        text("Problem/Reaction: it is ", value, " at ", point_text(point), ", but must not be ",
             is_divergence_form() ? "negative in divergence form" : "positive in generator form"));
}

double Equation::reaction(const Point &point) const
{
  const double value = checked("Reaction", reaction_field[0], point);
  check_reaction(value, point);
  return sign * value;
}

Vector Equation::reactions(const std::vector<Point> &points) const
{
  Vector values = checked("Reaction", reaction_field[0], points);
  for (std::size_t q = 0; q < points.size(); ++q)
    check_reaction(values[q], points[q]);
  return times(sign, std::move(values));
}

Coefficients Equation::coefficients(const std::vector<Point> &points) const
{
  Coefficients result;
  for (std::size_t i = 0; i < diffusion_field.size(); ++i)
    result.diffusion[i] =
        times(is_divergence_form() ? 1 : 0.5, checked("Diffusion", diffusion_field[i], points));
  if (has_isotropic_diffusion())
  {
    result.diffusion[1].assign(points.size(), 0.);
    result.diffusion[2] = result.diffusion[0];
  }
  for (std::size_t q = 0; q < points.size(); ++q)
    check_definite(result.diffusion_at(q), points[q]);
  for (int axis = 0; axis < 2; ++axis)
    result.drift[axis] = times(sign, checked("Drift", drift_field[axis], points));
  result.reaction = reactions(points);
  return result;
}

const Field &Equation::field_of(const DataGraph::Term term) const
{
  PDDSPARSE_ASSERT(term != DataGraph::Term::source);
  return term == DataGraph::Term::diffusion
             ? diffusion_field
             : (term == DataGraph::Term::drift ? drift_field : reaction_field);
}

Point Equation::path_drift(const Point &point, const Point &reach) const
{
  PDDSPARSE_ASSERT(reach[0] > 0 && reach[1] > 0);
  const Point beta = drift(point);
  Point result = {-beta[0], -beta[1]};
  if (!is_divergence_form() || has_constant_diffusion())
    return result;

  if (!diffusion_slopes.empty())
  {
    const auto slope = [&](const std::size_t component, const int axis) {
      return diffusion_slopes[component][axis].value({point[0], point[1]});
    };
    const Point divergence = has_isotropic_diffusion()
                                 ? Point{slope(0, 0), slope(0, 1)}
                                 : Point{slope(0, 0) + slope(1, 1), slope(1, 0) + slope(2, 1)};
    // The tip of a cone has no slope.
    if (std::isfinite(divergence[0] + divergence[1]))
      return moved(result, 1, divergence);
  }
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

bool Equation::may_have_layers() const
{
  return !has_constant_drift() || !has_constant_reaction() || drift({0, 0}) != Point{0, 0} ||
         reaction({0, 0}) != 0;
}

bool Equation::is_brownian() const
{
  return has_constant_diffusion() && !may_have_layers();
}
} // namespace PDDSparse::internal
