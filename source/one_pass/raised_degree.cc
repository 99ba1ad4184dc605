// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/one_pass/raised_degree.h>

namespace PDDSparse::internal::one_pass
{
namespace
{
Vector nodes_of_cell(const Mesh &mesh)
{
  return mesh.is_continuous() ? finite_element_nodes(mesh.degree())
                              : gauss_rule(mesh.degree() + 1).points;
}
} // namespace

std::optional<PackedRows> interpolation_to_higher_degree(const Knots &knots, const Knots &finer)
{
  PDDSPARSE_ASSERT(&knots.discretisation().partition() == &finer.discretisation().partition());
  const Discretisation &discretisation = knots.discretisation();
  const Matrix in_cell = LagrangeBasis(nodes_of_cell(discretisation.mesh()))
                             .values(nodes_of_cell(finer.discretisation().mesh()));
  // Continuous cells share their ends, and an edge's first and last node are crossings.
  const int n_shared = discretisation.mesh().is_continuous() ? 1 : 0;
  const int stride = in_cell.n_columns() - n_shared;
  const int finer_stride = in_cell.n_rows() - n_shared;

  PackedRows rows;
  for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
  {
    const Square &crossing = discretisation.partition().squares()[square];
    if (finer.at_crossing(crossing) >= 0)
    {
      rows.add(knots.at_crossing(crossing), 1);
      rows.end_row();
    }
    for (int axis = 0; axis < 2; ++axis)
    {
      const KnotRange from = knots.on_edge(crossing, axis);
      const KnotRange to = finer.on_edge(crossing, axis);
      if (to.size() > 0 &&
          (from.size() + n_shared) * finer_stride != (to.size() + n_shared) * stride)
        return std::nullopt;
      const std::array<int, 2> ends = {
          knots.at_crossing(crossing),
          knots.at_crossing(oriented(axis, crossing[axis] + 1, crossing[1 - axis]))};
      for (int node = n_shared; node < to.size() + n_shared; ++node)
      {
        for (int k = 0; k < in_cell.n_columns(); ++k)
        {
          const int place = node / finer_stride * stride + k - n_shared;
          const int column =
              place < 0 ? ends[0] : (place < from.size() ? from.first + place : ends[1]);
          if (const double weight = in_cell(node % finer_stride, k); column >= 0 && weight != 0)
            rows.add(column, weight);
        }
        rows.end_row();
      }
    }
  }
  return rows;
}
} // namespace PDDSparse::internal::one_pass
