// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The interface of one square's own problem. Its trace is the unknowns on its edge, which it
/// shares with its neighbours.

#include <pddsparse/base/dense.h>
#include <pddsparse/problem/equation.h>
#include <pddsparse/problem/problem.h>
#include <pddsparse/skeleton/grid.h>

#include <map>
#include <memory>
#include <optional>

namespace PDDSparse::internal
{
/// In sides: a point of a square's edge is moved in by this much, so that it does not round into
/// the next square.
constexpr double inward_nudge = 1e-12;

/// An unknown on a square's edge. Squares that share it give it the same id.
struct TraceNode
{
  /// A GridId.
  std::uint64_t id;
  /// In sides of a square, from the lower left corner of the grid.
  Point at;
  /// Which stretch of its edge it is on, if the boundary cuts that edge.
  int stretch;
  /// Its shape function's integral along the square's edge, times the outward normal.
  Point flux_weight;
  /// g, if it lies on the boundary.
  std::optional<double> known;
};

/// Points of a square, as fractions of its sides: pairs, or all combinations with x running
/// fastest.
struct PointSet
{
  Vector x;
  Vector y;
  bool is_lattice = false;
  /// The cut element that they belong to, if that is known. On an interface it picks the side.
  int element = -1;

  std::size_t size() const { return is_lattice ? x.size() * y.size() : x.size(); }
  Point operator[](const std::size_t k) const
  {
    return is_lattice ? Point{x[k % x.size()], y[k / x.size()]} : Point{x[k], y[k]};
  }

  void add(const Point &point)
  {
    x.push_back(point[0]);
    y.push_back(point[1]);
  }
};

/// Integrals with the domain's measure.
struct Integrals
{
  /// Adds those of a quadrature rule. `terms` are weighed, and `v` has its values and two slopes.
  void add(const Domain &domain, const std::vector<Point> &points, const Vector &weights,
           const Coefficients &terms, const std::array<Vector, 3> &v);

  double of_one = 0;
  double of_v = 0;
  double of_reaction = 0;
  /// Of grad v . K grad v, and of beta . grad v + gamma v.
  double energy = 0;
  double absorbed = 0;
};

/// By the wall's arc.
using Outflows = std::map<const Arc *, double>;

/// The problem on the part of the domain in one square, given its trace: assembled and factorised.
class Subdomain
{
public:
  virtual ~Subdomain() = default;

  /// Shares the factors, for a problem with the same operator and walls.
  virtual std::unique_ptr<const Subdomain> with_load_of(const Problem &problem) const = 0;

  virtual std::size_t n_dofs() const = 0;
  virtual std::vector<TraceNode> trace() const = 0;

  /// On the trace. Equal squares may return the same object.
  virtual const Matrix &schur_complement() const = 0;
  virtual Vector condensed_load() const = 0;

  /// From the trace to points on the bottom edge (`axis` 0) or the left one: a column for each.
  virtual Matrix trace_interpolation(int axis, const Vector &fractions) const = 0;

  /// The coefficients of the solution with this trace. Without data, f, g and q count as zero.
  virtual Vector solve(const Vector &trace_values, bool with_data) const = 0;

  /// A point outside the domain gets a smooth continuation.
  virtual Vector values(const Vector &coefficients, const PointSet &points) const = 0;

  /// Along x, and along y.
  virtual std::array<Vector, 2> gradients(const Vector &coefficients,
                                          const PointSet &points) const = 0;

  /// Of the element that each point gets its value from.
  virtual std::vector<int> zones(const PointSet &points) const
  {
    return std::vector<int>(points.size(), 0);
  }

  virtual void add_integrals(const Vector &coefficients,
                             std::map<int, Integrals> &by_zone) const = 0;
  /// The integral of the source of v, with the point sources.
  virtual double total_source() const = 0;

  /// Adds the integral of -n . K grad u over its part of the boundary.
  virtual void add_outflows(const Vector &coefficients, Outflows &outflows) const = 0;

  /// Points of the domain that are dense enough to find the largest value of such a function.
  virtual PointSet check_points() const = 0;

  /// Points on the boundary, with g there, if the functions do not meet g by construction.
  virtual std::pair<PointSet, Vector> wall_values() const { return {}; }

  /// Points of the cells' faces, with how far a cell's function is from its face's there, if the
  /// two are not the same by construction.
  virtual std::pair<PointSet, Vector> jumps_at_faces(const Vector & /*coefficients*/) const
  {
    return {};
  }
  /// For each cell, and each degree from 0 on: how much the function's terms of that degree add.
  virtual std::vector<Vector> mode_sizes(const Vector &coefficients) const = 0;

  /// Quadrilaterals that cover the square's part of the domain, each as n x n points, row by row.
  virtual std::vector<PointSet> tiles() const = 0;
};
} // namespace PDDSparse::internal
