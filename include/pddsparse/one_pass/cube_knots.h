// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The knots of one pass in space: the points on the cubes' faces from which paths start.

#include <pddsparse/one_pass/knot_set.h>
#include <pddsparse/one_pass/sketches.h>

#include <unordered_map>

namespace PDDSparse::internal::space
{
using one_pass::CoarseSpace;
using one_pass::DefectSplit;
using one_pass::KnotMap;
using one_pass::KnotRange;
using one_pass::KnotSet;
using one_pass::PatchCall;
using one_pass::PatchChoice;
using one_pass::PatchWriter;
using one_pass::RaisedDegree;
using one_pass::Rows;

/// What Paths = auto takes. More save no iteration.
constexpr unsigned paths_in_space = 16;

struct CubeKnot
{
  std::uint64_t id;
  Point3 at;
  /// The geometric mean of the diffusion.
  double conductivity;
  /// How much of the faces it stands for.
  float area;
  /// Those of trajectory::Source, as lengths in space.
  float core;
  float least_core;
  float span;
};

/// The knots of one vertex, edge or face have one patch: the cubes round that.
class CubeKnots final : public KnotSet
{
public:
  /// Collective.
  explicit CubeKnots(const Linearisation &system);

  const Linearisation &linearisation() const { return *unknowns; }
  const Grid &grid() const { return unknowns->grid(); }
  const CubeKnot &operator[](const int knot) const { return all[knot]; }
  /// It is empty if the entity has none.
  KnotRange on(const Entity &entity) const;
  Entity entity_of(const KnotRange &patch) const { return grid().entity_of(all[patch.first].id); }
  /// With continuous elements: those of an entity and of its edges, as a lattice. A held node is
  /// -1.
  std::vector<int> on_closure_of(const Entity &entity) const;
  /// Along an axis of a strip of cubes.
  int n_nodes(int axis, int strip) const
  {
    return n_cells[axis][strip] * unknowns->space().degree + 1;
  }
  /// The width that a node on a plane stands for across it.
  double depth(int axis, int plane) const;

  const Sketches sketches;

  const TraceSystem &system() const override { return *unknowns; }
  Traits traits() const override { return own_traits; }
  const Halo &halo() const override { return *ghosts; }
  int size() const override { return static_cast<int>(all.size()); }
  std::uint64_t id(const int knot) const override { return all[knot].id; }
  double extent(const int knot) const override { return all[knot].area; }
  double conductivity(const int knot) const override { return all[knot].conductivity; }
  std::vector<std::vector<int>> colours() const override;
  std::vector<KnotRange> patches(std::size_t cube) const override;
  bool is_near_boundary(const KnotRange &patch) const override;
  std::string place_of(const KnotRange &patch) const override
  {
    return point_text(all[patch.first].at);
  }
  PatchWriter patch_writer() const override;
  void solve_patches(const std::vector<KnotRange> &patches, Rows &rows) const override;
  /// The trilinear functions of the vertices.
  CoarseSpace coarse_space() const override;
  GalerkinSolve galerkin_solve() const override;
  KnotMap short_waves() const override;
  /// A knot stands for a slab of some depth across its face. Where knots are much closer than that
  /// depth, S couples them as a conducting sheet would, from face to face, and paths do not see it.
  /// This solves with such sheets, by finite volumes.
  DefectSplit sheets() const override;
  std::shared_ptr<const KnotSet> of(const TraceSystem &other) const override;
  std::optional<RaisedDegree> raised_to(const KnotSet &finer) const override;

private:
  Vector conductivities() const;
  void describe(std::size_t cube, const Vector &conductivities);
  void index_from(int first);
  void add_ghosts();
  int index_of(std::uint64_t id) const
  {
    return ranges.at(id - id % Grid::n_ordinals).first + static_cast<int>(id % Grid::n_ordinals);
  }

  const Linearisation *unknowns;
  std::array<std::vector<int>, 3> n_cells;
  std::vector<CubeKnot> all;
  /// By the id of an entity.
  std::unordered_map<std::uint64_t, KnotRange> ranges;
  std::optional<Halo> ghosts;
  Traits own_traits{};
};

} // namespace PDDSparse::internal::space
