// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The linear problem of one cube, given its values at the knots.

#include <pddsparse/base/condensation.h>
#include <pddsparse/cubes/separable.h>

#include <mutex>

namespace PDDSparse::internal::space
{
/**
 * With constant coefficients along the axes, fast diagonalisation solves it. Otherwise that
 * preconditions an iteration, whose products are by sum factorisation. Where this is slow, and for
 * cut elements and deal.II's, the cells' matrices are factorised. Held nodes are at zero. Several
 * threads may use one, and so may equal cubes.
 */
class CubeSolver
{
public:
  /// `wants_matrix` says that schur_complement() will be asked for.
  CubeSolver(std::shared_ptr<const Element> element, Form form, bool wants_matrix);

  struct AtKnots
  {
    Vector values;
    /// The solution at all nodes that gave them, if it took an iteration.
    Vector dofs = {};
  };
  /// An iteration leaves the share `accuracy` of its error, here and below.
  AtKnots schur_times(const Vector &trace, double accuracy) const;
  /// A load on all nodes, moved to the knots.
  AtKnots condensed(const Vector &load, double accuracy) const;
  /// At all nodes.
  Vector solve(const Vector &load, const Vector &trace, double accuracy) const;
  Vector times(const Vector &dofs) const;

  /// From then on its factors take the place of the iteration.
  const Matrix &schur_complement() const { return factors().schur_complement(); }
  bool is_factorised() const { return uses_factors; }
  bool iterates() const { return !uses_factors && !is_direct; }

  /// Both at the knots. The first is that of the Schur complement, or about so where coefficients
  /// vary.
  Vector diagonal() const;
  Vector stiffnesses() const;

  const std::shared_ptr<const Element> element;
  const Form form;
  /// Empty for cut elements.
  std::optional<Separable> separable;

private:
  const Condensation &factors() const;
  /// Zero on the other nodes. Nothing if the iteration is slow, and the factors serve from now on.
  std::optional<Vector> inner_solution(const Vector &load, double accuracy) const;
  Vector on_all_nodes(const Vector &trace) const;

  std::optional<FastInverse> fast_inverse;
  bool is_direct = false;
  double share_of_accuracy = 1;
  mutable std::atomic<bool> uses_factors = false;
  mutable std::once_flag factorising;
  mutable std::optional<Condensation> own_factors;
};

/// Solves matrix(x) = load by the generalised conjugate residual method, to that share of the load.
/// Belos takes longer to start than a cube's whole solve takes. Nothing if it needs more
/// iterations.
std::optional<Vector> solve_near_identity(const std::function<Vector(const Vector &)> &matrix,
                                          Vector load, double accuracy, int most_iterations);
} // namespace PDDSparse::internal::space
