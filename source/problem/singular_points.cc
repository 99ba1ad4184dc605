// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/junctions.h>
#include <pddsparse/problem/singular_points.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
constexpr double least_exponent = 1e-6;
constexpr int n_halvings_of_exponent = 20;
/// In the domain's tolerances: how far into a sector its diffusion is read.
constexpr double depth_in_sector = 100;
/// No hairpin is more singular.
constexpr double exponent_of_slit = 0.5;
/// In the domain's tolerances. Rounding kinks its shortest arcs, which then pass for junctions.
constexpr double reach_of_hairpin = 1e5;

/**
 * With u = r^s U(angle), the pair (U, U'/s) turns by s times a sector's angle, and its second entry
 * jumps with the conductivity. This is that pair in polar form, U = size sin(phase).
 */
struct Turned
{
  Turned(const std::vector<Sector> &sectors, const double exponent, const double start)
    : phase(start)
  {
    for (std::size_t k = 0; k < sectors.size(); ++k)
    {
      phase += exponent * sectors[k].angle;
      const double ratio = sectors[k].conductivity / sectors[(k + 1) % sectors.size()].conductivity;
      const double half_turns = std::round(phase / M_PI);
      const double rest = phase - M_PI * half_turns;
      size *= std::hypot(std::sin(rest), ratio * std::cos(rest));
      phase = M_PI * half_turns + std::atan2(std::sin(rest), ratio * std::cos(rest));
    }
  }

  double phase;
  double size = 1;
};

template <typename Predicate>
double least_exponent_that(const Predicate &is_enough)
{
  Interval bracket = {least_exponent, 1};
  for (int step = 0; step < n_halvings_of_exponent; ++step)
  {
    const double middle = std::sqrt(bracket.from * bracket.to);
    (is_enough(middle) ? bracket.to : bracket.from) = middle;
  }
  return bracket.to;
}

Sector sector_after(const Equation &equation, const Junction &junction, const std::size_t k)
{
  const Point &from = junction.rays[k].direction;
  const Point &to = junction.rays[(k + 1) % junction.rays.size()].direction;
  const auto anticlockwise = [](const double sine, const double cosine)
  { return M_PI - std::atan2(sine, -cosine); };
  const double middle =
      std::atan2(from[1], from[0]) + anticlockwise(cross(from, to), dot(from, to)) / 2;
  const SymmetricTensor k_inside =
      equation.in(junction.rays[k].zone)
          .diffusion(equation.domain().pulled_inside(
              moved(junction.at, depth_in_sector * equation.domain().tolerance(),
                    {std::cos(middle), std::sin(middle)})));
  const double conductivity = std::sqrt(k_inside.determinant());
  const SymmetricTensor adjugate = {k_inside.yy, -k_inside.xy, k_inside.xx};
  return {anticlockwise(conductivity * cross(from, to), dot(from, adjugate.times(to))),
          conductivity};
}

double exponent_at(const Equation &equation, const Junction &junction)
{
  const std::vector<Junction::Ray> &rays = junction.rays;
  const auto is_wall = [&](const std::size_t k)
  { return rays[k % rays.size()].arc->zone_beyond < 0; };
  double least = 1;
  bool has_walls = false;
  for (std::size_t first = 0; first < rays.size(); ++first)
  {
    has_walls = has_walls || is_wall(first);
    if (!is_wall(first) || rays[first].zone < 0)
      continue;
    std::vector<Sector> sectors = {sector_after(equation, junction, first)};
    std::size_t last = first + 1;
    for (; !is_wall(last); ++last)
      sectors.push_back(sector_after(equation, junction, last % rays.size()));
    least = std::min(least, exponent_between_walls(sectors, rays[first].arc->is_flux,
                                                   rays[last % rays.size()].arc->is_flux));
  }
  if (has_walls)
    return least;
  std::vector<Sector> sectors;
  for (std::size_t k = 0; k < rays.size(); ++k)
    sectors.push_back(sector_after(equation, junction, k));
  return exponent_all_round(sectors);
}

std::vector<SingularPoint> points_in(const std::vector<SingularPoint> &by_x, const Box &box)
{
  std::vector<SingularPoint> found;
  for (auto point =
           std::partition_point(by_x.begin(), by_x.end(),
                                [&](const SingularPoint &own) { return own.at[0] < box.lower[0]; });
       point != by_x.end() && point->at[0] <= box.upper[0]; ++point)
    if (distance(box, point->at) == 0)
      found.push_back(*point);
  return found;
}
} // namespace

double exponent_all_round(const std::vector<Sector> &sectors)
{
  PDDSPARSE_ASSERT(!sectors.empty());
  // A solution closes if the trace of the whole turn's matrix is 2. Past the first that does, the
  // trace stays above 2 until the phase has gone round.
  return least_exponent_that(
      [&](const double exponent)
      {
        const Turned odd(sectors, exponent, 0);
        const Turned even(sectors, exponent, M_PI / 2);
        return odd.phase >= 2 * M_PI ||
               (odd.phase > M_PI &&
                odd.size * std::cos(odd.phase) + even.size * std::sin(even.phase) >= 2);
      });
}

double exponent_between_walls(const std::vector<Sector> &sectors, const bool is_first_flux,
                              const bool is_last_flux)
{
  PDDSPARSE_ASSERT(!sectors.empty());
  const double start = is_first_flux ? M_PI / 2 : 0;
  const double turn = is_first_flux == is_last_flux ? M_PI : M_PI / 2;
  return least_exponent_that([&](const double exponent)
                             { return Turned(sectors, exponent, start).phase >= start + turn; });
}

SingularPoints::SingularPoints(const Problem &problem, const Team &team)
{
  if (!problem.domain().has_zones())
    return;
  const std::vector<Junction> junctions = junctions_of(problem.domain());
  std::vector<Box> places;
  for (const Junction &junction : junctions)
    places.push_back({junction.at, junction.at});
  problem.fetch(team, places);
  points.resize(junctions.size());
  team.for_each(points.size(),
                [&](const std::size_t k) {
                  points[k] = {junctions[k].at, exponent_at(problem.equation(), junctions[k])};
                });
  for (const Point &tip : hairpins_of(problem.domain()))
  {
    const auto is_part_of_it = [&](const SingularPoint &point)
    {
      return point.exponent >= exponent_of_slit &&
             distance(point.at, tip) < reach_of_hairpin * problem.domain().tolerance();
    };
    points.erase(std::remove_if(points.begin(), points.end(), is_part_of_it), points.end());
    points.push_back({tip, exponent_of_slit});
  }
  std::sort(points.begin(), points.end(),
            [](const SingularPoint &a, const SingularPoint &b) { return a.at < b.at; });
}

std::vector<SingularPoint> SingularPoints::in(const Box &box) const
{
  return points_in(points, box);
}

double UnresolvedPoints::weight_of(const Box &cell) const
{
  double weight = 1;
  for (const SingularPoint &point : points_in(points, cell.grown(radius)))
    weight = std::min(
        weight,
        std::pow(std::max(distance(cell.centre(), point.at) + cell.diameter() / 2, finest) / radius,
                 2 * point.exponent));
  return weight;
}
} // namespace PDDSparse::internal
