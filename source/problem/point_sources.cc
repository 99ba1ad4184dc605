// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/point_sources.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
const std::string key_of_wells = "Problem/Point sources";
/// In the domain's tolerances: a point this close to a source is on it.
constexpr double width_of_source = 10;
/// In the domain's tolerances: where the element of a source is sought, the last for sharp tips.
constexpr std::array<double, 3> steps_inside = {30, 1000, 3e4};
constexpr int n_directions_inside = 61;
/// Of the distance to a probe, so that the estimate has looked at all round that.
constexpr double radius_per_probe = 0.7;

/// On no axis and no diagonal.
Point direction_number(const int k)
{
  const double angle = 2 * M_PI * (k + 0.37) / n_directions_inside;
  return {std::cos(angle), std::sin(angle)};
}

/// On an interface the better conductor takes the load, since u is far smaller there.
Point place_inside(const Equation &equation, const Point &at)
{
  const Domain &domain = equation.domain();
  for (const double step : steps_inside)
  {
    std::optional<Point> best;
    double largest = 0;
    for (int k = 0; k < n_directions_inside; ++k)
      if (const Point point = moved(at, step * domain.tolerance(), direction_number(k));
          domain.is_well_inside(point))
        if (const double size =
                domain.has_zones() && !equation.is_opaque(DataGraph::Term::diffusion)
                    ? equation.diffusion(point).determinant()
                    : 1;
            size > 2 * largest)
          std::tie(best, largest) = std::pair(point, size);
    if (best)
      return *best;
  }
  throw InputError(key_of_wells + ": the domain is too thin round " + point_text(at) +
                   "; move the source further in");
}

/// x, y and the rate.
std::array<std::string, 3> parts_of(const std::string &entry)
{
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char letter : entry)
  {
    depth += letter == '(' ? 1 : (letter == ')' ? -1 : 0);
    if (letter == ',' && depth == 0)
      parts.emplace_back();
    else
      parts.back() += letter;
  }
  if (parts.size() != 3)
    throw InputError(key_of_wells + ": '" + entry.substr(0, 60) +
                     "' is not x,y,rate; put ';' between sources, and write decimals with a point");
  return {parts[0], parts[1], parts[2]};
}
} // namespace

std::vector<PointSource> parse_point_sources(const std::string &typed, const Scope &scope,
                                             const Equation &equation,
                                             const std::vector<Point> &probes)
{
  const Domain &domain = equation.domain();
  const double width = width_of_source * domain.tolerance();
  const std::vector<std::string> entries = split(typed, ';');
  if (entries.size() > limits::point_sources + (entries.back().empty() ? 1 : 0))
    throw InputError(
        text(key_of_wells, ": there are more than the limit of ", limits::point_sources));

  std::vector<PointSource> sources;
  for (const std::string &entry : entries)
  {
    if (entry.empty())
      continue;
    const std::array<std::string, 3> parts = parts_of(entry);
    Point at{};
    for (int axis = 0; axis < 2; ++axis)
    {
      const Component coordinate = parse_field(key_of_wells, parts.at(axis), scope)[0];
      at[axis] = coordinate.value({}, {});
      if (!coordinate.is_constant || coordinate.law || !std::isfinite(at[axis]))
        throw InputError(key_of_wells + ": the coordinate '" + trimmed(parts.at(axis)) +
                         "' is no finite number; give a number, or a formula of Constants");
    }
    at = domain.taken_in(key_of_wells, at);
    auto same =
        std::find_if(sources.begin(), sources.end(),
                     [&](const PointSource &other) { return distance(other.at, at) < width; });
    if (same == sources.end())
      same = sources.insert(
          same, {at, 0, place_inside(equation, at),
                 usual_well_radius * std::min(domain.extent().width(0), domain.extent().width(1))});
    same->rates.push_back(parse_field(key_of_wells, parts[2], scope)[0]);
  }
  sources = at_moment(std::move(sources), equation, scope.moment);
  sources.erase(std::remove_if(sources.begin(), sources.end(),
                               [](const PointSource &source)
                               { return source.rate == 0 && !has_law(source.rates); }),
                sources.end());

  for (const Point &probe : probes)
  {
    const Point reported = off_point_sources(sources, domain, probe);
    for (PointSource &source : sources)
      source.radius = std::min(source.radius, radius_per_probe * distance(reported, source.at));
  }
  return sources;
}

std::vector<PointSource> at_moment(std::vector<PointSource> sources, const Equation &equation,
                                   const Moment &moment)
{
  for (PointSource &source : sources)
  {
    source.rate = 0;
    for (const Component &rate : source.rates)
      source.rate += (equation.is_divergence_form() ? 1 : -1) *
                     checked("Point sources", rate.at(moment), source.at);
  }
  return sources;
}

Point off_point_sources(const std::vector<PointSource> &sources, const Domain &domain,
                        const Point &point)
{
  for (const PointSource &source : sources)
    if (distance(source.at, point) < width_of_source * domain.tolerance())
    {
      const double radius =
          usual_well_radius * std::min(domain.extent().width(0), domain.extent().width(1));
      const Point inward = moved(source.inside, -1, source.at);
      const Point to_right = moved(source.at, radius, {1, 0});
      return domain.contains(to_right) ? to_right
                                       : domain.pulled_inside(moved(
                                             source.at, radius / distance(inward, {0, 0}), inward));
    }
  return point;
}
} // namespace PDDSparse::internal
