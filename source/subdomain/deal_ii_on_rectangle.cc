// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/assembled_subdomain.h>
#include <pddsparse/subdomain/deal_ii_subdomains.h>
#include <pddsparse/subdomain/square_problem.h>

#include <deal.II/grid/grid_generator.h>

namespace PDDSparse::internal
{
namespace
{
void make_tensor_grid(const TensorMesh &mesh, const Square &square,
                      dealii::Triangulation<2> &triangulation)
{
  std::vector<Vector> widths(2);
  for (int axis = 0; axis < 2; ++axis)
  {
    const Vector &cuts = mesh.cuts(axis, square[axis]);
    for (std::size_t cell = 0; cell + 1 < cuts.size(); ++cell)
      widths[axis].push_back(mesh.grid().side(axis) * (cuts[cell + 1] - cuts[cell]));
  }
  dealii::GridGenerator::subdivided_hyper_rectangle(
      triangulation, widths, dealii::Point<2>(),
      dealii::Point<2>(mesh.grid().side(0), mesh.grid().side(1)), false);
}

/// For each degree of freedom, its place in the lattice of nodes. The cells come row by row.
std::vector<int> nodes_of_dofs(const dealii::DoFHandler<2> &dof_handler, const int n_columns)
{
  const auto &fe = dynamic_cast<const dealii::FE_Q<2> &>(dof_handler.get_fe());
  const auto degree = static_cast<int>(fe.degree);
  const std::vector<unsigned> in_cell = fe.get_poly_space_numbering();
  std::vector<dealii::types::global_dof_index> dofs(in_cell.size());
  std::vector<int> nodes(dof_handler.n_dofs());
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    cell->get_dof_indices(dofs);
    const auto [row, column] = std::div(cell->index(), n_columns);
    for (std::size_t k = 0; k < dofs.size(); ++k)
    {
      const auto [j, i] = std::div(static_cast<int>(in_cell[k]), degree + 1);
      nodes[dofs[k]] = column * degree + i + (n_columns * degree + 1) * (row * degree + j);
    }
  }
  return nodes;
}
} // namespace

std::unique_ptr<const Subdomain>
make_deal_ii_subdomain(const Problem &problem, const TensorMesh &mesh, const Square &square)
{
  const auto equations = std::make_shared<const SquareProblem>(
      mesh.grid().point(square, {0, 0}), mesh.degree(), mesh.goal,
      [&](dealii::Triangulation<2> &triangulation)
      { make_tensor_grid(mesh, square, triangulation); });
  const std::vector<int> nodes = nodes_of_dofs(equations->dofs(), mesh.n_cells(0, square[0]));

  std::vector<DenseBlock> blocks = equations->assemble_matrix(problem.equation());
  for (DenseBlock &block : blocks)
    for (int &unknown : block.unknowns)
      unknown = nodes[unknown];
  const Perimeter perimeter = {{mesh.n_nodes(0, square[0]), mesh.n_nodes(1, square[1])}};
  const auto factors = std::make_shared<const Condensation>(
      std::move(blocks), equations->n_unknowns(), perimeter.places_in_lattice());

  return std::make_unique<const AssembledSubdomain>(problem, mesh, square, factors,
                                                    [equations, nodes](const Problem &loaded)
                                                    {
                                                      Vector load(nodes.size(), 0.);
                                                      add_at(1, equations->assemble_load(loaded),
                                                             nodes, load);
                                                      return load;
                                                    });
}
} // namespace PDDSparse::internal
