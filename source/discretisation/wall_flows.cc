// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/discretisation/wall_flows.h>

#include <boost/math/tools/roots.hpp>

#include <algorithm>

namespace PDDSparse::internal
{
namespace
{
/// In the domain's tolerances: how far inside a wall the solution is sampled.
constexpr double depth_of_flows = 2;
/// For each Gauss point, in the search for a change of sign.
constexpr int sign_samples_per_point = 4;
/// A root's error counts squared.
constexpr int bits_of_roots = 26;

void add_flows(const Solution &solution, const std::size_t square,
               std::map<const Arc *, WallFlow> &flows)
{
  Outflows net;
  solution.subdomains()[square].add_outflows(solution.coefficients(square), net);
  for (const auto &[arc, outflow] : net)
    flows[arc].net += outflow;

  const Problem &problem = solution.subdomains().problem();
  const Domain &domain = problem.domain();
  const Grid &grid = solution.mesh().grid();
  const Square &own = solution.partition().squares()[square];
  const Quadrature &gauss = gauss_rule(solution.mesh().degree() + 2);
  std::vector<ArcPiece> pieces;
  PointSet points;
  for (const Box &cell : solution.mesh().cells(own))
    for (const ArcPiece &piece : domain.pieces_in(cell))
      for (const double fraction : gauss.points)
      {
        const Point inside = moved(piece.at(fraction), -depth_of_flows * domain.tolerance(),
                                   piece.arc->normal(piece.parameter(fraction)));
        points.add({grid.in_sides(0, inside[0]) - own[0], grid.in_sides(1, inside[1]) - own[1]});
        pieces.push_back(piece);
      }
  const std::vector<Sample> samples = solution.samples(square, points);

  Vector densities;
  for (std::size_t k = 0; k < pieces.size(); ++k)
  {
    const ArcPiece &piece = pieces[k];
    const double t = piece.parameter(gauss.points[densities.size()]);
    const Point point = piece.arc->at(t);
    const OnWall wall = {piece.arc->id(), piece.arc->normal(t)};
    const double flux = piece.arc->is_flux
                            ? problem.equation().transfer(point, wall) * samples[k].value -
                                  problem.load().flux(point, wall)
                            : dot(samples[k].flux, wall.normal);
    densities.push_back(std::isfinite(flux)
                            ? flux * domain.measure_at(point) * (piece.to - piece.from) *
                                  distance(piece.arc->velocity(t), {0, 0})
                            : 0);
    if (densities.size() == gauss.points.size())
    {
      const auto [outward, inward] = signed_parts(std::exchange(densities, {}));
      flows[piece.arc].outward += outward;
      flows[piece.arc].inward += inward;
    }
  }
}
} // namespace

std::array<double, 2> signed_parts(const Vector &values)
{
  const Quadrature &gauss = gauss_rule(static_cast<int>(values.size()));
  const double whole = dot(gauss.weights, values);
  // A sign that all points share, with room to spare, holds between them.
  if (const auto [low, high] = std::minmax_element(values.begin(), values.end());
      *low >= *high / 2 || *high <= *low / 2)
    return {std::max(whole, 0.), std::max(-whole, 0.)};

  const LagrangeBasis basis(gauss.points);
  const auto values_at = [&](const Vector &places)
  { return product(basis.values(places), values); };
  Vector places(sign_samples_per_point * values.size() + 1);
  for (std::size_t k = 0; k < places.size(); ++k)
    places[k] = static_cast<double>(k) / static_cast<double>(places.size() - 1);
  const Vector samples = values_at(places);
  Vector ends = {0};
  for (std::size_t k = 0; k + 1 < places.size(); ++k)
    if ((samples[k] > 0) != (samples[k + 1] > 0))
    {
      std::uintmax_t n_steps = bits_of_roots;
      ends.push_back(boost::math::tools::toms748_solve(
                         [&](const double place) { return values_at({place})[0]; }, places[k],
                         places[k + 1], samples[k], samples[k + 1],
                         boost::math::tools::eps_tolerance<double>(bits_of_roots), n_steps)
                         .first);
    }
  ends.push_back(1);

  std::array<double, 2> parts = {0, 0};
  for (std::size_t k = 0; k + 1 < ends.size(); ++k)
  {
    Vector inside(values.size(), ends[k]);
    add(ends[k + 1] - ends[k], gauss.points, inside);
    const double part = (ends[k + 1] - ends[k]) * dot(gauss.weights, values_at(inside));
    parts[part > 0 ? 0 : 1] += std::abs(part);
  }
  return parts;
}

std::vector<WallFlow> wall_flows(const Solution &solution)
{
  const Partition &partition = solution.partition();
  std::vector<std::map<const Arc *, WallFlow>> by_square(partition.n_owned());
  partition.team().for_each(
      by_square.size(),
      [&](const std::size_t i)
      {
        if (partition.domain().is_near_boundary(partition.grid().box_of(partition.squares()[i])))
          add_flows(solution, i, by_square[i]);
      });
  const std::vector<Arc> &arcs = partition.domain().arcs();
  Vector sums(3 * arcs.size(), 0.);
  for (const std::map<const Arc *, WallFlow> &own : by_square)
    for (const auto &[arc, flow] : own)
    {
      const auto first = 3 * static_cast<int>(arc - arcs.data());
      add_at(1, {flow.net, flow.outward, flow.inward}, {first, first + 1, first + 2}, sums);
    }
  sums = partition.team().sum(sums);

  // The net flux is the more accurate, so only the smaller part is taken from the points.
  std::vector<WallFlow> flows;
  for (std::size_t first = 0; first < sums.size(); first += 3)
  {
    const double net = sums[first];
    const double both_ways = std::min(sums[first + 1], sums[first + 2]);
    flows.push_back({net, both_ways + std::max(0., net), both_ways + std::max(0., -net)});
  }
  return flows;
}
} // namespace PDDSparse::internal
