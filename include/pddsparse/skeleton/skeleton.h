// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The knots of the statistical schemes: evenly spaced points on the grid's lines, at which paths
/// estimate u.

#include <pddsparse/base/halo.h>
#include <pddsparse/base/sparse.h>
#include <pddsparse/skeleton/interpolation.h>
#include <pddsparse/skeleton/partition.h>

namespace PDDSparse::internal
{
/// The two squares beside an edge, with the knots inside that edge, or the four round a crossing.
struct Patch
{
  Square lower;
  std::array<int, 2> n_squares;
  int first_knot = 0;
  int n_knots = 0;

  /// From the left to the right, and from the bottom up.
  std::vector<Square> squares() const;
  Box box(const Grid &grid) const
  {
    return {grid.point(lower, {0, 0}),
            grid.point({lower[0] + n_squares[0], lower[1] + n_squares[1]}, {0, 0})};
  }
  /// The grid line that a side lies on.
  int line(const int side) const
  {
    return lower[1 - axis_of_side(side)] +
           (is_upper_side(side) ? n_squares[1 - axis_of_side(side)] : 0);
  }
};

/// Equally spaced knots on one side of a patch. Places along the line count in sides of a square.
struct Stencil
{
  int side;
  int line;
  double begin;
  double spacing;
  const CardinalFunctions *cardinal_functions;
  /// Of its knots, in PatchStencils::columns. A corner knot is in two stencils.
  std::vector<int> places;

  int n_intervals() const { return static_cast<int>(places.size()) - 1; }
};

/// The knots on which the rows of one patch depend. A side that the boundary cuts, or whose knots
/// crowd towards a corner, has several stencils; one outside the domain has none.
struct PatchStencils
{
  /// By side, and then along it.
  std::vector<Stencil> stencils;
  /// Local indices of knots, each once.
  std::vector<int> columns;

  /// Interpolates at a place on the patch's edge. The row's columns are places in `columns`.
  SparseRow interpolation(const Point &grid_position) const;

  /// A row of G: `start`, plus `factor` times the weights at `columns`.
  SparseRow row(const SparseRow &start, const Vector &weights, double factor) const;
};

/**
 * The knots on the parts of the grid's lines that are inside the domain, and at their ends. A
 * square owns its lower left crossing, and its bottom and left edges. Local indices count the
 * owned knots, and then the ghosts that stencils reach.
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

  /// The fractions of the edge along `axis` from a crossing at which its cells end, if these are
  /// graded. Knots then crowd as the cells do.
  using Grading = std::function<Vector(const Square &crossing, int axis)>;

  /// Collective.
  Skeleton(std::shared_ptr<const Partition> partition, const AdditionalData &data,
           const Grading &grading = {});

  const Partition &partition() const { return *squares; }
  const Grid &grid() const { return squares->grid(); }
  const Halo &halo() const { return *ghosts; }
  const AdditionalData &data() const { return options; }
  int intervals_per_side() const { return options.knots_per_side - 1; }

  int n_owned() const { return owned_count; }
  /// Over all ranks.
  double n_knots() const { return total_count; }

  /// The same on any number of ranks.
  std::uint64_t id(const int knot) const { return knots[knot].id; }
  /// Of an owned knot.
  int index_of(const std::uint64_t id) const
  {
    return first_knots.at(id - GridId::ordinal(id)) + GridId::ordinal(id);
  }
  /// In sides of a square, from the lower left corner of the grid.
  const Point &grid_position(const int knot) const { return knots[knot].at; }
  Point position(const int knot) const { return grid().point({0, 0}, grid_position(knot)); }
  /// Of the owned knots.
  std::vector<Point> positions() const;
  /// Whether its value is given. A knot on a flux wall is an unknown like any other.
  bool is_on_boundary(const int knot) const { return knots[knot].is_on_boundary; }
  bool is_crossing(const int knot) const { return GridId::is_crossing(id(knot)); }
  /// Where an owned knot's row is taken, as `grid_position`, and how u there follows from the
  /// knots. It is the knot itself, except on a flux wall. There it is a quarter of an interval
  /// inside, since the knot may lie on its own patch's edge.
  Point start(int knot) const;
  SparseRow start_row(int knot) const;

  /// The owned square whose edge an owned knot lies on, as an index into the partition.
  int square_of(const int knot) const
  {
    return squares->index_of(GridId::crossing(grid(), id(knot)));
  }

  const std::vector<Patch> &patches() const { return owned_patches; }

  /// Of an owned knot that is an unknown.
  const Patch &patch_of(int knot) const;
  /// Of an owned patch, or of a single square of the partition.
  PatchStencils stencils(const Patch &patch) const;

  /// Rows that interpolate linearly from the crossings to the owned knots.
  std::vector<SparseRow> prolongation() const;

private:
  struct Knot
  {
    std::uint64_t id;
    Point at;
    bool is_on_boundary;
  };

  struct Start
  {
    Point at;
    SparseRow row;
  };

  /// Equally spaced knots on one edge, between two fractions of it.
  struct Panel
  {
    Interval span;
    std::vector<int> knots;
  };

  /// Equally spaced knots on a line, from `begin` on.
  struct Run
  {
    double begin;
    double spacing;
    std::vector<int> knots;
  };

  void add_crossing(const Square &crossing);
  void add_edge(const Square &crossing, int axis, const Grading &grading);
  void add_ghosts(const Patch &patch, const Grading &grading);
  void join_edges_to_crossings();
  void find_starts();
  std::array<int, 2> strips_in_reach(const Patch &patch, int axis) const;
  std::vector<Run> runs(const Patch &patch, int side) const;

  std::shared_ptr<const Partition> squares;
  AdditionalData options;
  std::vector<Knot> knots;
  int owned_count = 0;
  double total_count = 0;
  /// By id: the local index of a crossing, or -1 if it is not inside.
  std::unordered_map<std::uint64_t, int> crossings;
  std::unordered_map<std::uint64_t, std::vector<Panel>> edges;
  /// Of each owned crossing and edge.
  std::unordered_map<std::uint64_t, int> first_knots;
  std::vector<Patch> owned_patches;
  /// Of the owned knots on flux walls.
  std::map<int, Start> starts;
  std::map<int, CardinalFunctions> cardinals;
  std::optional<Halo> ghosts;
};
} // namespace PDDSparse::internal
