// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/block.h>
#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
Subdomains::Subdomains(const Problem &problem, const Mesh &mesh,
                       std::shared_ptr<const Partition> partition, const AdditionalData &data)
  : equation(&problem), cells(mesh), squares(std::move(partition)),
    locals(data.with_neighbours ? squares->squares().size() : squares->n_owned())
{
  const double bytes_per_node = 12 * std::pow(mesh.degree() + 1, 2) + 300;
  const double n_kept =
      problem.has_constant_operator()
          ? HUGE_VAL
          : data.memory_budget / (bytes_per_node * mesh.n_dofs() / mesh.grid().size());

  Dissection dissection(problem, cells.element());
  squares->team().for_each(locals.size(),
                           [&](const std::size_t i)
                           {
                             const Block block = block_of(cells, squares->squares()[i]);
                             locals[i] = {dissection.factorise(block), dissection.load(block)};
                             locals[i].condensed.front->condense(locals[i].load);
                             if (static_cast<double>(i) >= n_kept)
                               locals[i].condensed.front.reset();
                           });
}

Perimeter Subdomains::perimeter(const int square) const
{
  return {{locals[square].load.n_rows(), locals[square].load.n_columns()}};
}

Vector Subdomains::boundary_values(const int square, const int side) const
{
  const Grid &grid = cells.grid();
  const int axis = axis_of_side(side);
  const int strip = squares->squares()[square][axis];
  Vector values = cells.nodes(axis, strip);
  for (double &value : values)
    value = equation->boundary_value(
        point_on_side(grid.box, side, grid.coordinate(axis, strip + value)), side);
  return values;
}

Matrix Subdomains::solve(const int square, const Vector &perimeter_values,
                         const bool with_source) const
{
  const Local &local = locals[square];
  std::shared_ptr<const Front> front = local.condensed.front;
  if (!front)
    front = Dissection(*equation, cells.element())
                .factorise(block_of(cells, squares->squares()[square]))
                .front;

  Matrix values = with_source ? local.load : Matrix(local.load.n_rows(), local.load.n_columns());
  auto value = perimeter_values.begin();
  for (const Node &node : front->perimeter().nodes())
    values(node[0], node[1]) = *value++;
  front->extend(values);
  return values;
}
} // namespace PDDSparse::internal
