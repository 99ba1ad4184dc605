// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/classical/shared_unknowns.h>
#include <pddsparse/linear_system/krylov.h>
#include <pddsparse/linear_system/stack.h>
#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
using Pieces = SharedUnknowns::Pieces;

/// The Schur complement system S u = r on the grid's lines, as a sum over the owned squares.
/// Calls that take or give a Vector are collective.
class Interface
{
public:
  Interface(std::shared_ptr<const Subdomains> subdomains, const Stack &stack);

  const Stack &stack() const { return *algebra; }

  const Subdomains &subdomains() const { return *squares; }
  const Team &team() const { return squares->team(); }
  const SharedUnknowns &unknowns() const { return *shared; }
  bool is_symmetric() const { return squares->problem().is_self_adjoint(); }
  std::size_t n_squares() const { return free_nodes.size(); }

  /// Those of a square's trace nodes that are not on the boundary.
  const std::vector<int> &nodes(const std::size_t square) const { return free_nodes[square]; }
  const TraceNode &node(const std::size_t square, const std::size_t k) const
  {
    return squares->trace(square)[nodes(square)[k]];
  }
  Matrix local_matrix(const std::size_t square) const
  {
    return (*squares)[square].schur_complement().selection(nodes(square), nodes(square));
  }

  /// Each square's share of each of its unknowns, in proportion to its diagonal entry.
  const Pieces &shares() const { return stiffness_shares; }
  const Vector &diagonal() const { return assembled_diagonal; }

  Vector apply(const Vector &values) const;
  Vector right_hand_side() const;
  Solution solution(const Vector &values) const;

  /// Runs `work` on each square's piece, side by side.
  Pieces for_each(Pieces pieces,
                  const std::function<Vector(std::size_t square, const Vector &)> &work) const;

  /// Each piece times its square's shares.
  Pieces shared_out(Pieces pieces) const;

private:
  Vector whole_trace(std::size_t square, const Vector &piece, bool with_boundary_values) const;

  std::shared_ptr<const Subdomains> squares;
  const Stack *algebra;
  std::vector<std::vector<int>> free_nodes;
  std::optional<SharedUnknowns> shared;
  Vector assembled_diagonal;
  Pieces stiffness_shares;
};

/// Acts on one vector.
using Preconditioner = std::function<Vector(const Vector &)>;
} // namespace PDDSparse::internal
