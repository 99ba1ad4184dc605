// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where a path leaves the squares round its knot, and what it scores there.

#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/mesh.h>

namespace PDDSparse::internal
{
/// The intervals on which a patch's paths can end, and how they map to its stencils' knots.
class PatchEdge
{
public:
  PatchEdge(const Skeleton &skeleton, const Patch &patch, bool has_wall);

  const PatchStencils &stencils() const { return around; }
  int n_intervals() const { return interval_count; }

  /// Fills the pieces, with zero on them.
  void describe(trajectory::PatchTables &tables) const;

  /// Fills the pieces, and their values: u0 interpolated from the knots, or g. The mesh's lines
  /// show where g needs care.
  void describe(const Problem &problem, const Mesh &mesh, const Vector &knot_values,
                double value_unit, trajectory::PatchTables &tables) const;

  /// Appends the stretches of the patch's edge that are inside the domain.
  void describe_openings(const Patch &patch, trajectory::PatchTables &tables) const;

  /// Adds the sums of Y H_j(exit) to the weights of the stencils' columns.
  void add_weights(const std::vector<trajectory::IntervalTally> &tallies, Vector &weights) const;

  /// For each interval, the values at its two knots. Zero on the domain's boundary.
  std::vector<Point> values_at_ends(const Vector &knot_values) const;

private:
  /// A part of a stencil, or of a side of a rectangle's boundary.
  struct Stretch
  {
    int side;
    /// Negative on the boundary.
    int stencil;
    /// The intervals of the stencil, or of the whole boundary's side, before the piece's first.
    int n_skipped;
    trajectory::Piece piece;
  };

  void add_stretch(const Patch &patch, int side, int stencil, double begin, double spacing,
                   int n_available);

  const Skeleton *skeleton;
  PatchStencils around;
  std::vector<Stretch> stretches;
  int interval_count = 0;
};
} // namespace PDDSparse::internal
