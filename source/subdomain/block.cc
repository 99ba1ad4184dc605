// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/subdomain/block.h>

namespace PDDSparse::internal
{
namespace
{
Block half_of(Block block, const int axis, const bool is_second)
{
  for (Vector *values : {&block.starts[axis], &block.widths[axis]})
  {
    const auto middle = values->begin() + static_cast<std::ptrdiff_t>(values->size() / 2);
    *values = is_second ? Vector(middle, values->end()) : Vector(values->begin(), middle);
  }
  return block;
}
} // namespace

Block block_of(const TensorMesh &mesh, const Square &lower, const std::array<int, 2> &n_squares)
{
  PDDSPARSE_ASSERT(mesh.grid().has(lower) &&
                   mesh.grid().has({lower[0] + n_squares[0] - 1, lower[1] + n_squares[1] - 1}));
  Block block;
  for (int axis = 0; axis < 2; ++axis)
    for (int strip = lower[axis]; strip < lower[axis] + n_squares[axis]; ++strip)
    {
      const Vector &cuts = mesh.cuts(axis, strip);
      for (std::size_t cell = 0; cell + 1 < cuts.size(); ++cell)
      {
        block.starts[axis].push_back(mesh.grid().coordinate(axis, strip + cuts[cell]));
        block.widths[axis].push_back(mesh.grid().side(axis) * (cuts[cell + 1] - cuts[cell]));
      }
    }
  return block;
}

Condensed Dissection::factorise(const Block &block)
{
  if (problem->equation().has_constant_operator())
    return by_widths.get(block.widths, [&] { return factorise_anew(block); });
  return factorise_anew(block);
}

Condensed Dissection::factorise_anew(const Block &block)
{
  const int axis = block.widths[0].size() >= block.widths[1].size() ? 0 : 1;
  if (block.widths[axis].size() == 1)
    return Front::of_cell(
        mesh->element().cell_matrix(problem->equation(), {block.starts[0][0], block.starts[1][0]},
                                    {block.widths[0][0], block.widths[1][0]}, mesh->goal),
        mesh->degree());
  return Front::of_pair(factorise(half_of(block, axis, false)),
                        factorise(half_of(block, axis, true)), axis);
}

Matrix Dissection::load(const Block &block) const
{
  const int degree = mesh->degree();
  const auto n_columns = static_cast<int>(block.widths[0].size());
  const auto n_rows = static_cast<int>(block.widths[1].size());
  Matrix result(n_columns * degree + 1, n_rows * degree + 1);
  for (int row = 0; row < n_rows; ++row)
    for (int column = 0; column < n_columns; ++column)
    {
      const Matrix cell =
          mesh->element().cell_load(*problem, {block.starts[0][column], block.starts[1][row]},
                                    {block.widths[0][column], block.widths[1][row]}, mesh->goal);
      for (int j = 0; j <= degree; ++j)
        for (int i = 0; i <= degree; ++i)
          result(column * degree + i, row * degree + j) += cell(i, j);
    }
  return result;
}
} // namespace PDDSparse::internal
