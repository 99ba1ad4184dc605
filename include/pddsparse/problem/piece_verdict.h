// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Judges from their ranges whether Gauss points can integrate the data on one piece of a region.

#include <pddsparse/problem/fitted_rule.h>
#include <pddsparse/problem/switch_lines.h>

namespace PDDSparse::internal
{
struct PieceVerdict
{
  /// The size of a source that stands for what the points may miss.
  double unseen = 0;
  /// Along which to halve the piece if that is too much, or -1 for its longer side.
  int axis = 0;

  /// The switches that the rule must follow, each after those that it depends on.
  std::vector<Switch> switches = {};
  /// For each, whether it is a straight line across each axis of the piece.
  std::vector<std::array<bool, 2>> is_straight = {};
  /// Along which lines cross each switch at most once.
  int line_axis = 0;
  /// The size of what changes at switches, if one may dip across an end of the lines between two of
  /// them.
  double at_turning_switches = 0;
  /// If `unseen` is infinite, and the rule cannot follow a switch: the size of the data on a side
  /// of it where they are finite, or else barely above zero. Samples may miss that side.
  double behind_switch = 0;
};

class PieceJudge
{
public:
  /// All must outlive it.
  PieceJudge(const DataGraph &data, const Domain &domain, const QuadratureGoal &goal)
    : data(data), domain(domain), goal(goal)
  {
  }

  /// For a rule that ignores all switches, and follows what `n_samples` points a side do.
  PieceVerdict plain(const SlabPiece &piece, double n_samples) const;
  /// The better of that and a rule that follows the switches with so many lines.
  PieceVerdict best(const SlabPiece &piece, double n_samples, int n_lines) const;

  /// The source that a change of 1 in a term with such values stands for.
  double weight_of(DataGraph::Term term, const Range &value) const;

private:
  struct Cases;

  PieceVerdict weighed(const std::vector<Enclosure> &nodes) const;
  bool add_cases(const EnclosedArguments &arguments, double n_samples,
                 const std::vector<Enclosure> &nodes, std::vector<Side> &sides, Cases &cases) const;

  const DataGraph &data;
  const Domain &domain;
  const QuadratureGoal &goal;
};
} // namespace PDDSparse::internal
