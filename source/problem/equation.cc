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
bool are_same_constants(const Field &a, const Field &b)
{
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](const Component &one, const Component &other)
                    { return one.value({}, {}) == other.value({}, {}); });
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
                   const GivenFields &given, std::shared_ptr<const Zones> zones)
  : shape(&domain), sign(settings.form == Settings::Form::divergence ? 1 : -1),
    own_moment(scope.moment)
{
  PDDSPARSE_ASSERT(domain.has_zones() == (zones != nullptr));
  take_fields([&](const DataGraph::Term term)
              { return field_of_problem(term, settings, scope, given); });
  transfer_field = std::make_shared<const WallField>(WallField::transfer, settings, scope, given);
  if (zones)
    divide(std::move(zones));
  else if (std::all_of(diffusion_field.begin(), diffusion_field.end(),
                       [](const Component &k)
                       { return k.expression && k.expression->derivative(0); }))
    for (const Component &k : diffusion_field)
      diffusion_slopes.push_back({*k.expression->derivative(0), *k.expression->derivative(1)});
  measure_walls();
}

void Equation::measure_walls()
{
  integral_of_transfer = length_of_fixed_walls = 0;
  for (const Arc &arc : shape->arcs())
    if (arc.is_flux)
      integrate_along(arc, [&](const Point &point, const OnWall &wall, const double length)
                      { integral_of_transfer += length * transfer(point, wall); });
    else
      length_of_fixed_walls += arc.chord();
}

void Equation::take_fields(const std::function<Field(DataGraph::Term)> &of_term)
{
  using Term = DataGraph::Term;
  diffusion_field = of_term(Term::diffusion);
  drift_field = of_term(Term::drift);
  reaction_field = of_term(Term::reaction);
  capacity_field = of_term(Term::capacity);
  uses_u = has_u(diffusion_field) || has_u(reaction_field) || has_u(capacity_field) ||
           has_u(source_field);
  expressions = {};
  for (const Term term : {Term::diffusion, Term::drift, Term::reaction})
  {
    expressions.add(term, field_of(term));
    kinds.at(static_cast<int>(term)) = {internal::is_constant(field_of(term)),
                                        internal::is_opaque(field_of(term))};
  }
  const auto vanishes = [](const Field &field)
  {
    return std::all_of(field.begin(), field.end(),
                       [](const Component &component)
                       { return component.is_constant && component.value({}, {}) == 0; });
  };
  has_symmetry = vanishes(drift_field) && !needs_divergence();
  has_lower_terms = !vanishes(drift_field) || !vanishes(reaction_field);
  add_steps_to_kinds();
}

void Equation::divide(std::shared_ptr<const Zones> zones)
{
  const Equation whole = *this;
  for (int material = 0; material <= static_cast<int>(zones->materials().size()); ++material)
    of_materials.emplace_back(whole).take_fields(
        [&](const DataGraph::Term term)
        { return zones->in_material(material, term, field_of(term)); });
  for (int zone = 0; zone < zones->size(); ++zone)
  {
    Equation &own = of_zones.emplace_back(whole);
    own.take_fields([&](const DataGraph::Term term)
                    { return zones->in_zone(zone, term, field_of(term)); });
    if (!own.has_opaque_operator())
      own.coefficients({shape->pulled_inside(zones->point_in(zone))});
  }
  division = std::move(zones);
  join_zones();
  // A constant is asked for anywhere, also outside the domain.
  for (Equation &own : of_materials)
    own.take_fields(
        [&](const DataGraph::Term term)
        {
          return (term < DataGraph::Term::source && is_constant(term) ? of_zones[0] : own)
              .field_of(term);
        });
}

void Equation::join_zones()
{
  kinds = {};
  has_symmetry = true;
  has_lower_terms = false;
  for (const Equation &own : of_zones)
  {
    has_symmetry = has_symmetry && own.has_symmetry;
    has_lower_terms = has_lower_terms || own.has_lower_terms;
    for (std::size_t k = 0; k < kinds.size(); ++k)
    {
      const DataGraph::Term term = Terms::all.at(k);
      kinds[k] = {kinds[k].is_constant && own.is_constant(term) && !has_law(own.field_of(term)) &&
                      are_same_constants(own.field_of(term), of_zones[0].field_of(term)),
                  kinds[k].is_opaque || own.is_opaque(term)};
    }
  }
  Kind &of_reaction = kinds.at(static_cast<int>(DataGraph::Term::reaction));
  of_reaction.is_constant = of_reaction.is_constant && capacity_rate == 0 && !flux_field;
}

void Equation::check_definite(const SymmetricTensor &tensor, const Point &point, const State *state,
                              const std::size_t index) const
{
  if (!(tensor.xx > 0 && tensor.xx * tensor.yy > tensor.xy * tensor.xy))
    throw InputError(diffusion_field[0].section + "/Diffusion: it is not positive definite at " +
                     place_text(diffusion_field[0], point, state, index) +
                     "; one value must be above 0, and a tensor needs xx > 0 and xx*yy > xy^2");
}

SymmetricTensor Equation::diffusion(const Point &point) const
{
  if (division)
    return around(point).diffusion(point);
  if (own_moment.solution && has_u(diffusion_field))
    return coefficients({point}).diffusion_at(0);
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
  if (division)
    return around(point).drift(point);
  return {sign * checked("Drift", drift_field[0], point),
          sign * checked("Drift", drift_field[1], point)};
}

void Equation::check_reaction(const double value, const Point &point) const
{
  // One that depends on u may be a part of the source.
  if (sign * value < 0 && !has_u(reaction_field))
    throw InputError(
        text(reaction_field[0].section, "/Reaction: it is ", value, " at ",
             place_text(reaction_field[0], point, nullptr, 0), ", but must not be ",
             is_divergence_form() ? "negative in divergence form" : "positive in generator form"));
}

double Equation::reaction(const Point &point) const
{
  if (division)
    return around(point).reaction(point);
  if (capacity_rate > 0 || uses_u)
    return reactions({point})[0];
  const double value = checked("Reaction", reaction_field[0], point);
  check_reaction(value, point);
  return sign * value;
}

Vector Equation::reactions(const std::vector<Point> &points, const State *state) const
{
  if (division)
    return coefficients(points, state).reaction;
  if (const std::optional<State> own = state == nullptr ? own_state(points) : std::nullopt)
    return reactions(points, &*own);
  Vector values = checked("Reaction", reaction_field[0], points, state);
  for (std::size_t q = 0; q < points.size(); ++q)
    check_reaction(values[q], points[q]);
  values = times(sign, std::move(values));
  if (capacity_rate > 0)
    add(capacity_rate, capacities(points, state), values);
  if (flux_field && state != nullptr)
    add_slopes(points, *state, values);
  return values;
}

Vector Equation::capacities(const std::vector<Point> &points, const State *state) const
{
  if (division)
  {
    PDDSPARSE_ASSERT(state == nullptr);
    Vector values(points.size(), 0.);
    for (const auto &[material, own] : division->by_material(points))
      add_at(1, of_materials[material].capacities(own.points), own.indices, values);
    return values;
  }
  if (const std::optional<State> own = state == nullptr ? own_state(points) : std::nullopt)
    return capacities(points, &*own);
  const Component &capacity = capacity_field[0];
  Vector values = checked("Capacity", capacity, points, state);
  for (std::size_t q = 0; q < points.size(); ++q)
    if (values[q] <= 0)
      throw InputError(text(capacity.section, "/Capacity: it is ", values[q], " at ",
                            place_text(capacity, points[q], state, q), ", but must be positive"));
  return values;
}

double Equation::transfer(const Point &point, const OnWall &wall) const
{
  if (!flux_field || !(has_u(transfer_field->on(wall.id)) || has_u(flux_field->on(wall.id))))
    return transfer_field->value(point, wall);
  const State state = own_moment.state_on(point, wall);
  return transfer_field->value(point, wall, state) +
         transfer_field->slope(point, wall, state) * state.u[0] -
         flux_field->slope(point, wall, state);
}

Coefficients Equation::coefficients(const std::vector<Point> &points, const State *state) const
{
  Coefficients result;
  if (division)
  {
    PDDSPARSE_ASSERT(state == nullptr);
    for (Vector *values : result.all())
      values->assign(points.size(), 0.);
    for (const auto &[material, own] : division->by_material(points))
    {
      Coefficients part = of_materials[material].coefficients(own.points);
      for (std::size_t k = 0; k < result.all().size(); ++k)
        add_at(1, *part.all()[k], own.indices, *result.all()[k]);
    }
    return result;
  }
  if (const std::optional<State> own = state == nullptr ? own_state(points) : std::nullopt)
    return coefficients(points, &*own);
  for (std::size_t i = 0; i < diffusion_field.size(); ++i)
    result.diffusion[i] = times(is_divergence_form() ? 1 : 0.5,
                                checked("Diffusion", diffusion_field[i], points, state));
  if (has_isotropic_diffusion())
  {
    result.diffusion[1].assign(points.size(), 0.);
    result.diffusion[2] = result.diffusion[0];
  }
  for (std::size_t q = 0; q < points.size(); ++q)
    check_definite(result.diffusion_at(q), points[q], state, q);
  for (int axis = 0; axis < 2; ++axis)
    result.drift[axis] = times(sign, checked("Drift", drift_field[axis], points, state));
  result.reaction = reactions(points, state);
  if (flux_field && own_moment.solution && has_u(diffusion_field))
    add_slopes_of_diffusion(points, *state, result);
  return result;
}

Coefficients Equation::weighed_coefficients(const std::vector<Point> &points,
                                            const State *state) const
{
  Coefficients result = coefficients(points, state);
  const std::vector<Vector *> terms = result.all();
  for (std::size_t q = 0; q < points.size() && shape->interior().is_revolved; ++q)
  {
    // Round the axis, -K : grad grad u gains -K_xx du/dx / x.
    const double of_turn = is_divergence_form() ? 0 : 2 * M_PI * result.diffusion[0][q];
    for (Vector *values : terms)
      (*values)[q] *= shape->measure_at(points[q]);
    result.drift[0][q] -= of_turn;
  }
  return result;
}

const Field &Equation::field_of(const DataGraph::Term term) const
{
  PDDSPARSE_ASSERT(term != DataGraph::Term::source && !division);
  return *std::array{&diffusion_field, &drift_field, &reaction_field, &source_field,
                     &capacity_field}
              .at(static_cast<int>(term));
}

Field Equation::components_of(const DataGraph::Term term) const
{
  Field all = division ? Field() : field_of(term);
  for (const Equation &own : of_materials)
    all.insert(all.end(), own.field_of(term).begin(), own.field_of(term).end());
  return all;
}

Point Equation::path_drift(const Point &point, const Point &reach) const
{
  PDDSPARSE_ASSERT(reach[0] > 0 && reach[1] > 0 && !division);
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

bool Equation::is_brownian() const
{
  return has_constant_diffusion() && !may_have_layers();
}
} // namespace PDDSparse::internal
