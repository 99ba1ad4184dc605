// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/box_tree.h>
#include <pddsparse/geometry/cusps.h>
#include <pddsparse/geometry/division.h>

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
// In the domain's tolerances: two curves that are closer than the first are one, and the zones
// beside a curve are looked up at the second distance.
constexpr double coincidence = 4;
constexpr double looking_distance = 6;
/// In them too: more than an arc is off its curve.
constexpr double clearance = 0.25;
/// In those gaps: curves that stay one for longer touch, and do not just cross.
constexpr double shortest_contact = 500;
/// In those gaps too.
constexpr double widest_bridge = 5;
/// Two monotone arcs are compared at so many steps, between which their distance turns at most
/// once.
constexpr int n_comparisons = 16;
constexpr std::uintmax_t most_steps_to_meeting = 100;
constexpr double telling_fraction = Domain::off_centre[0];

double distance_to(const Arc &arc, const Point &point)
{
  return distance(arc.at(arc.closest_parameter(point)), point);
}

template <typename Function>
double zero_of(const Function &function, const double from, const double to)
{
  std::uintmax_t n_steps = most_steps_to_meeting;
  const auto bracket = boost::math::tools::toms748_solve(
      function, from, to, boost::math::tools::eps_tolerance<double>(), n_steps);
  return (bracket.first + bracket.second) / 2;
}

/// Finds the parameters at which one monotone arc crosses or touches others, or meets their ends.
class Meetings
{
public:
  Meetings(const Arc &arc, const double gap) : arc(arc), gap(gap) {}

  void add(const Arc &other)
  {
    const std::size_t first = found.size();
    for (const Point &end : {other.start(), other.end()})
      add_foot_of(end, gap);
    const Interval range = range_within(other.box().grown(gap));
    if (range.from < range.to && distance(arc.at(range.from), arc.at(range.to)) > gap)
      add_crossings(other, range);
    if (arc.is_straight() && other.is_straight())
      return;
    Vector contacts(found.begin() + static_cast<std::ptrdiff_t>(first), found.end());
    contacts.insert(contacts.end(), {0, 1});
    for (const double t : contacts)
      for (const double end : {0, 1})
        add_parting(other, t, end);
  }

  void add_foot_of(const Point &point, const double reach)
  {
    if (const double t = arc.closest_parameter(point); distance(arc.at(t), point) < reach)
      found.push_back(t);
  }

  /// From 0 to 1, and no two closer than the gap.
  Vector parameters()
  {
    std::sort(found.begin(), found.end());
    Vector result = {0};
    for (const double t : found)
      if (std::min(distance(arc.at(t), arc.at(result.back())), distance(arc.at(t), arc.end())) >
          gap)
        result.push_back(t);
    result.push_back(1);
    return result;
  }

  std::vector<Point> partings;

private:
  Interval range_within(const Box &box) const
  {
    Interval range = {0, 1};
    for (int axis = 0; axis < 2; ++axis)
      if (arc.start()[axis] != arc.end()[axis])
      {
        const auto [from, to] = std::minmax(
            {arc.parameter_at(axis, box.lower[axis]), arc.parameter_at(axis, box.upper[axis])});
        range = {std::max(range.from, from), std::min(range.to, to)};
      }
    return range;
  }

  void add_crossings(const Arc &other, const Interval &range)
  {
    const auto height = [&](const double t)
    {
      const double foot = other.closest_parameter(arc.at(t));
      return dot(moved(arc.at(t), -1, other.at(foot)), other.normal(foot));
    };
    const auto note = [&](const double t)
    {
      if (distance_to(other, arc.at(t)) < gap)
        found.push_back(t);
    };
    const auto note_zero = [&](const double from, const double to)
    { note(zero_of(height, from, to)); };

    const int n = arc.is_straight() && other.is_straight() ? 1 : n_comparisons;
    Vector places;
    Vector heights;
    for (int k = 0; k <= n; ++k)
      heights.push_back(height(places.emplace_back(range.from + (range.to - range.from) * k / n)));
    for (int k = 0; k < n; ++k)
      // A straight arc may cross a box that is only two gaps wide.
      if ((heights[k] > 0) != (heights[k + 1] > 0) &&
          std::abs(heights[k] - heights[k + 1]) > gap / n_comparisons)
        note_zero(places[k], places[k + 1]);

    for (int k = 0; k <= n && n > 1; ++k)
    {
      const int before = std::max(k - 1, 0);
      const int after = std::min(k + 1, n);
      const double sign = heights[before] + heights[after] > 0 ? 1 : -1;
      const auto [low, high] = std::minmax({sign * heights[before], sign * heights[after]});
      if (low < 0 || high < gap / 2 || sign * heights[k] > low)
        continue;
      std::uintmax_t n_steps = most_steps_to_meeting;
      const auto [nearest, least] = boost::math::tools::brent_find_minima(
          [&](const double t) { return sign * height(t); }, places[before], places[after],
          std::numeric_limits<double>::digits / 2, n_steps);
      if (least > -gap)
        note(nearest);
      else
      {
        note_zero(places[before], nearest);
        note_zero(nearest, places[after]);
      }
    }
  }

  /// Rounding decides where two curves touch, but both agree on where they part.
  void add_parting(const Arc &other, const double from, const double end)
  {
    const auto opening = [&](const double t) { return distance_to(other, arc.at(t)) - gap / 2; };
    const auto after = [&](const double length)
    { return std::clamp(from + std::copysign(length / arc.chord(), end - 0.5), 0., 1.); };
    double length = shortest_contact * gap;
    if (opening(from) >= 0 || opening(after(length)) >= 0)
      return;
    while (after(length) != end && opening(after(2 * length)) < 0)
      length *= 2;
    if (after(length) != end)
      partings.push_back(arc.at(zero_of(opening, std::min(after(length), after(2 * length)),
                                        std::max(after(length), after(2 * length)))));
  }

  const Arc &arc;
  double gap;
  Vector found;
};

class Division
{
public:
  Division(const Domain &domain, const std::vector<Arc> &curves,
           const std::function<int(const Point &)> &number_of)
    : domain(domain), number_of(number_of), gap(coincidence * domain.tolerance()),
      arcs(domain.arcs())
  {
    for (const Arc &curve : curves)
      for (Arc &part : curve.monotone_parts())
        if (part.chord() > gap)
          arcs.push_back(std::move(part));
    std::vector<std::pair<Box, std::size_t>> entries;
    for (std::size_t i = 0; i < arcs.size(); ++i)
      entries.emplace_back(arcs[i].box(), i);
    tree = BoxTree<std::size_t>(entries);
    std::vector<Stretches> all;
    all.reserve(arcs.size());
    std::vector<Meetings> meetings = all_meetings();
    for (std::size_t i = 0; i < arcs.size(); ++i)
      note_ends(arcs[i], all.emplace_back(stretches_of(i, meetings[i].parameters())));
    for (std::size_t i = 0; i < arcs.size(); ++i)
      add_parts_of(i, all[i]);
    bridge_gaps();
  }

  std::vector<Arc> walls;
  std::vector<Arc> interfaces;

private:
  /// On the left and on the right. Two that are equal stand for a stretch that is left out.
  using Sides = std::pair<int, int>;

  /// Those of one arc, between the parameters at which it meets others.
  struct Stretches
  {
    Vector ends;
    std::vector<Sides> sides;
  };

  bool is_wall(const std::size_t index) const { return index < domain.arcs().size(); }

  /// Where two curves part, all that are near are cut too. So three that touch agree on each
  /// stretch.
  std::vector<Meetings> all_meetings() const
  {
    std::vector<Meetings> all;
    for (std::size_t index = 0; index < arcs.size(); ++index)
    {
      Meetings &meetings = all.emplace_back(arcs[index], gap);
      visit(tree, arcs[index].box().grown(gap),
            [&](const std::size_t other)
            {
              if (other != index && !(is_wall(index) && is_wall(other)))
                meetings.add(arcs[other]);
            });
    }
    const double reach = 2 * looking_distance * domain.tolerance();
    for (const Meetings &meetings : all)
      for (const Point &point : meetings.partings)
        visit(tree, Box{point, point}.grown(reach),
              [&](const std::size_t index) { all[index].add_foot_of(point, reach); });
    return all;
  }

  Stretches stretches_of(const std::size_t index, const Vector &ends) const
  {
    const Arc &arc = arcs[index];
    std::vector<Sides> sides;
    for (std::size_t k = 0; k + 1 < ends.size(); ++k)
      sides.push_back(sides_of(index, {&arc, ends[k], ends[k + 1]}));
    return {ends, sides};
  }

  void note_ends(const Arc &arc, const Stretches &stretches)
  {
    const auto &[ends, sides] = stretches;
    const auto is_kept = [](const Sides &own) { return own.first != own.second; };
    for (std::size_t k = 0; k < ends.size(); ++k)
    {
      const Sides before = k > 0 ? sides[k - 1] : Sides();
      const Sides after = k < sides.size() ? sides[k] : Sides();
      if (const Point point = arc.at(ends[k]);
          before != after && (is_kept(before) || is_kept(after)))
        kept_ends.insert({{point, point}, 0});
    }
  }

  /// Stretches with the same sides are joined, unless another arc ends between them. Its tip may
  /// pinch a zone in two.
  void add_parts_of(const std::size_t index, const Stretches &stretches)
  {
    const Arc &arc = arcs[index];
    const auto &[ends, sides] = stretches;
    const auto is_pinched = [&](const double t)
    {
      bool is_met = false;
      visit(kept_ends, Box{arc.at(t), arc.at(t)}.grown(gap), [&](std::size_t) { is_met = true; });
      return is_met;
    };
    for (std::size_t first = 0, end = 0; first < sides.size(); first = end)
    {
      ++end;
      while (end < sides.size() && sides[end] == sides[first] && !is_pinched(ends[end]))
        ++end;
      if (sides[first].first == sides[first].second)
        continue;
      Arc &part =
          (is_wall(index) ? walls : interfaces)
              .emplace_back(end - first == sides.size() ? arc : arc.part(ends[first], ends[end]));
      std::tie(part.zone, part.zone_beyond) = sides[first];
    }
  }

  /// A stretch that is too short to tell from its neighbours has been left out, and a zone would
  /// leak through there.
  void bridge_gaps()
  {
    const std::size_t n = interfaces.size();
    std::vector<std::pair<Box, std::size_t>> entries;
    for (std::size_t i = 0; i < n; ++i)
      entries.emplace_back(Box{interfaces[i].start(), interfaces[i].start()}, i);
    const BoxTree<std::size_t> starts(entries);
    for (std::size_t i = 0; i < n; ++i)
    {
      const Arc arc = interfaces[i];
      Point nearest = {HUGE_VAL, HUGE_VAL};
      visit(starts, Box{arc.end(), arc.end()}.grown(widest_bridge * gap),
            [&](const std::size_t other)
            {
              if (const Arc &next = interfaces[other];
                  other != i && next.zone == arc.zone && next.zone_beyond == arc.zone_beyond &&
                  dot(arc.velocity(1), next.velocity(0)) > 0 &&
                  distance(next.start(), arc.end()) < distance(nearest, arc.end()))
                nearest = next.start();
            });
      if (const double width = distance(nearest, arc.end());
          width > domain.tolerance() && width < HUGE_VAL)
      {
        Arc &bridge = interfaces.emplace_back(Arc({arc.end(), nearest}, arc.id()));
        std::tie(bridge.zone, bridge.zone_beyond) = std::pair(arc.zone, arc.zone_beyond);
      }
    }
  }

  Sides sides_of(const std::size_t index, const ArcPiece &piece) const
  {
    const Point point = piece.at(telling_fraction);
    if (!is_wall(index) && (!domain.contains(point) || repeats_earlier(index, point)))
      return {};
    const Point normal = piece.arc->normal(piece.parameter(telling_fraction));
    const int left = zone_towards(moved({0, 0}, -1, normal), index, point);
    return {left, is_wall(index) ? -1 : zone_towards(normal, index, point)};
  }

  /// Past the curves that count as one with this arc, and short of any other.
  int zone_towards(const Point &direction, const std::size_t index, const Point &point) const
  {
    double reach = looking_distance * domain.tolerance();
    visit(tree, Box{point, point}.grown(reach),
          [&](const std::size_t other)
          {
            const Point foot = arcs[other].at(arcs[other].closest_parameter(point));
            if (const double ahead = dot(moved(foot, -1, point), direction);
                ahead >= widest_repeat(index, other) && !repeats_earlier(other, foot))
              reach = std::min(reach, ahead - clearance * domain.tolerance());
          });
    return number_of(moved(point, reach, direction));
  }

  /// Curves that touch are cut where they are that far apart.
  double widest_repeat(const std::size_t index, const std::size_t other) const
  {
    return arcs[index].is_straight() && arcs[other].is_straight() ? gap : gap / 2;
  }

  bool repeats_earlier(const std::size_t index, const Point &point) const
  {
    bool repeats = false;
    visit(tree, Box{point, point}.grown(gap),
          [&](const std::size_t other)
          {
            repeats = repeats || (other < index &&
                                  distance_to(arcs[other], point) < widest_repeat(index, other));
          });
    return repeats;
  }

  const Domain &domain;
  const std::function<int(const Point &)> &number_of;
  double gap;
  /// The walls come first.
  std::vector<Arc> arcs;
  BoxTree<std::size_t> tree;
  BoxTree<std::size_t> kept_ends;
};
} // namespace

std::unique_ptr<Domain> divided(const Domain &domain, const std::vector<Arc> &curves,
                                const std::function<int(const Point &)> &number_of,
                                std::function<int(const Point &)> zone_at)
{
  PDDSPARSE_ASSERT(!domain.has_zones() && number_of && zone_at);
  Division division(domain, curves, number_of);
  return with_cusps_blunted(std::make_unique<Domain>(
      division.walls, domain.bounding_box(),
      Domain::Interior{domain.interior().is_revolved, std::move(division.interfaces),
                       std::move(zone_at)}));
}
} // namespace PDDSparse::internal
