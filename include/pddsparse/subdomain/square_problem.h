// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The equations of one whole square, written as in a deal.II tutorial. It is the reference for the
/// fast elements, and the place to add a term.

#include <pddsparse/base/elimination.h>
#include <pddsparse/problem/problem.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>

namespace PDDSparse::internal
{
/**
 * Finds u in FE_Q such that, for all v,
 *
 *   (K grad u, grad v) + (beta . grad u + gamma u, v) + <alpha u, v> = (f, v) + <q, v>,
 *
 * where the angles integrate over flux walls. On a rectangle the caller holds the nodes on the
 * square's edge. Elsewhere the edge has values l of its own, with test functions m, and Nitsche's
 * method ties u to them by
 *
 *   <n . K grad u, m - v> + <l - u, n . K grad v + n . beta v + tau (m - v)>.
 *
 * In a body of revolution all data are weighed by the length of their ring.
 *
 * The unknowns are the degrees of freedom, and then those of l. The triangulation's coordinates
 * count from the square's corner, so that a small cell far from the origin keeps its digits.
 */
class SquareProblem
{
public:
  static constexpr int dim = 2;
  using Cell = dealii::DoFHandler<dim>::active_cell_iterator;

  /// A stretch of the square's edge that needs terms of its own.
  struct EdgePart
  {
    enum Kind
    {
      /// l is an unknown at each of degree + 1 Gauss points.
      to_neighbour,
      /// l is g.
      fixed_wall,
      flux_wall
    };

    Kind kind;
    int side;
    Interval span;
    /// A wall's id, or the first of a neighbour's unknowns among those of l.
    int number;
    const Arc *wall = nullptr;
  };

  /// The cells must be rectangles along the axes.
  SquareProblem(const Point &corner, int degree, const QuadratureGoal &goal,
                const std::function<void(dealii::Triangulation<dim> &)> &make_grid,
                std::vector<EdgePart> edge = {});

  const dealii::DoFHandler<dim> &dofs() const { return dof_handler; }
  int n_unknowns() const;
  Box box_of(const Cell &cell) const
  {
    return {place_of(cell->vertex(0)), place_of(cell->vertex(3))};
  }

  /// The blocks whose sum is the matrix. Hanging nodes are in none of them.
  std::vector<DenseBlock> assemble_matrix(const Equation &equation) const;
  Vector assemble_load(const Problem &problem) const;

  /// From solved unknowns to the values of all degrees of freedom.
  Vector with_hanging_nodes(const Vector &unknowns) const;
  /// Adds -n . K grad u over the walls. This is the method's own flux, which balances the
  /// square's sources.
  void add_outflows(const Problem &problem, const Vector &solution, Outflows &outflows) const;

private:
  struct CellValues;
  struct EdgePoint;

  Point place_of(const dealii::Point<dim> &point) const
  {
    return {corner[0] + point[0], corner[1] + point[1]};
  }
  std::vector<dealii::SymmetricTensor<2, dim>> diffusion_on(const Equation &equation,
                                                            const Cell &cell) const;
  std::vector<EdgePoint> edge_points(const Equation &equation, const Cell &cell,
                                     const EdgePart &part) const;
  Matrix matrix_of(const Equation &equation, const Cell &cell,
                   std::map<int, CellValues> &by_rule) const;
  DenseBlock without_hanging_nodes(const DenseBlock &block) const;

  Point corner;
  QuadratureGoal goal;
  std::vector<EdgePart> edge;
  dealii::Triangulation<dim> triangulation;
  dealii::MappingCartesian<dim> mapping;
  dealii::FE_Q<dim> fe;
  dealii::QGauss<dim> quadrature;
  /// Interpolates K between the quadrature points, for its values on a face. K itself may jump
  /// there.
  dealii::FE_DGQArbitraryNodes<dim> interpolant;
  dealii::DoFHandler<dim> dof_handler;
  dealii::AffineConstraints<double> constraints;
};
} // namespace PDDSparse::internal
