// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A cube of a body with curved surfaces.

#include <pddsparse/cubes/polynomial_basis.h>

namespace PDDSparse::internal::space
{
/**
 * Each part that the surfaces cut from the cube has a polynomial of its own. So has each part of a
 * face, by its values at some knots. Nitsche's method ties them together, which is the hybridised
 * interior penalty method. It is stable on a part of any shape, and ties no cube to the next but by
 * those knots.
 */
class CutElement : public Element
{
public:
  /// `accuracy` is as for cut_rules. Throws InputError.
  CutElement(const Grid &grid, const Index3 &cube, int degree, double accuracy);

  std::shared_ptr<const Rule> rule(const int piece) const override
  {
    return supports.at(piece).rule;
  }
  Jet at_points(int piece, const Vector &dofs, int wanted) const override;
  void add_tested(int piece, Jet weighted, Vector &result) const override;
  std::vector<DenseBlock> matrices(const Form &form) const override;
  int piece_at(const Point3 &point) const override;
  Jet on_lattice(int piece, const Vector &dofs,
                 const std::array<Vector, 3> &coordinates) const override
  {
    return at(piece, dofs, lattice_of(coordinates));
  }
  std::vector<Samples> samples(const Vector &dofs) const override;
  double magnitude(const Vector &dofs) const override;
  Rule nodes_of(const NodeGroup &group) const override { return facet_of(group).nodes; }
  std::vector<Point3> outward_areas() const override;
  Vector interpolant(const PointFunction &function) const override;
  Vector raised_from(const Element &lower, const Vector &dofs) const override;

  /// Of a volume.
  Jet at(int piece, const Vector &dofs, const std::vector<Point3> &points) const;
  const Signs &signs_of(const int piece) const { return parts[supports.at(piece).own].signs; }
  /// The knots of the part of a face that holds a point, or null.
  const NodeGroup *group_at(const Entity &face, const Point3 &point) const;
  /// From values at a group's knots to those at some points of its face.
  Matrix interpolation(const NodeGroup &group, const std::vector<Point3> &points) const;

private:
  /// A volume, or a part of a face.
  struct Part
  {
    Signs signs;
    /// -1 for a volume.
    int face;
    int material;
    PolynomialBasis basis;
    int first_dof;
    /// Of a part of a face.
    Rule nodes = {};
  };

  /// Of a piece: its part, and on a joint the one beyond.
  struct Support
  {
    std::shared_ptr<const Rule> rule;
    int own;
    int other = -1;
  };

  using FaceRules = std::array<std::map<Signs, Rule>, n_faces>;

  int add_part(const Signs &signs, int face, int material, const Rule &rule);
  void add_volumes(const CutRules &rules, const FaceRules &faces);
  void add_face(const Grid &grid, const Index3 &cube, int face, const std::map<Signs, Rule> &rules);
  void add_surface(int number, const Signs &signs, Rule rule, const std::map<Signs, Rule> &volumes);
  void add_wall(int part, Rule rule, int face);
  void add_joint(int part, int other, Rule rule, int face);
  void choose_penalties(int part);
  int find_part(const Signs &signs, int face) const;
  const Part &facet_of(const NodeGroup &group) const;
  Vector dofs_of(int part, const Vector &dofs) const;
  /// A row for each function of its own part, and a column for each of the one beyond.
  Matrix across_joint(int piece, const std::vector<Term> &terms) const;

  const Model *model;
  /// The volumes come first, here and among the pieces.
  std::vector<Part> parts;
  int n_volumes = 0;
  std::vector<Support> supports;
};
} // namespace PDDSparse::internal::space
