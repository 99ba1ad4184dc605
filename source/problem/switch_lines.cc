// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/problem/switch_lines.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <cfloat>

namespace PDDSparse::internal
{
namespace
{
/// A break is found to this share of what counts as rounding.
constexpr double accuracy_per_rounding = 0.01;
constexpr double widest_margin = 0.01;
/// More than halving alone would need.
constexpr std::uintmax_t most_steps_to_break = 100;
/// Only rounding makes more changes than this, along a switch that runs with a line.
constexpr std::size_t most_changes = 24;
} // namespace

SwitchLines::SwitchLines(const SlabPiece &piece, std::vector<Level> levels, const double closeness)
  : piece(piece), levels(std::move(levels))
{
  for (int axis = 0; axis < 2; ++axis)
  {
    const double length =
        distance(piece.at(oriented(axis, 0., 0.5)).point, piece.at(oriented(axis, 1., 0.5)).point);
    const double share = std::min(widest_margin, closeness / length);
    roundings[axis] = rounding_per_closeness * share;
    margins[axis] = piece.slab->is_box() ? roundings[axis] : share;
  }
}

double SwitchLines::excess(const Level &level, const Point &place) const
{
  const Point point = piece.at(place).point;
  return level.function->value({point[0], point[1]}) - level.threshold;
}

std::vector<SwitchLines::Break> SwitchLines::breaks_on(const int axis, const double across) const
{
  PDDSPARSE_ASSERT(is_index(axis, 2));
  std::vector<Break> breaks = {{0, -1}, {1, -1}};
  for (int index = 0; index < static_cast<int>(levels.size()); ++index)
    for (auto end = breaks.begin() + 1; end != breaks.end(); ++end)
    {
      const auto along = [&](const double place)
      { return excess(levels[index], oriented(axis, place, across)); };
      // A level may jump at an earlier break.
      const auto gap = [&](const Break &at) { return (at.level < 0 ? margins : roundings)[axis]; };
      const double from = (end - 1)->place + gap(*(end - 1));
      const double to = end->place - gap(*end);
      const double first = along(from);
      const double last = along(to);
      if (!(from < to && first * last < 0 && std::isfinite(first - last)))
        continue;
      std::uintmax_t n_steps = most_steps_to_break;
      const auto bracket = boost::math::tools::toms748_solve(
          along, from, to, first, last,
          [&](const double a, const double b)
          { return b - a < accuracy_per_rounding * roundings[axis]; },
          n_steps);
      end = breaks.insert(end, {(bracket.first + bracket.second) / 2, index}) + 1;
    }
  return breaks;
}

SwitchLines::Pattern SwitchLines::pattern_on(const int axis, const double across) const
{
  const std::vector<Break> breaks = breaks_on(axis, across);
  Pattern pattern;
  for (std::size_t k = 0; k + 1 < breaks.size(); ++k)
  {
    std::vector<int> &sides = pattern.emplace_back();
    for (const Level &level : levels)
      sides.push_back(
          excess(level, oriented(axis, (breaks[k].place + breaks[k + 1].place) / 2, across)) > 0);
  }
  return pattern;
}

void SwitchLines::find_changes(const int axis, const Interval &span, const Pattern &first,
                               const Pattern &last, Vector &changes) const
{
  if (first == last || changes.size() > most_changes)
    return;
  const double middle = (span.from + span.to) / 2;
  if (span.to - span.from < std::max(accuracy_per_rounding * roundings[1 - axis], 4 * DBL_EPSILON))
  {
    if (middle - changes.back() > roundings[1 - axis])
      changes.push_back(middle);
    return;
  }
  const Pattern between = pattern_on(axis, middle);
  find_changes(axis, {span.from, middle}, first, between, changes);
  find_changes(axis, {middle, span.to}, between, last, changes);
}

Vector SwitchLines::changes_across(const int axis, const int n_lines) const
{
  PDDSPARSE_ASSERT(is_index(axis, 2) && n_lines >= 2);
  const auto place = [&](const int k)
  { return std::clamp(k / (n_lines - 1.), margins[1 - axis], 1 - margins[1 - axis]); };
  Vector changes = {0};
  Pattern before = pattern_on(axis, place(0));
  for (int k = 1; k < n_lines; ++k)
  {
    Pattern after = pattern_on(axis, place(k));
    find_changes(axis, {place(k - 1), place(k)}, before, after, changes);
    before = std::move(after);
  }
  changes.push_back(1);
  return changes;
}

double SwitchLines::share_of_caps(const int axis, const int n_lines) const
{
  PDDSPARSE_ASSERT(is_index(axis, 2) && n_lines >= 3);
  double largest = 0;
  for (const Level &level : levels)
  {
    Matrix at_ends(n_lines, 2);
    for (int end = 0; end < 2; ++end)
      for (int k = 0; k < n_lines; ++k)
        at_ends(k, end) = excess(level, oriented<double>(axis, end, k / (n_lines - 1.)));
    for (int end = 0; end < 2; ++end)
      for (int k = 1; k + 1 < n_lines; ++k)
      {
        const auto [before, own, after] =
            std::tuple(at_ends(k - 1, end), at_ends(k, end), at_ends(k + 1, end));
        const double bend = std::abs(before - 2 * own + after);
        // A parabola through the three turns between them, and may get as far as the threshold.
        if (std::abs(after - before) <= 4 * bend && std::abs(own) <= 2 * bend)
          if (const double depth = bend / std::abs(at_ends(k, 1) - at_ends(k, 0));
              depth > margins[axis])
            largest = std::max(largest, std::min(1., depth) / n_lines);
      }
  }
  return largest;
}
} // namespace PDDSparse::internal
