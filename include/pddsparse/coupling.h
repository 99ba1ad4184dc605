// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Moves data between a solver and your own finite elements, which may be partitioned in any way on
/// the solver's communicator. Cells must be quadrilaterals.

#include <pddsparse/solver.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/lac/vector.h>

namespace PDDSparse
{
/// @cond INTERNAL
namespace internal
{
using CellValues = std::function<void(const dealii::DoFHandler<2>::active_cell_iterator &,
                                      dealii::Vector<double> &)>;

Functions<2>::Pointer make_field(const dealii::DoFHandler<2> &dof_handler, const CellValues &values,
                                 const dealii::Mapping<2> &mapping);

std::vector<std::pair<dealii::types::global_dof_index, double>>
values_at_dofs(const Solver<2> &solver, const dealii::DoFHandler<2> &dof_handler,
               const dealii::Mapping<2> &mapping);
} // namespace internal
/// @endcond

/**
 * A finite element function as any member of Functions. This copies its values on the rank's own
 * cells, so `vector` must have its ghost values. The solver later sends each cell to the ranks
 * that need it. For a diffusion that jumps, use Functions::materials.
 */
template <int dim, typename VectorType>
typename Functions<dim>::Pointer
make_field(const dealii::DoFHandler<dim> &dof_handler, const VectorType &vector,
           const dealii::Mapping<dim> &mapping = dealii::MappingQ1<dim>())
{
  return internal::make_field(
      dof_handler,
      [&](const auto &cell, dealii::Vector<double> &values)
      { cell->get_dof_values(vector, values); },
      mapping);
}

/**
 * Sets the locally owned entries of `vector` to the solution at the support points of a scalar
 * element. Apply your constraints afterwards. Collective.
 */
template <int dim, typename VectorType>
void interpolate(const Solver<dim> &solver, const dealii::DoFHandler<dim> &dof_handler,
                 VectorType &vector, const dealii::Mapping<dim> &mapping = dealii::MappingQ1<dim>())
{
  for (const auto &[dof, value] : internal::values_at_dofs(solver, dof_handler, mapping))
    vector(dof) = value;
  vector.compress(dealii::VectorOperation::insert);
}
} // namespace PDDSparse
