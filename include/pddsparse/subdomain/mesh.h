// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The interface of both kinds of mesh inside the squares.

#include <pddsparse/problem/problem.h>
#include <pddsparse/problem/singular_points.h>
#include <pddsparse/subdomain/subdomain.h>

namespace PDDSparse::internal
{
/// Rough sums over the squares in the domain.
struct MeshSize
{
  double n_squares;
  double n_nodes;
  double n_trace_nodes;
  double n_schur_entries;
  /// If no two squares shared theirs, and the share of the squares that have their own.
  double bytes_of_factors;
  double distinct_share;
};

/// The cells of all squares, and the degree on them.
class Mesh
{
public:
  /// Several threads may call one. A subdomain that `is_lean` factorises again for each solve.
  using Builder = std::function<std::unique_ptr<const Subdomain>(const Square &, bool is_lean)>;

  explicit Mesh(const Grid &grid) : layout(grid) {}
  virtual ~Mesh() = default;

  const Grid &grid() const { return layout; }
  virtual int degree() const = 0;
  /// Some may lie outside the domain.
  virtual std::vector<Box> cells(const Square &square) const = 0;
  virtual int most_nodes_per_side() const = 0;

  /// The mesh and the problem must outlive it, and all that it builds.
  virtual Builder builder(const Problem &problem, Settings::Elements elements) const = 0;

  /// Whether a mesh of this kind, on this grid, gives the square the same subdomain.
  virtual bool has_same(const Square &square, const Mesh &other) const = 0;

  /// What the factors of a square take, on average.
  virtual double bytes_per_square(const Problem &problem) const = 0;

  /// Of these cells with any degree. It takes no time that grows with the number of squares.
  virtual MeshSize size_at(int degree, const Problem &problem) const = 0;

  /// Whether the functions are continuous. Their trace then has a node on each crossing.
  virtual bool is_continuous() const = 0;
  /// If they are: the width along `axis`, in sides, that a node on that inner grid line stands for.
  virtual double node_width(int /*axis*/, int /*line*/) const { return 0; }

  /// The fractions of the edge along `axis` from a crossing at which cells end, without 0 and 1.
  virtual Vector edge_cuts(const Square &crossing, int axis) const = 0;

  /// The same, if the knots of that edge should crowd as its cells do.
  virtual Vector knot_grading(const Square &crossing, int axis) const = 0;

  /// Sets the keys that give this mesh again.
  void record(Settings::Decomposition &keys) const
  {
    keys.subdomains = {static_cast<unsigned>(layout.n_squares[0]),
                       static_cast<unsigned>(layout.n_squares[1])};
    keys.subdomain_degree = degree();
    record_cells(keys);
  }

  /// How well its cells integrate the data.
  QuadratureGoal goal;
  UnresolvedPoints unresolved;

private:
  virtual void record_cells(Settings::Decomposition &keys) const = 0;

  Grid layout;
};
} // namespace PDDSparse::internal
