// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The functions on one cube, as the weak form and the solvers see them.

#include <pddsparse/base/elimination.h>
#include <pddsparse/cubes/grid.h>
#include <pddsparse/solid/cut_rules.h>

#include <memory>

namespace PDDSparse::internal::space
{
/// Values, and then slopes along x, y and z, at some points. One that is empty is zero, or not
/// wanted.
using Jet = std::array<Vector, 4>;

/// A part of a cube over which the weak form has an integral.
struct Piece
{
  enum Kind
  {
    volume,
    flux_wall,
    /// Its nodes take the wall's values.
    held_wall,
    /// These two are tied by Nitsche's method: to the wall's values, and to the knots of a face or
    /// the part beyond an interface. The value on a joint is the jump across it.
    tied_wall,
    joint
  };

  bool is_wall() const { return kind != volume && kind != joint; }

  Kind kind;
  int material;
  /// Of a wall. On a joint it is the material beyond.
  int id = 0;
  /// Over n . K n.
  double penalty = 0;
  /// Of a wall: about the spacing of the nodes behind it.
  double depth = 0;
  /// Of the cube, if it lies on one.
  int face = -1;
};

/// One term of a bilinear form: an entry of the test function's jet, times one of the trial
/// function's, times a factor at each point that holds its weight.
struct Term
{
  int test;
  int trial;
  Vector factors;
};

/// The terms of each piece.
using Form = std::vector<std::vector<Term>>;

/// The nodes that a cube has on one entity. Those of a face that a surface cuts are in several.
struct NodeGroup
{
  Entity entity;
  int first_ordinal;
  std::vector<int> dofs;
  /// On the upper side, so that both cubes agree.
  int material = 0;
};

/// A function at points that are dense in one material.
struct Samples
{
  int material;
  std::vector<Point3> points;
  Vector values;
};

using PointFunction = std::function<Vector(const std::vector<Point3> &)>;

class Element
{
public:
  /// The bits of what at_points gives.
  enum Wanted
  {
    value = 1,
    gradient = 2,
    own_value = 4
  };

  virtual ~Element() = default;

  virtual std::shared_ptr<const Rule> rule(int piece) const = 0;
  /// With `own_value`, the value on a joint is not a jump.
  virtual Jet at_points(int piece, const Vector &dofs, int wanted) const = 0;
  /// The transpose of that.
  virtual void add_tested(int piece, Jet weighted, Vector &result) const = 0;
  /// They sum to the form's matrix.
  virtual std::vector<DenseBlock> matrices(const Form &form) const = 0;

  /// The volume that holds a point of the body, or is nearest to it. -1 if there is none.
  virtual int piece_at(const Point3 &point) const = 0;
  /// Of a volume, at all combinations of these coordinates.
  virtual Jet on_lattice(int piece, const Vector &dofs,
                         const std::array<Vector, 3> &coordinates) const = 0;
  virtual std::vector<Samples> samples(const Vector &dofs) const = 0;
  /// About the largest of their sizes, and cheaper.
  virtual double magnitude(const Vector &dofs) const = 0;
  /// Where a group's nodes are, and their functions' integrals over its entity.
  virtual Rule nodes_of(const NodeGroup &group) const = 0;
  /// For each of `knot_dofs`: the integral of its function times the normal, over the shared faces.
  virtual std::vector<Point3> outward_areas() const = 0;

  /// Neighbours agree on their common knots.
  virtual Vector interpolant(const PointFunction &function) const = 0;
  /// From an element of the same kind and a lower degree, on the same cube.
  virtual Vector raised_from(const Element &lower, const Vector &dofs) const = 0;

  /// The form's matrix times `dofs`.
  Vector times(const Form &form, const Vector &dofs) const;

  Box3 box{};
  int degree = 0;
  int n_dofs = 0;
  std::vector<Piece> pieces;
  /// Nodes that it shares with its neighbours, and nodes on walls with values. The rest are inner.
  std::vector<NodeGroup> knots;
  std::vector<NodeGroup> held;
  /// Those of all groups in turn.
  std::vector<int> knot_dofs;
  std::vector<int> held_dofs;

protected:
  void list_dofs();
};

/// All combinations, with x running fastest.
std::vector<Point3> lattice_of(const std::array<Vector, 3> &coordinates);
} // namespace PDDSparse::internal::space
