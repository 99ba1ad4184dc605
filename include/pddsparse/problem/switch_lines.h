// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Finds where switches cross lines, and cuts a rectangle into parts that none crosses.

#include <pddsparse/expression/enclosure.h>
#include <pddsparse/geometry/regions.h>

namespace PDDSparse::internal
{
/// A rectangle of a slab, in the fractions that Slab::at takes.
struct SlabPiece
{
  const Slab *slab;
  Box fractions;

  /// Of the piece's own fractions.
  WeightedPoint at(const Point &own) const
  {
    WeightedPoint result = slab->at({fractions.at(0, own[0]), fractions.at(1, own[1])});
    result.weight *= fractions.width(0) * fractions.width(1);
    return result;
  }
};

/// The switches of one piece, whose levels are monotone along the axis of the lines between any
/// earlier ones. Places are fractions of the piece.
class SwitchLines
{
public:
  struct Level
  {
    const Expression *function;
    double threshold;
  };

  /// Two places that are closer than this share of `closeness` differ by rounding.
  static constexpr double rounding_per_closeness = 1e-3;

  /// Each level comes after those that it depends on. A switch within `closeness` of a slanting
  /// wall is taken to lie on it.
  SwitchLines(const SlabPiece &piece, std::vector<Level> levels, double closeness);

  struct Break
  {
    double place;
    /// The index of its level, or -1 at the line's two ends.
    int level;
  };

  /// In ascending order, on the line along `axis` at `across`.
  std::vector<Break> breaks_on(int axis, double across) const;

  /// From 0 to 1: the places across `axis` between which the breaks of lines move smoothly. It
  /// looks at so many lines first.
  Vector changes_across(int axis, int n_lines) const;

  /// The largest share of the piece that a switch may cut off one of its ends between those lines.
  double share_of_caps(int axis, int n_lines) const;

private:
  /// The side of every switch, on each stretch of a line.
  using Pattern = std::vector<std::vector<int>>;

  double excess(const Level &level, const Point &place) const;
  Pattern pattern_on(int axis, double across) const;
  void find_changes(int axis, const Interval &span, const Pattern &first, const Pattern &last,
                    Vector &changes) const;

  SlabPiece piece;
  std::vector<Level> levels;
  /// For each axis, as fractions: rounding, and the distance from the piece's edge that is on it.
  Point roundings{};
  Point margins{};
};
} // namespace PDDSparse::internal
