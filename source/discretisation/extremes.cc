// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/extremes.h>
#include <pddsparse/subdomain/tree_subdomain.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
/// A search looks at so many points a side, and then at a box of half the size round the best, so
/// often. A smooth peak is then found to 1e-10 of its fall across an element.
constexpr int n_zoom_points = 5;
constexpr int n_zooms = 14;
/// The first samples miss a peak by less than this share of their range.
constexpr double most_missed_share = 0.05;

/// The largest of a function or of its negative, on one slab of an element.
class Climb
{
public:
  Climb(const Solution &solution, const std::size_t square, const CutSquare::Element &element,
        const Slab &slab)
    : solution(&solution), square(square), element(&element), slab(&slab)
  {
  }

  /// On so many points a side of a box of the slab's fractions.
  void look(const Box &box, const int n)
  {
    std::vector<Point> places;
    std::vector<Point> points;
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < n; ++i)
        points.push_back(
            slab->at(places.emplace_back(Point{box.at(0, i / (n - 1.)), box.at(1, j / (n - 1.))}))
                .point);
    const Vector values = dynamic_cast<const TreeSubdomain &>(solution->subdomains()[square])
                              .values_on(*element, solution->coefficients(square), points);
    for (std::size_t k = 0; k < values.size(); ++k)
      for (int end = 0; end < 2; ++end)
        if (const double height = end == 0 ? -values[k] : values[k];
            height > heights[end] &&
            distance_to_singularities(solution->subdomains().problem(), points[k]) >= 1)
          std::tie(heights[end], peaks[end]) = std::pair(height, places[k]);
  }

  void zoom(const int end, double reach)
  {
    for (int step = 0; step < n_zooms; ++step, reach /= 2)
    {
      const Point &peak = peaks[end];
      look({{std::max(0., peak[0] - reach), std::max(0., peak[1] - reach)},
            {std::min(1., peak[0] + reach), std::min(1., peak[1] + reach)}},
           n_zoom_points);
    }
  }

  int zone() const { return element->element.region().zone; }

  /// The negative of the least value, and the largest.
  Point heights = {-HUGE_VAL, -HUGE_VAL};

private:
  const Solution *solution;
  std::size_t square;
  const CutSquare::Element *element;
  const Slab *slab;
  std::array<Point, 2> peaks{};
};
} // namespace

void report_extremes(const Solution &solution, Summary &summary)
{
  if (summary.materials.empty())
    return;
  const Problem &problem = solution.subdomains().problem();
  const Zones &zones = *problem.equation().zones();
  const Team &team = solution.partition().team();
  const int n_first_points = solution.mesh().degree() + 3;
  std::vector<std::vector<Climb>> climbs(solution.partition().n_owned());
  team.for_each(
      climbs.size(),
      [&](const std::size_t square)
      {
        for (const CutSquare::Element &element :
             dynamic_cast<const TreeSubdomain &>(solution.subdomains()[square]).elements())
          for (const Slab &slab : element.element.region().slabs)
            climbs[square]
                .emplace_back(solution, square, element, slab)
                .look({{0, 0}, {1, 1}}, n_first_points);
      });

  // Two for each material.
  const auto place_of = [&](const int zone, const int end)
  { return 2 * static_cast<std::size_t>(zones.material_of(zone)) + end; };
  const auto highest = [&]
  {
    Vector heights(2 * (zones.materials().size() + 1), -HUGE_VAL);
    for (const std::vector<Climb> &own : climbs)
      for (const Climb &climb : own)
        for (int end = 0; end < 2; ++end)
          heights[place_of(climb.zone(), end)] =
              std::max(heights[place_of(climb.zone(), end)], climb.heights[end]);
    return team.max(heights);
  };
  Vector heights = highest();
  team.for_each(climbs.size(),
                [&](const std::size_t square)
                {
                  for (Climb &climb : climbs[square])
                    for (int end = 0; end < 2; ++end)
                      if (climb.heights[end] +
                              most_missed_share * (climb.heights[0] + climb.heights[1]) >
                          heights[place_of(climb.zone(), end)])
                        climb.zoom(end, 1. / (n_first_points - 1));
                });
  heights = highest();
  for (const PointSource &source : problem.load().point_sources())
    heights[2 * static_cast<std::size_t>(zones.material_at(source.inside)) +
            (source.rate > 0 ? 1 : 0)] = HUGE_VAL;

  double growth = 1;
  for (const SingularPoint &point : solution.mesh().unresolved.points)
    growth = std::max(growth, solution.mesh().unresolved.growth_at(point.at));
  for (Summary::Material &material : summary.materials)
    for (int end = 0; end < 2; ++end)
      if (const double height = heights[2 * static_cast<std::size_t>(material.number) + end];
          std::isfinite(height))
        (end == 0 ? material.least : material.largest) = Summary::Figure{
            problem.load().offset() + (end == 0 ? -height : height), growth * summary.budget.total};
}
} // namespace PDDSparse::internal
