// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The linear system on the faces of the cubes that one pass and the classical solvers solve.

#include <pddsparse/cubes/cube_solver.h>
#include <pddsparse/discretisation/trace_system.h>
#include <pddsparse/space/stage.h>

namespace PDDSparse::internal::space
{
/// A stage's derivative at some u, with a solver for each cube. Eliminating their insides leaves
/// S e = r at the knots.
class Linearisation final : public TraceSystem
{
public:
  /// Collective. Throws NoConvergence.
  Linearisation(const Settings &settings, std::shared_ptr<const Space> space, const Stage &stage,
                const Field &u);

  const Space &space() const { return *shared_space; }
  const Grid &grid() const { return space().grid(); }
  const CubeSolver &solver(const std::size_t cube) const { return *solvers[cube]; }
  /// Whether any cube has no direct solve.
  bool iterates() const { return has_iterations; }

  struct CondensedLoad
  {
    /// r
    Vector at_knots;
    /// For each cube that iterates, the solution with zero at its knots.
    std::vector<Vector> in_cubes;
  };
  /// From each cube's load at its nodes to r, and then from e to all nodes. Collective.
  CondensedLoad condensed(const std::vector<Vector> &loads) const;
  std::vector<Vector> extended(const std::vector<Vector> &loads, std::vector<Vector> in_cubes,
                               const Vector &trace) const;

  /// The trilinear functions of a cube's corners. A cut cube has them for each material apart.
  PartFunctions hats(std::size_t cube) const;
  /// What a matrix on those needs, since a corner of a cut cube may hardly be felt.
  double regularisation_of_hats() const;

  const Team &team() const override { return space().team(); }
  const Stack &stack() const override { return *algebra; }
  const SharedUnknowns &unknowns() const override { return space().knots(); }
  Owners owners() const override { return grid().owners(); }
  std::uint64_t owned_id(const int unknown) const override { return space().owned_id(unknown); }
  bool is_symmetric() const override { return symmetric; }
  bool is_continuous() const override { return !grid().model.is_curved(); }
  int dimension() const override { return 3; }
  Vector apply(const Vector &values) const override;
  const Vector &diagonal() const override { return assembled_diagonal; }
  std::size_t n_parts() const override { return solvers.size(); }
  std::vector<std::uint64_t> ids(const std::size_t cube) const override
  {
    return space().ids_of(space()[cube].knots);
  }
  Matrix local_matrix(const std::size_t cube) const override
  {
    return solvers[cube]->schur_complement();
  }
  Matrix local_product(std::size_t cube, const Matrix &columns) const override;
  Vector stiffnesses(const std::size_t cube) const override { return solvers[cube]->stiffnesses(); }

  /// Those of the stage.
  const double time;
  const double rate;
  /// Of the cubes' own iterations, in the calls above.
  double accuracy = 1e-9;

private:
  std::shared_ptr<const Space> shared_space;
  const Stack *algebra;
  std::vector<std::shared_ptr<const CubeSolver>> solvers;
  /// One pass ends with a product by its answer, which extended() need not then solve for again.
  struct LastProduct
  {
    Vector trace, dofs;
  };
  mutable std::vector<LastProduct> last_products;
  Vector assembled_diagonal;
  bool symmetric;
  bool has_iterations = false;
};

/// Whether that solver needs each cube's Schur complement as a matrix.
bool needs_matrices(const Settings &settings);
} // namespace PDDSparse::internal::space
