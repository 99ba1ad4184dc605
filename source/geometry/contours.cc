// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/dense.h>
#include <pddsparse/geometry/contours.h>
#include <pddsparse/geometry/domain.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <utility>

namespace PDDSparse::internal
{
namespace
{
using Index = std::array<int, 2>;

/// More than halving alone would need to reach rounding.
constexpr std::uintmax_t most_evaluations_for_zero = 100;

/// The lattice reaches past the box, which the domain may touch, by these many of its cells. They
/// are not round, and nor is the next, so that no lattice point lands on a typed coordinate.
constexpr Interval lattice_margins = {1.318, 1.473};
constexpr double zoom_per_spacing = 1.0137;
/// A loop of fewer points is traced again, on a lattice of this many cells round it. Both were
/// chosen by trial on the shapes in the tests.
constexpr std::size_t fewest_points = 24;
constexpr int n_zoomed_cells = 96;
/// The smallest loop that is looked for, in spacings of the lattice.
constexpr double smallest_loop = 1e-5;
/// Enough to close in on one that small.
constexpr int most_boxes_in_cell = 300;
/// A zero is found to this share of its bracket: a few hundred roundings.
constexpr double zero_accuracy = 1e-13;
/// In spacings: how far the tip of a sharp corner may be from the points of its contour.
constexpr double reach_of_tips = 6;

class LevelLattice
{
public:
  LevelLattice(const LevelFunction &level, const Box &box, const int n_cells)
    : level(level), box(box), n(n_cells), values(n + 1, n + 1)
  {
    std::vector<Point> row(n + 1);
    for (int i = 0; i <= n; ++i)
      row[i] = point({i, 0});
    for (int j = 0; j <= n; ++j)
    {
      for (Point &own : row)
        own[1] = point({0, j})[1];
      values.set_column(j, level.values(row));
    }
  }

  Point point(const Index &index) const
  {
    return {box.at(0, static_cast<double>(index[0]) / n),
            box.at(1, static_cast<double>(index[1]) / n)};
  }
  int n_cells() const { return n; }
  double spacing() const { return std::max(box.width(0), box.width(1)) / n; }

  std::optional<Point> negative_point_on_edge() const
  {
    for (int k = 0; k <= n; ++k)
      for (const Index &index : {Index{k, 0}, Index{k, n}, Index{0, k}, Index{n, k}})
        if (is_inside(index))
          return point(index);
    return std::nullopt;
  }

  std::vector<Contour> contours() const
  {
    std::map<Crossing, Crossing> next;
    for (int j = 0; j < n; ++j)
    {
      const auto n_inside_at = [&](const int i) {
        return static_cast<int>(is_inside({i, j})) + static_cast<int>(is_inside({i, j + 1}));
      };
      for (int i = 0, n_left = n_inside_at(0); i < n; ++i)
      {
        const int n_right = n_inside_at(i + 1);
        if ((std::exchange(n_left, n_right) + n_right) % 4 != 0)
          link({Index{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}, next);
      }
    }

    std::set<Crossing> open_starts;
    for (const auto &entry : next)
      open_starts.insert(entry.first);
    for (const auto &entry : next)
      open_starts.erase(entry.second);

    std::vector<Contour> result;
    while (!next.empty())
    {
      const Crossing first = open_starts.empty() ? next.begin()->first : *open_starts.begin();
      Contour contour{{}, spacing(), open_starts.erase(first) == 0};
      Crossing here = first;
      for (auto entry = next.find(first); entry != next.end(); entry = next.find(here))
      {
        contour.points.push_back(zero_between(level, point(here.first), point(here.second)));
        here = entry->second;
        next.erase(entry);
      }
      if (!contour.is_closed)
        contour.points.push_back(zero_between(level, point(here.first), point(here.second)));
      result.push_back(std::move(contour));
    }
    return result;
  }

  /// Points that are closer to zero than their neighbours, all of which have the same sign.
  std::vector<Point> near_misses() const
  {
    std::vector<Point> points;
    for (int j = 1; j < n; ++j)
      for (int i = 1; i < n; ++i)
      {
        const double sign = is_inside({i, j}) ? -1 : 1;
        bool is_least = true;
        for (int k = 0; k < 9 && is_least; ++k)
        {
          const double rise = sign * (values(i + k % 3 - 1, j + k / 3 - 1) - values(i, j));
          is_least = k < 4 ? rise > 0 : rise >= 0;
        }
        if (is_least)
          points.push_back(point({i, j}));
      }
    return points;
  }

  /// Adds points of the other sign than all of the lattice round them, between these two of its
  /// own.
  void add_hidden(const Index &lower, const Index &upper, std::vector<Point> &found) const
  {
    const int axis = upper[0] - lower[0] >= upper[1] - lower[1] ? 0 : 1;
    const int count = upper[axis] - lower[axis];
    const Box block = {point(lower), point(upper)};
    if (!level.may_vanish(block, count))
      return;
    if (count > 1)
    {
      add_hidden(lower, oriented(axis, lower[axis] + count / 2, upper[1 - axis]), found);
      return add_hidden(oriented(axis, lower[axis] + count / 2, lower[1 - axis]), upper, found);
    }
    if (std::min({lower[0], lower[1], n - upper[0], n - upper[1]}) < 2 ||
        changes_sign({lower[0] - 2, lower[1] - 2}, {upper[0] + 2, upper[1] + 2}))
      return;
    std::vector<Box> open = {block};
    for (int n_tried = 0; !open.empty() && n_tried < most_boxes_in_cell; ++n_tried)
    {
      const Box part = open.back();
      open.pop_back();
      if ((level(part.centre()) < 0) != is_inside(lower))
        return found.push_back(part.centre());
      if (part.diameter() > smallest_loop * spacing() && level.may_vanish(part, std::nullopt))
        for (const Point &corner : {part.lower, part.upper, Point{part.lower[0], part.upper[1]},
                                    Point{part.upper[0], part.lower[1]}})
          open.push_back(Box{corner, corner}.including(part.centre()));
    }
  }

private:
  bool changes_sign(const Index &lower, const Index &upper) const
  {
    for (int j = lower[1]; j <= upper[1]; ++j)
      for (int i = lower[0]; i <= upper[0]; ++i)
        if (is_inside({i, j}) != is_inside(lower))
          return true;
    return false;
  }

  /// An edge of the lattice, from inside to outside.
  using Crossing = std::pair<Index, Index>;

  bool is_inside(const Index &index) const { return values(index[0], index[1]) < 0; }

  /// `corners` run anticlockwise.
  void link(const std::array<Index, 4> &corners, std::map<Crossing, Crossing> &next) const
  {
    const auto corner = [&](const int k) { return corners[(k + 8) % 4]; };
    for (int k = 0; k < 4; ++k)
      if (is_inside(corner(k)) && !is_inside(corner(k + 1)))
      {
        // At a saddle the centre says which corners are joined.
        const int step = level(Box{point(corners[0]), point(corners[2])}.centre()) < 0 ? 1 : -1;
        int entry = k + step;
        while (is_inside(corner(entry)) || !is_inside(corner(entry + 1)))
          entry += step;
        next[{corner(k), corner(k + 1)}] = {corner(entry + 1), corner(entry)};
      }
  }

  const LevelFunction &level;
  Box box;
  int n;
  Matrix values;
};

/// A point of the other sign, by a pattern search from `point`.
std::optional<Point> cross_zero(const LevelFunction &level, Point point, const double spacing)
{
  const double sign = level(point) < 0 ? -1 : 1;
  const Point start = point;
  double least = sign * level(point);
  for (double step = spacing / 2;
       step > smallest_loop * spacing && distance(point, start) < 2 * spacing;)
  {
    const Point before = point;
    for (int k = 0; k < 9; ++k)
    {
      const auto [row, column] = std::div(k, 3);
      const Point trial = moved(before, step, {column - 1., row - 1.});
      if (const double value = sign * level(trial); value < least)
        std::tie(point, least) = std::pair(trial, value);
    }
    step /= point == before ? 2 : 1;
  }
  return least < 0 ? std::optional(point) : std::nullopt;
}

Box with_margins(const Box &box, const int n_cells)
{
  const Point margin = {box.width(0) / n_cells, box.width(1) / n_cells};
  return {moved(box.lower, -lattice_margins.from, margin),
          moved(box.upper, lattice_margins.to, margin)};
}

void add_points_in_unseen_loops(const LevelFunction &level, const Box &box,
                                const LevelLattice &lattice, std::vector<Point> &points)
{
  for (const Point &point : lattice.near_misses())
    if (const std::optional<Point> found =
            distance(box, point) == 0 ? cross_zero(level, point, lattice.spacing()) : std::nullopt)
      points.push_back(*found);
  if (level.may_vanish)
    lattice.add_hidden({0, 0}, {lattice.n_cells(), lattice.n_cells()}, points);
}

Box box_of(const Contour &contour)
{
  PDDSPARSE_ASSERT(!contour.points.empty());
  Box box = {contour.points[0], contour.points[0]};
  for (const Point &point : contour.points)
    box = box.including(point);
  return box;
}

/// The small loop round a point, on a lattice of its own size.
std::optional<Contour> zoom_in(const LevelFunction &level, const Point &centre,
                               const double spacing)
{
  for (int doubling = std::ilogb(smallest_loop); doubling <= 4; ++doubling)
  {
    const double reach = std::ldexp(zoom_per_spacing * spacing, doubling);
    const bool is_inside = level(centre) < 0;
    if ((level(moved(centre, reach, {1, 0})) < 0) == is_inside &&
        (level(moved(centre, reach, {0, 1})) < 0) == is_inside)
      continue;
    for (Contour &contour :
         LevelLattice(level, Box{centre, centre}.grown(reach), n_zoomed_cells).contours())
      if (contour.is_closed && distance(box_of(contour), centre) == 0 &&
          contour.points.size() >= fewest_points)
        return std::move(contour);
  }
  return std::nullopt;
}
} // namespace

Point zero_between(const LevelFunction &level, const Point &inside, const Point &outside)
{
  const Point direction = moved(outside, -1, inside);
  const auto along = [&](const double t)
  { return level(t == 1 ? outside : moved(inside, t, direction)); };
  std::uintmax_t most_evaluations = most_evaluations_for_zero;
  const auto bracket = boost::math::tools::toms748_solve(
      along, 0., 1., [](const double a, const double b) { return b - a < zero_accuracy; },
      most_evaluations);
  return moved(inside, (bracket.first + bracket.second) / 2, direction);
}

std::vector<Contour> find_contours(const LevelFunction &level, const Box &box,
                                   const bool must_close, const int n_cells)
{
  PDDSPARSE_ASSERT(box.width(0) > 0 && box.width(1) > 0);

  const LevelLattice lattice(level, with_margins(box, n_cells), n_cells);
  if (const std::optional<Point> point = lattice.negative_point_on_edge(); point && must_close)
    throw std::invalid_argument("the domain leaves its Box near " + point_text(*point) +
                                "; enlarge the Box");

  std::vector<Contour> contours;
  std::vector<Point> seeds;
  for (Contour &contour : lattice.contours())
    if (contour.points.size() >= fewest_points || !contour.is_closed)
      contours.push_back(std::move(contour));
    else
    {
      double twice_area = 0;
      for (std::size_t k = 1; k + 1 < contour.points.size(); ++k)
        twice_area += cross(moved(contour.points[k], -1, contour.points[0]),
                            moved(contour.points[k + 1], -1, contour.points[0]));
      const Point centre = box_of(contour).centre();
      const std::optional<Point> seed = (level(centre) < 0) == (twice_area > 0)
                                            ? centre
                                            : cross_zero(level, centre, lattice.spacing());
      seeds.push_back(seed.value_or(centre));
    }
  add_points_in_unseen_loops(level, box, lattice, seeds);

  const auto n_large = static_cast<std::ptrdiff_t>(contours.size());
  for (const Point &seed : seeds)
  {
    if (std::any_of(contours.begin() + n_large, contours.end(),
                    [&](const Contour &found) { return distance(box_of(found), seed) == 0; }))
      continue;
    if (std::optional<Contour> contour = zoom_in(level, seed, lattice.spacing()))
      contours.push_back(std::move(*contour));
    // The tip of a sharp corner, which the large contour's arcs will find, also looks like a loop.
    else if (std::none_of(contours.begin(), contours.end(),
                          [&](const Contour &large)
                          {
                            return std::any_of(large.points.begin(), large.points.end(),
                                               [&](const Point &point) {
                                                 return distance(point, seed) <
                                                        reach_of_tips * lattice.spacing();
                                               });
                          }))
      throw std::invalid_argument("a feature near " + point_text(seed) +
                                  " is too thin to trace; give the shape as a polygon or a mesh");
  }
  return contours;
}

std::vector<Point> zeros_on_all_contours(const LevelFunction &level, const Box &box)
{
  const LevelLattice lattice(level, with_margins(box, usual_lattice_cells), usual_lattice_cells);
  std::vector<Point> zeros;
  // The lattice may join two curves that are close, so any of its points may be on a new one.
  for (const Contour &contour : lattice.contours())
    zeros.insert(zeros.end(), contour.points.begin(), contour.points.end());
  std::vector<Point> seeds;
  add_points_in_unseen_loops(level, box, lattice, seeds);
  for (const Point &seed : seeds)
    for (const Point &direction : {Point{1, 0}, Point{-1, 0}, Point{0, 1}, Point{0, -1}})
      if (const Point other = moved(seed, 2 * lattice.spacing(), direction);
          (level(seed) < 0) != (level(other) < 0))
        zeros.push_back(level(seed) < 0 ? zero_between(level, seed, other)
                                        : zero_between(level, other, seed));
  return zeros;
}
} // namespace PDDSparse::internal
