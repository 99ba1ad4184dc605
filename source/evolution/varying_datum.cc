// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/evolution/sampled_law.h>
#include <pddsparse/evolution/varying_datum.h>
#include <pddsparse/problem/problem.h>

namespace PDDSparse::internal
{
namespace
{
constexpr std::size_t most_walls_of_box = 8;

Box in_plane(const Box3 &box)
{
  return {{box.lower[0], box.lower[1]}, {box.upper[0], box.upper[1]}};
}

Habitat habitat_of(const Laws::Entry &entry, const Domain &domain)
{
  const Box &box = domain.bounding_box();
  const auto places_in = [&](const Box3 &part)
  {
    std::vector<Expression::Arguments> places;
    if (!entry.is_on_walls())
      places.push_back(arguments_of(domain.pulled_inside(in_plane(part).centre()), {}));
    else
      for (const ArcPiece &piece : domain.pieces_in(in_plane(part)))
        if (places.size() < most_walls_of_box &&
            piece.arc->is_flux == (entry.role != Laws::boundary_values))
          places.push_back(arguments_of(
              piece.at(0.5), {piece.arc->id(), piece.arc->normal(piece.parameter(0.5))}));
    return places;
  };
  return {{{box.lower[0], box.lower[1], 0}, {box.upper[0], box.upper[1], 0}},
          [&](const Box3 &part)
          {
            return entry.is_on_walls() ? domain.is_near_boundary(in_plane(part))
                                       : domain.overlaps(in_plane(part));
          },
          places_in};
}

std::vector<Point> sampled_points(const Laws::Entry &entry, const Domain &domain)
{
  constexpr int n = SampledLaw::n_sampled_points;
  const Box &box = domain.bounding_box();
  std::vector<const Arc *> walls;
  for (const Arc &arc : domain.arcs())
    if (!arc.is_axis() && arc.is_flux == (entry.role != Laws::boundary_values))
      walls.push_back(&arc);
  std::vector<Point> points;
  for (int k = 0; k < n; ++k)
    if (!entry.is_on_walls())
      points.push_back(
          domain.pulled_inside({box.at(0, spread(k, M_SQRT2)), box.at(1, spread(k, M_LN2))}));
    else if (!walls.empty())
      points.push_back(walls[k * walls.size() / n]->at(spread(k, M_SQRT2)));
  return points;
}
} // namespace

VaryingDatum varying_datum(const Laws::Entry &entry, const Problem &problem)
{
  const Law &law = *entry.law;
  VaryingDatum datum{entry.key,
                     entry.role,
                     law.formula ? &*law.formula : nullptr,
                     habitat_of(entry, problem.domain()),
                     {}};
  if (!law.formula)
    datum.samples = [&law, points = sampled_points(entry, problem.domain()),
                     level = problem.load().offset()](const double time) {
      return law.values(points, {}, {time, Vector(points.size(), level)});
    };
  return datum;
}
} // namespace PDDSparse::internal
