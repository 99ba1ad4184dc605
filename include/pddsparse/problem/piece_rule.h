// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The quadrature rule on one piece of a region.

#include <pddsparse/problem/piece_verdict.h>

namespace PDDSparse::internal
{
/// Gauss points on lines across the piece, between the places where its switches cross each line.
class PieceRule
{
public:
  /// Switches are looked for on `n_lines` lines, and each stretch gets `n_points`. If the data
  /// `may_be_infinite` at the switches, the points crowd towards those.
  PieceRule(const SlabPiece &piece, const SwitchLines &lines, const PieceVerdict &verdict,
            int n_lines, int n_points, bool may_be_infinite);

  std::vector<Point> points;
  Vector weights;
  /// A few for each switch.
  std::vector<Crossing> crossings;
};
} // namespace PDDSparse::internal
