// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/flux_walls.h>
#include <pddsparse/problem/jumps.h>
#include <pddsparse/problem/wall_search.h>

#include <limits>

namespace PDDSparse::internal
{
namespace
{
/// The shortest arc still shows a change of kind.
constexpr int least_wall_samples = 8;
/// Rounding makes the kind change at most samples, and a true pattern at few.
constexpr int changes_on_any_arc = 3;
constexpr int least_samples_per_change = 8;
/// A straight arc may be a whole side, and a curved one is always short.
constexpr int n_gauss_points_if_straight = 32;
constexpr int n_gauss_points_if_curved = 16;

/// Over a length of the domain's diameter, as many as g gets.
constexpr int n_wall_samples = 4096;
// Data that are smooth or zero but for rounding have no jumps: a step must be this share of their
// size, and this large.
constexpr double least_step_per_size = 1e-6;
constexpr double least_step = 1e-12;

OnWall wall_at(const Arc &arc, const double t)
{
  return {arc.id(), arc.normal(t)};
}

Field wall_field(const std::string &key, const Field &given, const std::string &expression,
                 const Scope &scope)
{
  Field field = given.empty()
                    ? parse_field("Problem/" + key, expression, scope, WallVariables::id_and_normal)
                    : at_moment(given, scope.moment);
  if (field.size() != 1 && !(key == "Flux" && given.size() == 2))
    throw InputError("Problem/" + key + ": it needs 1 component");
  return field;
}

bool holds_at(const Component &is_flux, const Arc &arc, const double t)
{
  return checked("Flux boundary", is_flux, arc.at(t), wall_at(arc, t)) != 0;
}

/// From `n` samples.
std::vector<double> changes_of_kind(const Component &is_flux, const Arc &arc, const int n)
{
  // A change right at an end, as x > 1e-9 makes it, is meant to be at that end.
  const auto position = [&](const int i)
  { return std::clamp(static_cast<double>(i) / n, 2 * jump_width, 1 - 2 * jump_width); };
  const auto kind_at = [&](const double t) { return holds_at(is_flux, arc, t); };
  std::vector<double> changes;
  for (int i = 0; i < n; ++i)
    if (double low = position(i), high = position(i + 1); kind_at(low) != kind_at(high))
    {
      for (int step = 0; step < std::numeric_limits<double>::digits - 1; ++step)
        (kind_at((low + high) / 2) == kind_at(position(i)) ? low : high) = (low + high) / 2;
      changes.push_back(high);
    }
  if (static_cast<int>(changes.size()) > changes_on_any_arc + n / least_samples_per_change)
    throw InputError("Problem/Flux boundary: it flickers along the wall near " +
                     point_text(arc.at(changes[0])) +
                     "; leave a margin for rounding, as in x > 1 - 1e-9");
  return changes;
}

/// From `n` samples.
std::vector<double> jumps_of_data(const std::vector<WallField> &data, const Arc &arc, const int n,
                                  const Domain &domain)
{
  std::vector<double> jumps;
  for (const WallField &datum : data)
  {
    const Field &field = datum.on(arc.id());
    if (field.size() == 1 && field[0].is_constant)
      continue;
    const auto value_at = [&](const double t) { return datum.value(arc.at(t), wall_at(arc, t)); };
    Vector samples(n);
    for (int i = 0; i < n; ++i)
      samples[i] = value_at((i + 0.5) / n);
    const double least = least_step_per_size * largest_magnitude(samples) + least_step;
    jumps = merged_places(jumps, find_jumps(value_at, samples, least), arc, domain);
    jumps = merged_places(jumps, search_wall(field[0], arc, domain, least).jumps, arc, domain);
  }
  return jumps;
}
} // namespace

WallField::WallField(const Kind kind, const Settings::Problem &settings, const Scope &scope,
                     const GivenFields &given)
  : kind(kind), moment(scope.moment)
{
  const auto member = kind == flux ? &FluxWallFields::flux : &FluxWallFields::transfer;
  everywhere = wall_field(key(), given.flux_wall.*member,
                          kind == flux ? settings.flux : settings.transfer_coefficient, scope);
  for (const auto &[id, fields] : given.flux_walls_by_id)
    by_id[id] = wall_field(key(), fields.*member, "0", scope);
  by_id[Arc::axis_id] = wall_field(key(), {}, "0", scope);
}

WallField WallField::at(const Moment &other) const
{
  WallField result = *this;
  result.moment = other;
  result.everywhere = at_moment(everywhere, other);
  for (auto &entry : result.by_id)
    entry.second = at_moment(entry.second, other);
  return result;
}

template <typename Evaluate>
double WallField::value_by(const Point &point, const OnWall &wall, const State *state,
                           const Evaluate &evaluate) const
{
  const Field &field = on(wall.id);
  const double first = evaluate(field[0]);
  if (kind == transfer && first < 0)
    throw InputError(text("Problem/Transfer coefficient: it is ", first, " at ",
                          place_text(field[0], point, state, 0), ", but must not be negative"));
  return field.size() == 1 ? first : dot({first, evaluate(field[1])}, wall.normal);
}

double WallField::value(const Point &point, const OnWall &wall) const
{
  if (moment.solution && has_u(on(wall.id)))
    return value(point, wall, moment.state_on(point, wall));
  return value_by(point, wall, nullptr,
                  [&](const Component &own) { return checked(key(), own, point, wall); });
}

double WallField::value(const Point &point, const OnWall &wall, const State &state) const
{
  return value_by(point, wall, &state,
                  [&](const Component &own)
                  { return checked(key(), own, {point}, &state, wall)[0]; });
}

double WallField::slope(const Point &point, const OnWall &wall, const State &state) const
{
  const Component &own = on(wall.id)[0];
  return own.has_u() ? own.law->slopes({point}, wall, state)[0] : 0;
}

Field WallField::components() const
{
  Field all = everywhere;
  for (const auto &entry : by_id)
    all.insert(all.end(), entry.second.begin(), entry.second.end());
  return all;
}

bool WallField::is_zero() const
{
  const auto vanishes = [](const Field &field)
  { return !field[0].law && field[0].is_constant && field[0].value({}, {}) == 0; };
  return vanishes(everywhere) &&
         std::all_of(by_id.begin(), by_id.end(),
                     [&](const auto &entry) { return vanishes(entry.second); });
}

std::unique_ptr<Domain> with_flux_walls_marked(const Domain &domain,
                                               const Settings::Problem &settings,
                                               const Scope &scope, const GivenFields &given,
                                               const std::vector<Moment> &further_moments)
{
  const Field where =
      wall_field("Flux boundary", given.flux_boundary, settings.flux_boundary, scope);
  const Component is_flux = {[&](const Point &point, const OnWall &wall)
                             {
                               return given.flux_walls_by_id.count(wall.id) > 0 ||
                                              wall.id == Arc::axis_id
                                          ? 1
                                          : where[0].value(point, wall);
                             }};
  std::vector<WallField> data = {{WallField::flux, settings, scope, given},
                                 {WallField::transfer, settings, scope, given}};
  for (const Moment &moment : further_moments)
    for (int k = 0; k < 2; ++k)
      if (has_law(data[k].components()))
        data.push_back(data[k].at(moment));

  const auto n_samples = [&](const Arc &arc)
  {
    return least_wall_samples +
           static_cast<int>(n_wall_samples * arc.chord() / domain.bounding_box().diameter());
  };
  const auto changes_on = [&](const Arc &arc)
  {
    if (arc.is_axis())
      return Vector();
    Vector narrow = search_wall(where[0], arc, domain, 0).jumps;
    const auto keeps_kind = [&](const double t)
    {
      const double step = domain.tolerance() / arc.chord();
      return holds_at(is_flux, arc, t - step) == holds_at(is_flux, arc, t + step);
    };
    narrow.erase(std::remove_if(narrow.begin(), narrow.end(), keeps_kind), narrow.end());
    return merged_places(changes_of_kind(is_flux, arc, n_samples(arc)), narrow, arc, domain);
  };

  std::vector<Arc> arcs;
  bool has_flux = false;
  for (const Arc &arc : domain.arcs())
    for (Arc &part : arc.cut_at(domain.has_flux_walls() ? Vector() : changes_on(arc)))
    {
      part.is_flux = domain.has_flux_walls() ? arc.is_flux : holds_at(is_flux, part, 0.5);
      has_flux = has_flux || part.is_flux;
      for (Arc &piece : part.cut_at(
               part.is_flux ? jumps_of_data(data, part, n_samples(part), domain) : Vector()))
        arcs.push_back(std::move(piece));
    }
  for (const WallField &datum : {data[1], data[0]})
    if (std::none_of(arcs.begin(), arcs.end(),
                     [](const Arc &arc) { return arc.is_flux && !arc.is_axis(); }) &&
        !datum.is_zero())
      throw InputError(std::string("Problem/") + datum.key() +
                       ": it would do nothing, since Flux boundary is 0 on every wall; set Flux "
                       "boundary, or leave it out");
  if (!has_flux || (domain.has_flux_walls() && arcs.size() == domain.arcs().size()))
    return nullptr;
  return std::make_unique<Domain>(arcs, domain.bounding_box(), domain.interior());
}

void integrate_along(const Arc &arc,
                     const std::function<void(const Point &, const OnWall &, double)> &action)
{
  const Quadrature &gauss =
      gauss_rule(arc.is_straight() ? n_gauss_points_if_straight : n_gauss_points_if_curved);
  for (std::size_t q = 0; q < gauss.points.size(); ++q)
    action(arc.at(gauss.points[q]), wall_at(arc, gauss.points[q]),
           gauss.weights[q] * distance(arc.velocity(gauss.points[q]), {0, 0}));
}
} // namespace PDDSparse::internal
