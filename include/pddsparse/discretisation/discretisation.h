// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The linear system on the grid's lines that one pass and the classical solvers solve.

#include <pddsparse/discretisation/shared_unknowns.h>
#include <pddsparse/discretisation/trace_system.h>
#include <pddsparse/linear_system/stack.h>
#include <pddsparse/subdomain/solution.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal
{

/**
 * A mesh with its factorised squares. Eliminating their insides leaves S u = r for the trace u: the
 * values at the nodes on the grid's lines. S is a sum over the squares, and depends on no load.
 * Nothing here changes once it is made.
 *
 * A square owns the nodes of its lower left corner and of its bottom and left edges. A rank numbers
 * its own square by square, and then by id. Calls that take or give a Vector are collective.
 */
class Discretisation final : public TraceSystem
{
public:
  /// Collective.
  Discretisation(std::shared_ptr<const Subdomains> subdomains, const Stack &stack,
                 const trajectory::Backend &backend);

  const Stack &stack() const override { return *algebra; }
  /// With the load that they were made with.
  const Subdomains &subdomains() const { return *squares; }
  const std::shared_ptr<const Subdomains> &shared_subdomains() const { return squares; }
  const Equation &equation() const { return squares->problem().equation(); }
  const Mesh &mesh() const { return squares->mesh(); }
  const Partition &partition() const { return squares->partition(); }
  const Team &team() const override { return squares->team(); }
  const SharedUnknowns &unknowns() const override { return *shared; }
  Owners owners() const override { return partition().owners(); }
  std::uint64_t owned_id(const int unknown) const override { return owned_node(unknown).id; }
  bool is_symmetric() const override { return equation().is_self_adjoint(); }
  bool is_continuous() const override { return mesh().is_continuous(); }
  int dimension() const override { return 2; }
  std::size_t n_parts() const override { return n_squares(); }
  std::vector<std::uint64_t> ids(std::size_t square) const override;
  Vector stiffnesses(std::size_t square) const override;

  std::size_t n_squares() const { return free_nodes.size(); }
  /// Those of a square's trace nodes that are not on the boundary.
  const std::vector<int> &nodes(const std::size_t square) const { return free_nodes[square]; }
  const TraceNode &node(const std::size_t square, const std::size_t k) const
  {
    return squares->trace(square)[nodes(square)[k]];
  }
  /// A square owns the unknowns from its first to the next square's first.
  int first_unknown(const std::size_t square) const { return first_unknowns[square]; }
  const TraceNode &owned_node(const int unknown) const { return *owned_nodes[unknown]; }

  Matrix local_matrix(const std::size_t square) const override
  {
    return (*squares)[square].schur_complement().selection(nodes(square), nodes(square));
  }
  /// The sum of the sizes of the squares' diagonal entries.
  const Vector &diagonal() const override { return assembled_diagonal; }

  /// S u.
  Vector apply(const Vector &values) const override;
  /// `loaded` must share these squares' factors, here and below.
  Vector right_hand_side(const Subdomains &loaded) const;
  Solution solution(std::shared_ptr<const Subdomains> loaded, const Vector &values) const;
  /// The trace of a solution on other cells of the same squares. It does not communicate.
  Vector trace_of(const Solution &other) const;

private:
  trajectory::ProductPlan plan_of_products() const;
  Vector whole_trace(const Subdomains &loaded, std::size_t square, const Vector &piece) const;

  std::shared_ptr<const Subdomains> squares;
  const Stack *algebra;
  std::vector<std::vector<int>> free_nodes;
  std::vector<int> first_unknowns = {0};
  std::vector<const TraceNode *> owned_nodes;
  std::optional<SharedUnknowns> shared;
  Vector assembled_diagonal;
  std::unique_ptr<const trajectory::Products> products;
};
} // namespace PDDSparse::internal
