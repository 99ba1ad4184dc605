// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/problem/piece_rule.h>

#include <cfloat>

namespace PDDSparse::internal
{
namespace
{
/// A point within so many roundings of a break may be right on it, where the data are infinite.
constexpr double least_roundings = 16;

/// In the variable 3t^2 - 2t^3, which makes a root or its inverse at either end smooth.
Quadrature crowded(Quadrature rule)
{
  for (std::size_t q = 0; q < rule.points.size(); ++q)
  {
    const double t = rule.points[q];
    rule.points[q] = t * t * (3 - 2 * t);
    rule.weights[q] *= 6 * t * (1 - t);
  }
  return rule;
}
} // namespace

PieceRule::PieceRule(const SlabPiece &piece, const SwitchLines &lines, const PieceVerdict &verdict,
                     const int n_lines, const int n_points, const bool may_be_infinite)
{
  const int axis = verdict.switches.empty() ? 1 : verdict.line_axis;
  const Quadrature &gauss = gauss_rule(n_points);
  const auto add_line = [&](const double across, const double weight)
  {
    const std::vector<SwitchLines::Break> breaks = lines.breaks_on(axis, across);
    const bool crowds = may_be_infinite && breaks.size() > 2;
    const Quadrature &rule = crowds ? crowded(gauss) : gauss;
    // Along the second axis a slab is straight, and its curves need not be found again.
    const WeightedPoint start = piece.at(oriented(axis, 0., across));
    const Point step = moved(piece.at(oriented(axis, 1., across)).point, -1, start.point);
    const double least_gap =
        least_roundings * DBL_EPSILON * std::abs(start.point[axis] / step[axis]);
    for (std::size_t k = 0; k + 1 < breaks.size(); ++k)
      for (std::size_t q = 0; q < rule.points.size(); ++q)
      {
        const double length = breaks[k + 1].place - breaks[k].place;
        if (crowds && std::min(rule.points[q], 1 - rule.points[q]) * length < least_gap)
          continue;
        const double along = breaks[k].place + rule.points[q] * length;
        const WeightedPoint at = axis == 1
                                     ? WeightedPoint{moved(start.point, along, step), start.weight}
                                     : piece.at({along, across});
        points.push_back(at.point);
        weights.push_back(at.weight * weight * rule.weights[q] * length);
      }
  };
  const auto note_crossings = [&](const int along, const double across)
  {
    std::vector<SwitchLines::Break> breaks = lines.breaks_on(along, across);
    for (auto at = breaks.begin() + 1; at + 1 != breaks.end(); ++at)
      crossings.push_back({piece.at(oriented(along, at->place, across)).point,
                           verdict.is_straight[at->level][along] && piece.slab->is_box()
                               ? std::optional(along)
                               : std::nullopt});
    return breaks;
  };

  const Vector changes =
      verdict.switches.empty() ? Vector{0, 1} : lines.changes_across(axis, n_lines);
  for (std::size_t k = 0; k + 1 < changes.size(); ++k)
  {
    const double width = changes[k + 1] - changes[k];
    for (std::size_t q = 0; q < gauss.points.size(); ++q)
      add_line(changes[k] + gauss.points[q] * width, gauss.weights[q] * width);
    const std::vector<SwitchLines::Break> breaks = note_crossings(axis, changes[k] + width / 2);
    for (std::size_t i = 0; i + 1 < breaks.size() && changes.size() > 2; ++i)
      note_crossings(1 - axis, (breaks[i].place + breaks[i + 1].place) / 2);
  }
}
} // namespace PDDSparse::internal
