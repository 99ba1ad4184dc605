// SPDX-License-Identifier: LGPL-2.1-or-later

// What reads a user's Triangulation and DoFHandler.
#include <pddsparse/base/deal_ii_versions.h>
#include <pddsparse/base/words.h>
#include <pddsparse/coupling.h>
#include <pddsparse/solver/adapters.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>

namespace PDDSparse::internal
{
namespace
{
using ParallelTriangulation = dealii::parallel::TriangulationBase<2>;

/// A mapping that is no polynomial is followed by one of this degree.
constexpr int degree_of_other_mappings = 4;

Point plain(const dealii::Point<2> &point)
{
  return {point[0], point[1]};
}

void check_quadrilaterals(const dealii::DoFHandler<2> &dof_handler, const std::string &function)
{
  if (!dof_handler.get_triangulation().all_reference_cells_are_hyper_cube() ||
      dof_handler.get_fe_collection().size() != 1)
    throw InputError(function + ": it needs one finite element, on quadrilaterals");
}

/// With the cell on their left.
std::vector<Point> points_on_face(const dealii::Triangulation<2>::active_cell_iterator &cell,
                                  const unsigned face, const dealii::Mapping<2> *mapping)
{
  std::vector<Point> points = {plain(cell->face(face)->vertex(0)),
                               plain(cell->face(face)->vertex(1))};
  if (mapping != nullptr && cell->reference_cell().is_hyper_cube())
  {
    const auto side = static_cast<int>(face);
    const auto corners = mapping->get_vertices(cell);
    points.clear();
    for (const double node : arc_nodes(std::min(degree_of(*mapping), most_arc_degree)))
    {
      const Point unit = point_on_side({{0, 0}, {1, 1}}, side, node);
      // Neighbours must agree on their common vertex to the last bit.
      points.push_back(plain(node == 0 || node == 1
                                 ? corners[std::lround(unit[0] + 2 * unit[1])]
                                 : mapping->transform_unit_to_real_cell(cell, {unit[0], unit[1]})));
    }
  }
  const Point first = plain(cell->face(face)->vertex(0));
  const bool runs_forward = distance(points.front(), first) < distance(points.back(), first);
  if ((cross(moved(plain(cell->face(face)->vertex(1)), -1, first),
             moved(plain(cell->center()), -1, first)) > 0) != runs_forward)
    std::reverse(points.begin(), points.end());
  return points;
}

/// From each rank's points and ids of faces.
std::vector<Arc> arcs_of(Words faces, const dealii::Triangulation<2> &triangulation,
                         const Team &team)
{
  if (is_distributed(triangulation, &team))
    faces = team.concatenated(faces);
  std::vector<Arc> arcs;
  for (WordReader reader(faces); !reader.is_at_end();)
  {
    const auto points = reader.take<std::vector<Point>>();
    arcs.emplace_back(points, reader.take<int>());
  }
  return arcs;
}
} // namespace

int degree_of(const dealii::Mapping<2> &mapping)
{
  const auto *polynomial = dynamic_cast<const dealii::MappingQ<2> *>(&mapping);
  return polynomial != nullptr ? static_cast<int>(polynomial->get_degree())
                               : degree_of_other_mappings;
}

bool is_distributed(const dealii::Triangulation<2> &triangulation, const Team *team)
{
  const auto *parallel = dynamic_cast<const ParallelTriangulation *>(&triangulation);
  if (parallel == nullptr ||
      dealii::Utilities::MPI::n_mpi_processes(communicator_of(*parallel)) == 1)
    return false;
  int likeness = MPI_IDENT;
  if (team != nullptr)
    MPI_Comm_compare(team->communicator(), communicator_of(*parallel), &likeness);
  if (likeness == MPI_UNEQUAL)
    throw InputError("Functions::triangulation: it is distributed over other ranks than the "
                     "solver's; give both the same communicator");
  return true;
}

std::vector<Arc> boundary_of(const dealii::Triangulation<2> &triangulation,
                             const dealii::Mapping<2> *mapping, const Team &team)
{
  Words faces;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
      for (const unsigned face : cell->face_indices())
        if (cell->at_boundary(face))
          pack(faces, points_on_face(cell, face, mapping),
               static_cast<int>(cell->face(face)->boundary_id()));
  return arcs_of(faces, triangulation, team);
}

Surfaces surfaces_of(const dealii::Triangulation<2> &triangulation,
                     const dealii::Mapping<2> *mapping, const Team &team)
{
  Words faces;
  for (const auto &cell : triangulation.active_cell_iterators())
    for (const unsigned face : cell->face_indices())
    {
      // The finer side of a face speaks for both.
      if (!cell->is_locally_owned() ||
          (!cell->at_boundary(face) &&
           (cell->neighbor(face)->has_children() ||
            cell->neighbor(face)->material_id() == cell->material_id())))
        continue;
      std::vector<Point> points = points_on_face(cell, face, mapping);
      pack(faces, points, static_cast<int>(cell->material_id()));
      std::reverse(points.begin(), points.end());
      if (!cell->at_boundary(face) && cell->neighbor_is_coarser(face))
        pack(faces, points, static_cast<int>(cell->neighbor(face)->material_id()));
    }
  Surfaces surfaces;
  for (const Arc &arc : arcs_of(faces, triangulation, team))
    surfaces.outlines[arc.id()].push_back(arc);
  return surfaces;
}

Functions<2>::Pointer make_field(const dealii::DoFHandler<2> &dof_handler, const CellValues &values,
                                 const dealii::Mapping<2> &mapping)
{
  check_quadrilaterals(dof_handler, "make_field");
  const dealii::FiniteElement<2> &element = dof_handler.get_fe();
  const auto field = std::make_shared<FieldCells>();
  field->degree = std::max(static_cast<int>(element.degree), degree_of(mapping));
  field->n_components = static_cast<int>(element.n_components());
  field->is_replicated = !is_distributed(dof_handler.get_triangulation());

  std::vector<dealii::Point<2>> nodes;
  const Vector along = finite_element_nodes(field->degree);
  for (const double y : along)
    for (const double x : along)
      nodes.emplace_back(x, y);
  dealii::FEValues<2> at_nodes(mapping, element, dealii::Quadrature<2>(nodes),
                               dealii::update_values | dealii::update_quadrature_points);
  dealii::Vector<double> on_cell(element.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    at_nodes.reinit(cell);
    values(cell, on_cell);
    Vector &samples = field->cells.emplace_back();
    for (int axis = 0; axis < 2; ++axis)
      for (const dealii::Point<2> &point : at_nodes.get_quadrature_points())
        samples.push_back(point[axis]);
    for (unsigned component = 0; component < element.n_components(); ++component)
      for (unsigned node = 0; node < nodes.size(); ++node)
      {
        double &sum = samples.emplace_back(0);
        for (unsigned i = 0; i < on_cell.size(); ++i)
          sum += on_cell[i] * at_nodes.shape_value_component(i, node, component);
      }
  }
  return std::make_shared<FieldOnMesh>(field);
}

std::vector<std::pair<dealii::types::global_dof_index, double>>
values_at_dofs(const Solver<2> &solver, const dealii::DoFHandler<2> &dof_handler,
               const dealii::Mapping<2> &mapping)
{
  check_quadrilaterals(dof_handler, "interpolate");
  const dealii::FiniteElement<2> &element = dof_handler.get_fe();
  if (element.n_components() != 1 || !element.has_support_points())
    throw InputError("interpolate: the finite element must be scalar, and have support points");

  dealii::FEValues<2> at_dofs(mapping, element,
                              dealii::Quadrature<2>(element.get_unit_support_points()),
                              dealii::update_quadrature_points);
  const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
  std::vector<dealii::Point<2>> points(owned.n_elements());
  std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
  double largest_cell = 0;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      at_dofs.reinit(cell);
      cell->get_dof_indices(dofs);
      for (unsigned i = 0; i < dofs.size(); ++i)
        if (owned.is_element(dofs[i]))
          points[owned.index_within_set(dofs[i])] = at_dofs.quadrature_point(i);
      largest_cell = std::max(largest_cell, cell->diameter());
    }

  const std::vector<Evaluation<2>> found = solver.evaluate(points, bulge_per_cell * largest_cell);
  std::vector<std::pair<dealii::types::global_dof_index, double>> result;
  for (const dealii::types::global_dof_index dof : owned)
    result.emplace_back(dof, found[result.size()].value);
  return result;
}
} // namespace PDDSparse::internal
