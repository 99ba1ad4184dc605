// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/flux_walls.h>
#include <pddsparse/problem/jumps.h>

namespace PDDSparse::internal
{
namespace
{
OnWall wall_at(const Arc &arc, const double t)
{
  return {arc.id(), arc.normal(t)};
}

} // namespace

FluxWalls::FluxWalls(const Settings::Problem &settings, const Scope &scope,
                     const GivenFields &given)
  : by_id(given.flux_walls_by_id)
{
  const auto field = [&](const Field &own, const std::string &key, const std::string &expression)
  {
    Field result =
        own.empty() ? parse_field("Problem/" + key, expression, scope, WallVariables::id_and_normal)
                    : own;
    if (result.size() != 1 && !(key == "Flux" && own.size() == 2))
      throw InputError("Problem/" + key + ": it needs 1 component");
    if (key != "Flux boundary" && !(result[0].is_constant && result[0].value({}, {}) == 0))
      key_in_use = key;
    return result;
  };
  where = field(given.flux_boundary, "Flux boundary", settings.flux_boundary);
  everywhere = {
      field(given.flux_wall.flux, "Flux", settings.flux),
      field(given.flux_wall.transfer, "Transfer coefficient", settings.transfer_coefficient)};
  for (auto &entry : by_id)
    entry.second = {field(entry.second.flux, "Flux", "0"),
                    field(entry.second.transfer, "Transfer coefficient", "0")};
}

bool FluxWalls::holds_at(const Point &point, const OnWall &wall) const
{
  return by_id.count(wall.id) > 0 || checked("Flux boundary", where[0], point, wall) != 0;
}

double FluxWalls::flux(const Point &point, const OnWall &wall) const
{
  const Field &field = (by_id.count(wall.id) > 0 ? by_id.at(wall.id) : everywhere).flux;
  const double first = checked("Flux", field[0], point, wall);
  return field.size() == 1 ? first
                           : dot({first, checked("Flux", field[1], point, wall)}, wall.normal);
}

double FluxWalls::transfer(const Point &point, const OnWall &wall) const
{
  const double value =
      checked("Transfer coefficient",
              (by_id.count(wall.id) > 0 ? by_id.at(wall.id) : everywhere).transfer[0], point, wall);
  if (value < 0)
    throw InputError(text("Problem/Transfer coefficient: it is ", value, " at ", point_text(point),
                          ", but must not be negative"));
  return value;
}

std::vector<double> FluxWalls::changes_of_kind(const Arc &arc, const int n) const
{
  // A change right at an end, as x > 1e-9 makes it, is meant to be at that end.
  const auto position = [&](const int i)
  { return std::clamp(static_cast<double>(i) / n, 2 * jump_width, 1 - 2 * jump_width); };
  const auto kind_at = [&](const double t) { return holds_at(arc.at(t), wall_at(arc, t)); };
  std::vector<double> changes;
  for (int i = 0; i < n; ++i)
    if (double low = position(i), high = position(i + 1); kind_at(low) != kind_at(high))
    {
      for (int step = 0; step < 52; ++step)
        (kind_at((low + high) / 2) == kind_at(position(i)) ? low : high) = (low + high) / 2;
      changes.push_back(high);
    }
  if (static_cast<int>(changes.size()) > 3 + n / 8)
    throw InputError("Problem/Flux boundary: it flickers along the wall near " +
                     point_text(arc.at(changes[0])) +
                     "; leave a margin for rounding, as in x > 1 - 1e-9");
  return changes;
}

std::vector<double> FluxWalls::jumps_of_data(const Arc &arc, const int n) const
{
  std::vector<double> jumps;
  for (const auto datum : {&FluxWalls::flux, &FluxWalls::transfer})
  {
    const auto value_at = [&](const double t)
    { return (this->*datum)(arc.at(t), wall_at(arc, t)); };
    Vector samples(n);
    for (int i = 0; i < n; ++i)
      samples[i] = value_at((i + 0.5) / n);
    // Data that are zero but for rounding have no jumps.
    for (const double jump :
         find_jumps(value_at, samples, 1e-6 * largest_magnitude(samples) + 1e-12))
      jumps.push_back(jump);
  }
  std::sort(jumps.begin(), jumps.end());
  return jumps;
}

std::unique_ptr<Domain> FluxWalls::mark(const Domain &domain) const
{
  const auto n_samples = [&](const Arc &arc)
  { return 8 + static_cast<int>(4096 * arc.chord() / domain.bounding_box().diameter()); };
  std::vector<Arc> arcs;
  bool has_flux = false;
  for (const Arc &arc : domain.arcs())
    for (Arc &part :
         arc.cut_at(domain.has_flux_walls() ? Vector() : changes_of_kind(arc, n_samples(arc))))
    {
      part.is_flux =
          domain.has_flux_walls() ? arc.is_flux : holds_at(part.at(0.5), wall_at(part, 0.5));
      has_flux = has_flux || part.is_flux;
      for (Arc &piece : part.cut_at(part.is_flux ? jumps_of_data(part, n_samples(part)) : Vector()))
        arcs.push_back(std::move(piece));
    }
  if (!has_flux && !key_in_use.empty())
    throw InputError("Problem/" + key_in_use +
                     ": it would do nothing, since Flux boundary is 0 on every wall");
  if (!has_flux || (domain.has_flux_walls() && arcs.size() == domain.arcs().size()))
    return nullptr;
  return std::make_unique<Domain>(arcs, domain.bounding_box());
}

void integrate_along(const Arc &arc,
                     const std::function<void(const Point &, const OnWall &, double)> &action)
{
  const Quadrature &gauss = gauss_rule(arc.is_straight() ? 32 : 16);
  for (std::size_t q = 0; q < gauss.points.size(); ++q)
    action(arc.at(gauss.points[q]), wall_at(arc, gauss.points[q]),
           gauss.weights[q] * distance(arc.velocity(gauss.points[q]), {0, 0}));
}
} // namespace PDDSparse::internal
