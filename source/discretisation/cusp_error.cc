// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/cusp_error.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
/// The share of u's change round a cusp that its lost tip would have made. That tip resists the
/// flow across it, and carries some along it.
double share_of_tip(const Equation &equation, const Domain::Cusp &cusp)
{
  const auto conductivity = [&](const int zone)
  { return std::sqrt(equation.in(zone).diffusion(cusp.end).determinant()); };
  const double own = conductivity(cusp.zone_of_wedge);
  const double taken = conductivity(cusp.zone_that_took_it);
  const double other =
      cusp.other_zone >= 0 ? conductivity(cusp.other_zone) : (cusp.is_flux_wall ? 0 : HUGE_VAL);
  const double contrast = std::max(std::abs(1 / own - 1 / taken) * std::min(taken, other),
                                   std::abs(own - taken) / std::max(taken, other));
  return std::min(1., contrast * cusp.width / distance(cusp.tip, cusp.end));
}
} // namespace

CuspError error_of_cusps(const Solution &solution)
{
  const Problem &problem = solution.subdomains().problem();
  const std::vector<Domain::Cusp> &cusps = problem.domain().interior().cusps;
  if (cusps.empty())
    return {};
  constexpr std::ptrdiff_t n_round_tip = 4;
  std::vector<Point> points;
  std::vector<Box> places;
  for (const Domain::Cusp &cusp : cusps)
  {
    places.push_back({cusp.end, cusp.end});
    const Point along = moved(cusp.end, -1, cusp.tip);
    for (const double steps : {-2, 2})
      for (const Point &step : {along, Point{-along[1], along[0]}})
        points.push_back(problem.domain().pulled_inside(moved(cusp.tip, steps, step)));
  }
  problem.fetch(solution.partition().team(), places);
  const Vector values = solution.values(points);

  CuspError worst;
  auto first = values.begin();
  for (const Domain::Cusp &cusp : cusps)
  {
    const auto [least, largest] = std::minmax_element(first, first + n_round_tip);
    first += n_round_tip;
    if (const double size = share_of_tip(problem.equation(), cusp) * (*largest - *least);
        size > worst.size)
      worst = {size,
               text("two outlines touch at ", point_text(cusp.tip),
                    ", and the wedge between them is too thin for the cells; let them overlap "
                    "or part them, or raise Tolerance")};
  }
  return worst;
}
} // namespace PDDSparse::internal
