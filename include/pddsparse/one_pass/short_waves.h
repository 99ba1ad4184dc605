// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The part of one pass's preconditioner for errors that change from knot to knot.

#include <pddsparse/one_pass/knots.h>

namespace PDDSparse::internal::one_pass
{
/**
 * The part of the inverse of S that paths cannot see. A knot stands for a strip of some depth d
 * across its line, and a wave that is shorter than d feels that strip alone: K (-d u'' + u / d). On
 * flat cells this is far stiffer than the equation is. It is tridiagonal along each edge.
 *
 * Cut elements are not continuous along a line, and for them it is a share of S's diagonal.
 */
class ShortWaves
{
public:
  /// Collective.
  explicit ShortWaves(const Knots &knots);

  /// From a defect at the owned knots to the error that it means there. Collective.
  Vector solve(const Vector &defect) const;

private:
  struct Edge
  {
    KnotRange knots;
    /// The knots of the crossings at its ends, or -1.
    std::array<int, 2> ends;
  };

  void add_edge(const Square &crossing, int axis, Vector &at_crossings);
  void solve_on(const KnotRange &edge, Vector &values) const;

  const Knots *knots;
  std::vector<Edge> edges;
  /// The factors L D L' of each edge: for each knot 1/D, and what it passes on to the next.
  Vector inverse_pivots;
  Vector multipliers;
  /// How an edge follows each of its ends.
  std::array<Vector, 2> responses;
};
} // namespace PDDSparse::internal::one_pass
