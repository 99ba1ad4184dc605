// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Quadrature that follows what an expression holds: peaks and strips however narrow, singular
/// points, and the lines along which it jumps or kinks.

#include <pddsparse/geometry/regions.h>
#include <pddsparse/problem/data_graph.h>

namespace PDDSparse::internal
{
/// How well the data must be integrated. By default any Gauss rule will do.
struct QuadratureGoal
{
  /// A source of this total moves u by too little to matter.
  double negligible_source = HUGE_VAL;
  /// Rough sizes of u's variation and of u, which turn a change of a coefficient into a source.
  double variation = 0;
  double size = 0;
};

/// A point of a switch.
struct Crossing
{
  Point point;
  /// If the switch is a straight line across an axis: that axis.
  std::optional<int> axis;
};

struct FittedRule
{
  /// The region's own rule for that degree.
  static FittedRule plain(const Region &region, int degree);

  std::vector<Point> points;
  Vector weights;
  /// For each point, about how far from a wall with values it is. Next to one a source does little.
  Vector depths;
  /// Whether the data are too rough for a plain rule along each axis.
  std::array<bool, 2> is_rough = {false, false};
  /// Of the pieces that the rule is made of, as a share of the whole.
  double largest_piece = 0;
  std::vector<Crossing> crossings;
  /// The totals of sources that stand for what the rule may still miss: for want of pieces, and
  /// where the data are infinite.
  double doubt = 0;
  double singular_doubt = 0;
};

/// What is left of a source's effect on all of u, at that depth.
double share_of_effect(const Domain &domain, double depth);

/**
 * Nothing if `n_points` Gauss points a side see all that the data hold in the region. Otherwise the
 * region is halved until the data are smooth on each piece, or between switches that the rule
 * follows, or matter too little. It is good for their product with two polynomials of a degree
 * below `n_points`.
 */
std::optional<FittedRule> fitted_rule(const DataGraph &data, const Domain &domain,
                                      const Region &region, int n_points,
                                      const QuadratureGoal &goal);

/// Whether it is sure to be nothing, for any region in the box.
bool is_plain(const DataGraph &data, const Domain &domain, const Box &box, int n_points,
              const QuadratureGoal &goal);
} // namespace PDDSparse::internal
