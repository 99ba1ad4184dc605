// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/base/words.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/preconditioner/user_grid.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>

namespace PDDSparse::internal
{
namespace
{
/// Coordinates that differ by less than this share of the narrowest cell are one line. A mesh
/// file's digits need that room.
constexpr double line_accuracy = 1e-5;

[[noreturn]] void refuse_mesh(const std::string &cause)
{
  throw InputError("Preconditioner::initialize: " + cause +
                   ". It needs one scalar FE_Q on rectangles that lie along the axes and fill a "
                   "rectangle, with no hanging node; PDDSparse::Solver takes any shape");
}

std::string place_of(const dealii::DoFHandler<2>::active_cell_iterator &cell)
{
  return "the cell at " + point_text({cell->center()[0], cell->center()[1]});
}

Vector without_repeats(Vector coordinates, const double closeness)
{
  std::sort(coordinates.begin(), coordinates.end());
  coordinates.erase(std::unique(coordinates.begin(), coordinates.end(),
                                [&](const double a, const double b) { return b - a <= closeness; }),
                    coordinates.end());
  return coordinates;
}
} // namespace

UserGrid::UserGrid(const dealii::DoFHandler<2> &dof_handler, const Team &team)
{
  if (!dof_handler.has_active_dofs())
    throw InputError("Preconditioner::initialize: the DoFHandler has no degrees of freedom; call "
                     "distribute_dofs first");
  if (dof_handler.get_fe_collection().size() != 1)
    refuse_mesh("the DoFHandler has several elements");
  if (dynamic_cast<const dealii::FE_Q<2> *>(&dof_handler.get_fe()) == nullptr)
    refuse_mesh("the element is " + dof_handler.get_fe().get_name());
  fe_degree = static_cast<int>(dof_handler.get_fe().degree);

  find_lines(dof_handler, team);
  check_cells(dof_handler, team);
  place_dofs(dof_handler);
  find_ids(dof_handler, team);
}

void UserGrid::find_lines(const dealii::DoFHandler<2> &dof_handler, const Team &team)
{
  std::array<Vector, 2> own;
  double narrowest = HUGE_VAL;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      narrowest = std::min(narrowest, cell->minimum_vertex_distance());
      for (const unsigned vertex : cell->vertex_indices())
        for (int axis = 0; axis < 2; ++axis)
          own[axis].push_back(cell->vertex(vertex)[axis]);
    }
  const double closeness = line_accuracy * team.min(narrowest);

  for (int axis = 0; axis < 2; ++axis)
  {
    Words packed;
    pack(packed, without_repeats(own[axis], closeness));
    packed = team.concatenated(packed);
    Vector all;
    for (WordReader reader(packed); !reader.is_at_end();)
      for (const double line : reader.take<Vector>())
        all.push_back(line);
    cell_lines[axis] = without_repeats(all, closeness);
  }
}

Node UserGrid::crossing_at(const dealii::Point<2> &vertex) const
{
  Node crossing{};
  for (int axis = 0; axis < 2; ++axis)
  {
    // Each line is the least of the coordinates that it stands for.
    const Vector &lines = cell_lines[axis];
    crossing[axis] =
        static_cast<int>(std::upper_bound(lines.begin() + 1, lines.end(), vertex[axis]) -
                         lines.begin()) -
        1;
  }
  return crossing;
}

void UserGrid::check_cells(const dealii::DoFHandler<2> &dof_handler, const Team &team) const
{
  const auto check_each = [&](const auto &is_good, const std::string &fault)
  {
    team.collectively(
        [&]
        {
          for (const auto &cell : dof_handler.active_cell_iterators())
            if (cell->is_locally_owned())
            {
              const Node first = crossing_at(cell->vertex(0));
              const Node last = crossing_at(cell->vertex(3));
              if (!is_good(first, crossing_at(cell->vertex(1)), crossing_at(cell->vertex(2)), last))
                refuse_mesh(place_of(cell) + fault);
            }
        });
  };
  check_each(
      [](const Node &first, const Node &second, const Node &third, const Node &last)
      {
        return std::minmax({second, third}) ==
               std::minmax({Node{first[0], last[1]}, Node{last[0], first[1]}});
      },
      " is no rectangle along the axes");
  check_each([](const Node &first, const Node &, const Node &, const Node &last)
             { return std::abs(last[0] - first[0]) == 1 && std::abs(last[1] - first[1]) == 1; },
             " is coarser than others in its row or column");

  const auto n_cells = static_cast<double>(dof_handler.get_triangulation().n_global_active_cells());
  if (const auto n_in_grid =
          static_cast<double>((cell_lines[0].size() - 1) * (cell_lines[1].size() - 1));
      n_cells != n_in_grid)
    refuse_mesh(text("the mesh has ", count_text(n_cells), " of the ", count_text(n_in_grid),
                     " cells of its grid"));
  const auto n_nodes = [&](const int axis)
  { return (cell_lines[axis].size() - 1) * fe_degree + 1; };
  if (dof_handler.n_dofs() != n_nodes(0) * n_nodes(1))
    refuse_mesh("the mesh has a slit, along which cells share no nodes");
}

void UserGrid::place_dofs(const dealii::DoFHandler<2> &dof_handler)
{
  known_dofs = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
  known_dofs.compress();
  nodes.resize(known_dofs.n_elements());
  const std::vector<unsigned> in_cell =
      dynamic_cast<const dealii::FE_Q<2> &>(dof_handler.get_fe()).get_poly_space_numbering();
  std::vector<dealii::types::global_dof_index> dofs(in_cell.size());
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    if (cell->is_artificial())
      continue;
    // A cell's own axes may be turned against the grid's.
    const std::array<Node, 3> corners = {crossing_at(cell->vertex(0)), crossing_at(cell->vertex(1)),
                                         crossing_at(cell->vertex(2))};
    cell->get_dof_indices(dofs);
    for (std::size_t k = 0; k < dofs.size(); ++k)
    {
      const auto [j, i] = std::div(static_cast<int>(in_cell[k]), fe_degree + 1);
      for (int axis = 0; axis < 2; ++axis)
        nodes[known_dofs.index_within_set(dofs[k])][axis] =
            fe_degree * corners[0][axis] + i * (corners[1][axis] - corners[0][axis]) +
            j * (corners[2][axis] - corners[0][axis]);
    }
  }
}

void UserGrid::find_ids(const dealii::DoFHandler<2> &dof_handler, const Team &team)
{
  Words faces;
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const unsigned number : cell->face_indices())
      if (const auto face = cell->face(number); cell->is_locally_owned() && face->at_boundary())
      {
        const auto [from, to] =
            std::minmax({crossing_at(face->vertex(0)), crossing_at(face->vertex(1))});
        const int axis = from[0] == to[0] ? 1 : 0;
        pack(faces, 2 * (1 - axis) + (from[1 - axis] > 0 ? 1 : 0), from[axis],
             static_cast<int>(face->boundary_id()));
      }
  for (int side = 0; side < n_sides; ++side)
    ids[side].resize(cell_lines[axis_of_side(side)].size() - 1);
  faces = team.concatenated(faces);
  for (WordReader reader(faces); !reader.is_at_end();)
  {
    const auto side = reader.take<int>();
    const auto face = reader.take<int>();
    ids[side][face] = reader.take<int>();
  }
}
} // namespace PDDSparse::internal
