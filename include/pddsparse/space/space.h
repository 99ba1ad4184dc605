// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The elements of one degree on all cubes of a grid, and functions on them.

#include <pddsparse/cubes/weak_form.h>
#include <pddsparse/discretisation/shared_unknowns.h>

namespace PDDSparse::internal::space
{
/// On the rank's own cubes. Cubes agree on their common knots.
struct Field
{
  CubeField on(const std::size_t cube) const { return {dofs[cube], well_rates, of_initial_values}; }
  void add(double factor, const Field &other);

  std::vector<Vector> dofs;
  /// Both are as in CubeField.
  Vector well_rates;
  double of_initial_values = 0;
};

/// The data that do not depend on u, at one time or as a sum over several.
struct Loading
{
  void add(double factor, const Loading &other);

  std::vector<CubeLoad> of_cubes;
  Vector well_rates;
};

/// Nothing here changes once it is made. A call that takes a whole Field or Loading is collective.
class Space
{
public:
  /// `accuracy` is that of the quadrature on cut cubes. Collective. Throws InputError.
  Space(std::shared_ptr<const Grid> grid, int degree, Settings::Elements kind, double accuracy);

  const Grid &grid() const { return *shared_grid; }
  const Team &team() const { return grid().team; }
  std::size_t n_cubes() const { return elements.size(); }
  const Element &operator[](const std::size_t cube) const { return *elements[cube]; }
  const std::shared_ptr<const Element> &shared_element(const std::size_t cube) const
  {
    return elements[cube];
  }

  /// A cube owns the knots from its first to the next cube's first.
  const SharedUnknowns &knots() const { return *shared_knots; }
  int first_knot(const std::size_t cube) const { return first_knots[cube]; }
  bool owns(std::size_t cube, const NodeGroup &group) const;
  std::uint64_t owned_id(const int knot) const { return owned_ids[knot]; }
  std::vector<std::uint64_t> ids_of(const std::vector<NodeGroup> &groups) const;
  /// At each cube's held nodes: the sum of all cubes' values there. Collective.
  std::vector<Vector> summed_at_held_nodes(const std::vector<Vector> &values) const;
  /// Over all ranks. Collective.
  double n_dofs() const;

  Field interpolant(const Model &model, const PointFunction &function) const;
  /// From a space of a lower degree on the same grid.
  Field raised(const Space &lower, const Field &field) const;
  /// About the largest size of its elements' function.
  double magnitude(const Field &field) const;

  /// The model must have the grid's body.
  Loading loading(const Model &model, double time) const;
  /// Gives a field those wells, and those values at its held nodes.
  void impose(const Model &model, const Loading &loading, Field &field) const;

  const int degree;

private:
  std::shared_ptr<const Grid> shared_grid;
  std::vector<std::shared_ptr<const Element>> elements;
  std::vector<int> first_knots = {0};
  std::vector<std::uint64_t> owned_ids;
  std::optional<SharedUnknowns> shared_knots;
  std::optional<SharedUnknowns> shared_held;
};
} // namespace PDDSparse::internal::space
