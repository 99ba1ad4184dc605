// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/geometry/contour_walk.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace PDDSparse::internal
{
namespace
{
// Shares of the longest step. A corner shortens the steps without end.
constexpr double shortest_step = 1e-9;
constexpr double first_step = 1e-5;
/// Of a step: the differences that give the tangent.
constexpr double share_for_tangent = 0.01;
constexpr std::size_t most_points = 200000;
/// Two sides of a lens are close, but run opposite ways. Along one curve, a step turns by less than
/// the angle of this cosine.
constexpr double least_cosine = 0.7;
/// So no point of a curve falls between two steps.
constexpr double reach_per_step = 1.1;

/// How far to the side a step looks for the curve, and by what the next then grows.
struct Look
{
  double slope;
  double growth;
};
constexpr std::array<Look, 3> looks = {{{1. / 32, 2}, {1. / 8, 1}, {1. / 2, 0.5}}};

struct Place
{
  Point point;
  /// Of unit length, with the negative side on its left.
  Point direction;
  /// In a walk the length of the next step, and afterwards that of the one that led here.
  double step;

  bool has_passed(const Place &other) const
  {
    return dot(direction, other.direction) > least_cosine &&
           distance(point, other.point) <= reach_per_step * step &&
           dot(moved(point, -1, other.point), direction) >= 0;
  }
};

class Walk
{
public:
  Walk(const LevelFunction &level, const Box &box, const double longest_step)
    : level(level), reach(box.grown(longest_step)), longest_step(longest_step)
  {
  }

  /// The contour through a zero, unless it is known.
  void add(const Point &zero, std::vector<Contour> &contours)
  {
    const Place start = place_at(zero, first_step * longest_step);
    if (distance(reach, zero) > 0 ||
        std::any_of(visited.begin(), visited.end(),
                    [&](const Place &place) { return place.has_passed(start); }))
      return;
    Contour contour = {{zero}, longest_step};
    contour.is_closed = go(start, 1, contour.points);
    if (!contour.is_closed)
    {
      std::reverse(contour.points.begin(), contour.points.end());
      go(start, -1, contour.points);
      std::reverse(contour.points.begin(), contour.points.end());
    }
    contours.push_back(std::move(contour));
  }

private:
  Place place_at(const Point &zero, const double step) const
  {
    const double offset = share_for_tangent * step;
    const auto rise = [&](const Point &along)
    { return level(moved(zero, offset, along)) - level(moved(zero, -offset, along)); };
    const Point tangent = {-rise({0, 1}), rise({1, 0})};
    return {zero, moved({0, 0}, 1 / distance(tangent, {0, 0}), tangent), step};
  }

  /// Forwards or backwards, until it leaves the box. True if it comes back to its start first.
  bool go(const Place &start, const double sense, std::vector<Point> &points)
  {
    for (Place here = start; distance(reach, here.point) == 0;)
    {
      const Point last = here.point;
      advance(here, sense);
      visited.push_back(
          {sense > 0 ? here.point : last, here.direction, distance(last, here.point)});
      if (last != start.point && visited.back().has_passed(start))
        return true;
      points.push_back(here.point);
    }
    return false;
  }

  /// The signs on both sides of a step's end keep it from crossing to a lens's other side.
  void advance(Place &here, const double sense) const
  {
    const Point left = {-here.direction[1], here.direction[0]};
    for (; here.step > shortest_step * longest_step && visited.size() < most_points; here.step /= 2)
      for (const Look &look : looks)
      {
        const Point ahead = moved(here.point, sense * here.step, here.direction);
        const Point inside = moved(ahead, look.slope * here.step, left);
        const Point outside = moved(ahead, -look.slope * here.step, left);
        if (!(level(inside) < 0 && level(outside) >= 0))
          continue;
        here = place_at(zero_between(level, inside, outside),
                        std::min(look.growth * here.step, longest_step));
        return;
      }
    throw std::invalid_argument("the curve is too rough or too thin to trace near " +
                                point_text(here.point) + "; give the shape as a polygon or a mesh");
  }

  const LevelFunction &level;
  Box reach;
  double longest_step;
  std::vector<Place> visited;
};
} // namespace

std::vector<Contour> walk_contours(const LevelFunction &level, const Box &box)
{
  PDDSPARSE_ASSERT(box.width(0) > 0 && box.width(1) > 0);
  Walk walk(level, box, std::max(box.width(0), box.width(1)) / usual_lattice_cells);
  std::vector<Contour> contours;
  for (const Point &zero : zeros_on_all_contours(level, box))
    walk.add(zero, contours);
  return contours;
}
} // namespace PDDSparse::internal
