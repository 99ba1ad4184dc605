// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/shapes.h>

#include <map>

namespace PDDSparse::internal
{
namespace
{
/// A point is in line if it is off by this share of the chord: a few hundred roundings.
constexpr double most_off_line = 1e-13;
/// Two parameters show that an arc is flat, if they do not mirror each other.
constexpr std::array<double, 2> places_to_try = {0.3, 0.6};
} // namespace

std::unique_ptr<Domain> make_rectangle(const Box &box)
{
  PDDSPARSE_ASSERT(box.width(0) > 0 && box.width(1) > 0);
  const Point lower_right = {box.upper[0], box.lower[1]};
  const Point upper_left = {box.lower[0], box.upper[1]};
  const std::vector<Arc> sides = {{{upper_left, box.lower}, 0},
                                  {{lower_right, box.upper}, 1},
                                  {{box.lower, lower_right}, 2},
                                  {{box.upper, upper_left}, 3}};
  return std::make_unique<Domain>(sides, box, true);
}

std::vector<Arc> with_straight_runs_joined(const std::vector<Arc> &arcs)
{
  const auto is_in_line = [](const Point &start, const Point &point, const Point &end)
  {
    const Point chord = moved(end, -1, start);
    return std::abs(cross(moved(point, -1, start), chord)) <= most_off_line * dot(chord, chord) &&
           dot(moved(end, -1, point), moved(point, -1, start)) > 0;
  };
  std::multimap<Point, Arc> by_start;
  for (const Arc &arc : arcs)
  {
    const bool is_flat = is_in_line(arc.start(), arc.at(places_to_try[0]), arc.end()) &&
                         is_in_line(arc.start(), arc.at(places_to_try[1]), arc.end());
    by_start.emplace(arc.start(), is_flat ? Arc({arc.start(), arc.end()}, arc.id()) : arc);
  }
  for (auto &[start, arc] : by_start)
    for (auto next = by_start.find(arc.end());
         by_start.count(arc.end()) == 1 && arc.is_straight() && next->second.is_straight() &&
         next->second.id() == arc.id() && is_in_line(start, arc.end(), next->second.end());
         next = by_start.find(arc.end()))
    {
      arc = Arc({start, next->second.end()}, arc.id());
      by_start.erase(next);
    }
  std::vector<Arc> joined;
  joined.reserve(by_start.size());
  for (const auto &entry : by_start)
    joined.push_back(entry.second);
  return joined;
}

std::unique_ptr<Domain> make_from_arcs(const std::string &key, const std::vector<Arc> &arcs)
{
  if (arcs.empty())
    throw InputError(key + ": the domain is empty; give it an outline that has an area");
  Box box = {arcs[0].start(), arcs[0].start()};
  for (const Arc &arc : arcs)
    for (const Arc &part : arc.monotone_parts())
      box = box.including(part.end());
  if (!limits::allow_width(std::min(box.width(0), box.width(1)), distance(box.lower, {0, 0})) ||
      !limits::allow_width(box.diameter(), 0))
    throw InputError(key + ": the domain's widths " + limits::rule_for_widths);
  try
  {
    return std::make_unique<Domain>(arcs, box);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(key + ": " + error.what());
  }
}
} // namespace PDDSparse::internal
