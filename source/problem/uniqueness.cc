// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/problem/equation.h>

namespace PDDSparse::internal
{

std::optional<Box> Equation::loose_part(const Team &team, const std::vector<Point> &places) const
{
  if (!shape->has_flux_walls())
    return std::nullopt;
  const std::vector<std::size_t> parts = shape->parts_of_arcs();
  std::map<std::size_t, bool> is_held;
  for (std::size_t i = 0; i < parts.size(); ++i)
  {
    const Arc &arc = shape->arcs()[i];
    bool &held = is_held[parts[i]];
    held = held || !arc.is_flux;
    if (!held)
      integrate_along(arc, [&](const Point &point, const OnWall &wall, double)
                      { held = held || transfer(point, wall) > 0; });
  }

  for (const auto &entry : is_held)
  {
    if (entry.second)
      continue;
    // Each rank looks for a reaction in its own band.
    constexpr int n = n_points_for_reaction;
    const Box &box = shape->bounding_box();
    const std::pair<int, int> band = team.share_of(n);
    const Box &outline = shape->loops()[entry.first];
    bool has_reaction =
        std::any_of(places.begin(), places.end(),
                    [&](const Point &place) { return distance(outline, place) == 0; });
    team.collectively(
        [&]
        {
          for (int j = band.first; j < band.second && !has_reaction; ++j)
            for (int i = 0; i < n; ++i)
              if (const Point point = {box.at(0, (i + 0.5) / n), box.at(1, (j + 0.5) / n)};
                  distance(outline, point) == 0 && shape->contains(point))
                has_reaction = has_reaction || reaction(point) > 0;
        });
    if (!team.any(has_reaction))
      return outline;
  }
  return std::nullopt;
}

void Equation::check_uniqueness(const Team &team, const std::vector<Point> &places) const
{
  const std::optional<Box> outline = loose_part(team, places);
  if (!outline)
    return;
  const std::vector<std::size_t> parts = shape->parts_of_arcs();
  const bool has_one_part = std::equal(parts.begin() + 1, parts.end(), parts.begin());
  throw InputError("Problem/Flux boundary: it covers every wall" +
                   (has_one_part ? "" : " of the part round " + point_text(outline->centre())) +
                   ", with no Transfer coefficient and no Reaction, so the solution is not unique; "
                   "give u on some wall");
}
} // namespace PDDSparse::internal
