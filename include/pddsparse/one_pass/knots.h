// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The knots of one pass: the points on the grid's lines from which paths start.

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/discretisation.h>
#include <pddsparse/one_pass/knot_set.h>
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

/// A part of an edge that is inside the domain and in one zone, with its knots in ascending order.
struct Stretch
{
  KnotRange knots;
  /// Along the line, in sides.
  Interval span;
};

/// A discretisation's unknowns as points of the plane. Local indices count the owned ones, as the
/// discretisation does, and then those of the squares round them.
class Knots final : public KnotSet
{
public:
  /// Collective.
  explicit Knots(const Discretisation &discretisation);

  const Discretisation &discretisation() const { return *unknowns; }
  const Grid &grid() const { return unknowns->mesh().grid(); }
  const Halo &halo() const override { return *ghosts; }
  int size() const override { return static_cast<int>(all.size()); }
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

  const TraceSystem &system() const override { return *unknowns; }
  Traits traits() const override;
  std::uint64_t id(const int knot) const override { return all[knot].id; }
  double extent(const int knot) const override { return all[knot].length; }
  double conductivity(const int knot) const override { return all[knot].conductivity; }
  std::vector<std::vector<int>> colours() const override;
  std::vector<KnotRange> patches(std::size_t square) const override;
  bool is_near_boundary(const KnotRange &patch) const override;
  std::string place_of(const KnotRange &patch) const override;
  PatchWriter patch_writer() const override;
  void solve_patches(const std::vector<KnotRange> &patches, Rows &rows) const override;
  /// Functions that are linear along each stretch of the grid's lines. Their nodes are the
  /// crossings, and the places where a line meets a wall, so they never tie together what a wall
  /// parts.
  CoarseSpace coarse_space() const override;
  GalerkinSolve galerkin_solve() const override;
  KnotMap short_waves() const override;
  std::shared_ptr<const KnotSet> of(const TraceSystem &other) const override;
  std::optional<RaisedDegree> raised_to(const KnotSet &finer) const override;

private:
  Patch patch_of(const KnotRange &knots) const;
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
