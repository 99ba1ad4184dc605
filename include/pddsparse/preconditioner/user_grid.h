// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A user's mesh of rectangles in plain terms: the lines between its cells, and the place of each
/// degree of freedom in the lattice of nodes.

#include <pddsparse/base/team.h>
#include <pddsparse/subdomain/front.h>

#include <deal.II/dofs/dof_handler.h>

namespace PDDSparse::internal
{
class UserGrid
{
public:
  /// Collective. Throws InputError unless this is FE_Q on a full grid of rectangles.
  UserGrid(const dealii::DoFHandler<2> &dof_handler, const Team &team);

  int degree() const { return fe_degree; }
  /// Along each axis, in ascending order.
  const std::array<Vector, 2> &lines() const { return cell_lines; }
  /// For each side of the rectangle, the boundary id of each face in turn.
  const std::array<std::vector<int>, n_sides> &boundary_ids() const { return ids; }

  /// Nothing unless it is on a cell that this rank owns, or on one beside those.
  std::optional<Node> node_of(const dealii::types::global_dof_index dof) const
  {
    const auto index = known_dofs.index_within_set(dof);
    return index < nodes.size() ? std::optional(nodes[index]) : std::nullopt;
  }

private:
  void find_lines(const dealii::DoFHandler<2> &dof_handler, const Team &team);
  /// The numbers of the lines that meet there.
  Node crossing_at(const dealii::Point<2> &vertex) const;
  void check_cells(const dealii::DoFHandler<2> &dof_handler, const Team &team) const;
  void place_dofs(const dealii::DoFHandler<2> &dof_handler);
  void find_ids(const dealii::DoFHandler<2> &dof_handler, const Team &team);

  int fe_degree = 0;
  std::array<Vector, 2> cell_lines;
  std::array<std::vector<int>, n_sides> ids;
  dealii::IndexSet known_dofs;
  std::vector<Node> nodes;
};
} // namespace PDDSparse::internal
