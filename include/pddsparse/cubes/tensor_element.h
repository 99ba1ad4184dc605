// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Continuous elements on the cells of a cube. They span the same space as deal.II's FE_Q, and work
/// one axis at a time.

#include <pddsparse/cubes/axis_space.h>
#include <pddsparse/cubes/element.h>

namespace PDDSparse::internal::space
{
/// Its volume is its first piece.
class TensorElement : public Element
{
public:
  using Axes = std::array<std::shared_ptr<const AxisSpace>, 3>;

  /// Throws InputError.
  TensorElement(const Grid &grid, const Index3 &cube, Axes axes);

  std::shared_ptr<const Rule> rule(int piece) const override;
  Jet at_points(int piece, const Vector &dofs, int wanted) const override;
  void add_tested(int piece, Jet weighted, Vector &result) const override;
  /// One for each cell.
  std::vector<DenseBlock> matrices(const Form &form) const override;
  int piece_at(const Point3 & /*point*/) const override { return 0; }
  Jet on_lattice(int piece, const Vector &dofs,
                 const std::array<Vector, 3> &coordinates) const override;
  std::vector<Samples> samples(const Vector &dofs) const override
  {
    return {{pieces[0].material, lattice_of(node_coordinates()), dofs}};
  }
  double magnitude(const Vector &dofs) const override { return largest_magnitude(dofs); }
  Rule nodes_of(const NodeGroup &group) const override;
  std::vector<Point3> outward_areas() const override;
  Vector interpolant(const PointFunction &function) const override
  {
    return function(lattice_of(node_coordinates()));
  }
  Vector raised_from(const Element &lower, const Vector &dofs) const override;

  /// Whether fast diagonalisation may solve with it. If not, its matrices are factorised.
  virtual bool is_fast() const { return true; }

  Vector weights(int piece) const;
  /// Of the matrix of some terms of a piece.
  Vector diagonal(int piece, const std::vector<Term> &terms) const;
  /// At the nodes of a wall: the best polynomials for these values at its points, times the nodes'
  /// areas.
  Vector projected(int piece, const Vector &values) const;
  std::array<Vector, 3> node_coordinates() const;
  /// Equal for two cubes whose matrices are equal if their coefficients are uniform.
  std::vector<std::uint64_t> signature() const;

  const Axes axes;
  const Index3 n_nodes;
  std::array<Side, n_faces> sides{};

protected:
  using Samplings = std::array<const AxisSampling *, 3>;
  Samplings samplings_of(int piece) const;
  /// A cell's points among those of a piece.
  std::vector<int> points_of(int piece, const Index3 &cell) const;

private:
  void add_node_groups(const Grid &grid, const Index3 &cube);
  Jet jet_of(const Samplings &samplings, int first_axis, Vector dofs, int wanted) const;
  void add_cell_term(int piece, const Term &term, const Index3 &cell, Vector &by_pairs) const;
};
} // namespace PDDSparse::internal::space
