// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// From a user's deal.II objects to the plain types that the rest works with.

#include <pddsparse/functions.h>
#include <pddsparse/problem/problem.h>
#include <pddsparse/solid/given_data.h>

namespace PDDSparse::internal
{
/// What make_field() returns. Only a solver can evaluate it.
struct FieldOnMesh : dealii::Function<2>
{
  explicit FieldOnMesh(std::shared_ptr<const FieldCells> cells)
    : dealii::Function<2>(cells->n_components), cells(std::move(cells))
  {
  }

  double value(const dealii::Point<2> &point, unsigned component) const override;

  std::shared_ptr<const FieldCells> cells;
};

/// Throws InputError if one depends on what it must not.
GivenFields fields_of(const Functions<2> &functions, bool has_time = false);
space::GivenData fields_of(const Functions<3> &functions, bool has_time);

/// With the triangulation's surfaces, if there are materials. Collective.
GivenFields fields_of(const Functions<2> &functions, const Settings &settings,
                      MPI_Comm communicator);

/// Empty if the functions give no domain. Collective, but the maker is not.
DomainMaker domain_maker_of(const Functions<2> &functions, MPI_Comm communicator);

/// The boundary faces of the rank's own cells, or of all ranks' if the mesh is distributed.
std::vector<Arc> boundary_of(const dealii::Triangulation<2, 2> &triangulation,
                             const dealii::Mapping<2, 2> *mapping, const Team &team);

/// The same for the cells of each material_id.
Surfaces surfaces_of(const dealii::Triangulation<2, 2> &triangulation,
                     const dealii::Mapping<2, 2> *mapping, const Team &team);

/// Whether each rank has only some cells. Throws InputError if they are on other ranks than the
/// team's.
bool is_distributed(const dealii::Triangulation<2, 2> &triangulation, const Team *team = nullptr);

/// That of a MappingQ, and 4 for other kinds.
int degree_of(const dealii::Mapping<2, 2> &mapping);
} // namespace PDDSparse::internal
