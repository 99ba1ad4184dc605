// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The knots of one pass: the points on the grid's lines from which paths start.

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/discretisation.h>
#include <pddsparse/skeleton/skeleton.h>

namespace PDDSparse::internal::one_pass
{
/// The diffusion in coordinates that count sides of a square, as k A with det A = 1.
struct GridDiffusion
{
  GridDiffusion(const SymmetricTensor &diffusion, const Grid &grid);

  double k;
  SymmetricTensor shape;
};

struct Knot
{
  std::uint64_t id;
  /// In sides of a square, from the lower left corner of the grid.
  Point at;
  int stretch;
  /// How much of the grid's lines it stands for, in sides.
  double length;
  /// Those of trajectory::Source: the radii within which W smooths the Green's function of a load
  /// on it.
  double core;
  double least_core;
  /// The root of det K times the domain's measure, by which W divides that function.
  double conductivity;
};

/// Consecutive local indices.
struct KnotRange
{
  int first = 0;
  int end = 0;

  int size() const { return end - first; }
};

/// A part of an edge that is inside the domain and in one zone, with its knots in ascending order.
struct Stretch
{
  KnotRange knots;
  /// Along the line, in sides.
  Interval span;
};

/// A discretisation's unknowns as points of the plane. Local indices count the owned ones, as the
/// discretisation does, and then those of the squares round them.
class Knots
{
public:
  /// Collective.
  explicit Knots(const Discretisation &discretisation);

  const Discretisation &discretisation() const { return *unknowns; }
  const Grid &grid() const { return unknowns->mesh().grid(); }
  const Halo &halo() const { return *ghosts; }
  int n_owned() const { return unknowns->unknowns().n_owned(); }
  int size() const { return static_cast<int>(all.size()); }
  const Knot &operator[](const int knot) const
  {
    PDDSPARSE_DEBUG_ASSERT(is_index(knot, all.size()));
    return all[knot];
  }
  /// At an owned knot.
  const SymmetricTensor &diffusion(const int knot) const
  {
    PDDSPARSE_DEBUG_ASSERT(is_index(knot, diffusions.size()));
    return diffusions[knot];
  }

  int index_of(std::uint64_t id) const;
  /// -1 if no knot lies on it.
  int at_crossing(const Square &crossing) const;
  /// Inside the edge along `axis` from a crossing.
  KnotRange on_edge(const Square &crossing, int axis) const;
  /// Whether the first or the last of an edge's knots lies at this place along it.
  bool has_knot_at(const KnotRange &edge, const int axis, const double place) const
  {
    return edge.size() > 0 &&
           (all[edge.first].at[axis] == place || all[edge.end - 1].at[axis] == place);
  }
  std::vector<Stretch> stretches(const Square &crossing, int axis) const;

  /// The patches whose knots an owned square has, in the order of those knots.
  std::vector<Patch> patches_of(std::size_t square) const;

private:
  void describe(int knot);
  void add_ghosts();
  void index_from(int first);
  KnotRange range_at(const Square &crossing, int axis) const;

  const Discretisation *unknowns;
  std::vector<Knot> all;
  std::vector<SymmetricTensor> diffusions;
  /// By the id of a crossing: its own knot, and those of its two edges.
  std::unordered_map<std::uint64_t, std::array<KnotRange, 3>> ranges;
  std::optional<Halo> ghosts;
};
} // namespace PDDSparse::internal::one_pass
