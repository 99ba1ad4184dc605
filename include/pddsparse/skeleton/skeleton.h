// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/halo.h>
#include <pddsparse/base/sparse.h>
#include <pddsparse/geometry/rectangle.h>
#include <pddsparse/skeleton/interpolation.h>
#include <pddsparse/skeleton/partition.h>

namespace PDDSparse::internal
{
/// The two squares beside an edge, with the knots inside that edge, or the four round a crossing.
struct Patch
{
  Square lower;
  std::array<int, 2> n_squares;
  int first_knot;
  int n_knots;
};

/// Consecutive knots on a grid line that runs along `axis`, counted from the start of the line.
struct Stencil
{
  int axis;
  int line;
  int first;
  int n_knots;
  /// The domain's boundary has no knots: g is known there.
  bool is_boundary;
};

/// The knots on which the rows of one patch depend.
struct PatchStencils
{
  std::array<Stencil, n_sides> stencils;
  /// Local indices of knots, each once.
  std::vector<int> columns;
  /// The place in `columns` of each stencil's knots. A corner knot is in two stencils.
  std::array<std::vector<int>, n_sides> places;

  /// A row of G: 1 at `knot`, and `factor` times the weights at `columns`.
  SparseRow row(int knot, const Vector &weights, double factor) const;
};

/**
 * The knots on the interior grid lines. A square owns its lower left crossing, and its bottom and
 * left edges. Local indices count the owned knots, and then the ghosts that stencils reach.
 */
class Skeleton
{
public:
  struct AdditionalData
  {
    int knots_per_side;
    Settings::Interpolation interpolation;
    /// In sides of a square.
    double extension;
  };

  /// Collective.
  Skeleton(std::shared_ptr<const Partition> partition, const AdditionalData &data);

  const Partition &partition() const { return *squares; }
  const Grid &grid() const { return squares->grid(); }
  const Halo &halo() const { return *ghosts; }
  const AdditionalData &data() const { return options; }
  int intervals_per_side() const { return options.knots_per_side - 1; }

  int n_owned() const { return owned_count; }
  /// Over all ranks.
  static double n_knots(const Grid &grid, int knots_per_side);

  /// The same on any number of ranks.
  std::uint64_t id(const int knot) const { return ids[knot]; }
  /// In sides of a square, from the lower left corner of the grid.
  Point grid_position(int knot) const;
  Point position(int knot) const;
  bool is_on_boundary(int knot) const;
  bool is_interior_crossing(int knot) const;
  /// The owned square whose edge an owned knot lies on, as an index into the partition.
  int square_of(int knot) const;

  const std::vector<Patch> &patches() const { return owned_patches; }

  /// On one side of the block of squares that starts at `lower`, extended where the line goes on.
  Stencil stencil(const Square &lower, const std::array<int, 2> &n_squares, int side) const;
  PatchStencils stencils(const Patch &patch) const;
  std::vector<int> knots(const Stencil &stencil) const;
  const CardinalFunctions &cardinal_functions(const Stencil &stencil) const
  {
    return cardinals.at(stencil.n_knots);
  }

  /// From the stencil's knots to the points at `fractions` of the side of the square in `column`.
  Matrix interpolation(const Stencil &stencil, int column, Vector fractions) const;

  /// Rows that interpolate linearly from the interior crossings to the owned knots.
  std::vector<SparseRow> prolongation() const;

private:
  std::uint64_t id_on_line(int axis, int line, int position) const;
  Square crossing_of(std::uint64_t id) const;
  int index_of(std::uint64_t id) const;
  void add_knots(std::uint64_t id);
  void add_owned_knots(const Square &square);
  void prepare(const Stencil &stencil);

  std::shared_ptr<const Partition> squares;
  AdditionalData options;
  std::vector<std::uint64_t> ids;
  int owned_count = 0;
  /// From the id of a crossing, or of the first knot inside an edge, to its local index.
  std::unordered_map<std::uint64_t, int> first_indices;
  std::vector<Patch> owned_patches;
  std::map<int, CardinalFunctions> cardinals;
  std::optional<Halo> ghosts;
};
} // namespace PDDSparse::internal
