// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What one pass needs to know of its knots, in any dimension. A patch is the few squares or cubes
/// round some knots, in which their paths stay. Those knots name it.

#include <pddsparse/base/sparse.h>
#include <pddsparse/discretisation/galerkin_solve.h>
#include <pddsparse/trajectory/spheres.h>

#include <memory>
#include <string>

namespace PDDSparse::internal::one_pass
{
/// Consecutive local indices.
struct KnotRange
{
  int first = 0;
  int end = 0;

  int size() const { return end - first; }
};

/// The owned knots' rows of G e = W r. Columns are local indices of a KnotSet.
struct Rows
{
  explicit Rows(const int n_knots) : of_g(n_knots), of_w(n_knots), n_steps(n_knots, 0) {}

  bool is_from_paths(const int knot) const { return n_steps[knot] > 0; }

  std::vector<SparseRow> of_g;
  std::vector<SparseRow> of_w;
  /// Of all its paths; zero if the row is from a solve.
  std::vector<std::uint32_t> n_steps;
};

using PatchChoice = std::function<bool(const KnotRange &)>;

/// A call of the kernel, with a job for each knot of each of these patches, in order.
struct PatchCall
{
  trajectory::SphereCall call;
  std::vector<KnotRange> patches;
};

/// Adds the chosen patches of an owned part to a call. Several threads may call it at once.
using PatchWriter = std::function<void(std::size_t part, const PatchChoice &, PatchCall &)>;

/// The smooth functions that the cycle for G corrects.
struct CoarseSpace
{
  /// Of the nodes that this rank's knots need.
  std::vector<std::uint64_t> ids;
  /// From those nodes to each knot, the ghosts too.
  PackedRows prolongation;
  /// As for make_coarse_solve.
  double most_direct = most_direct_squares;
};

using KnotMap = std::function<Vector(const Vector &)>;

/// Returns a part of the error of a defect at the owned knots, and leaves the defect of the rest.
using DefectSplit = std::function<Vector(Vector &defect)>;

/// From values at all knots to those at the owned knots of a higher degree, and its transpose.
struct RaisedDegree
{
  KnotMap times;
  KnotMap transposed_times;
};

/// A system's unknowns as points. Local indices count the owned ones, as the system does, and then
/// those that their patches reach. A call that returns a map or a solve is collective.
class KnotSet
{
public:
  struct Traits
  {
    bool is_divergence_form;
    /// Whether K jumps.
    bool has_zones;
    /// Whether the coarse solve is with S, and G then has none.
    bool has_galerkin_solve;
    /// Whether S is symmetric, and no wall has values.
    bool has_free_level;
    /// What Paths = auto takes.
    unsigned n_paths;
    /// Every rank can factorise a G of so many rows.
    double most_factorised;
    /// Whether solving all patches costs as much as many hundreds of iterations.
    bool has_large_patches = false;
    /// In the cycle for G. More pay where a product with S is dear.
    int n_sweeps = 1;
  };

  virtual ~KnotSet() = default;

  virtual const TraceSystem &system() const = 0;
  virtual Traits traits() const = 0;
  virtual const Halo &halo() const = 0;
  int n_owned() const { return system().unknowns().n_owned(); }
  virtual int size() const = 0;

  virtual std::uint64_t id(int knot) const = 0;
  /// How much of the grid's lines or faces it stands for.
  virtual double extent(int knot) const = 0;
  virtual double conductivity(int knot) const = 0;
  /// The owned knots in groups. The patches of one group lie alike.
  virtual std::vector<std::vector<int>> colours() const = 0;

  /// Those of an owned part, in the order of their knots.
  virtual std::vector<KnotRange> patches(std::size_t part) const = 0;
  virtual bool is_near_boundary(const KnotRange &patch) const = 0;
  virtual std::string place_of(const KnotRange &patch) const = 0;
  virtual PatchWriter patch_writer() const = 0;
  /// Fills the rows of these patches without noise or bias, by one solve on each. Collective.
  virtual void solve_patches(const std::vector<KnotRange> &patches, Rows &rows) const = 0;

  virtual CoarseSpace coarse_space() const = 0;
  virtual GalerkinSolve galerkin_solve() const = 0;
  /// From a defect at the owned knots to the part of its error that paths cannot see.
  virtual KnotMap short_waves() const = 0;
  /// What comes before both, if anything does.
  virtual DefectSplit sheets() const { return {}; }

  /// Those of a system of the same kind. Collective.
  virtual std::shared_ptr<const KnotSet> of(const TraceSystem &other) const = 0;
  /// Nothing unless this rank's cells are the same in both.
  virtual std::optional<RaisedDegree> raised_to(const KnotSet &finer) const = 0;
};
} // namespace PDDSparse::internal::one_pass
