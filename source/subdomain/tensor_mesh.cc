// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/tensor.h>
#include <pddsparse/subdomain/tensor_mesh.h>

#include <set>

namespace PDDSparse::internal
{
namespace
{
/// In cells: a cut is one of the equal cells' if it is off by no more than rounding.
constexpr double cut_rounding = 1e-12;
// The bytes of factors for each node: a cell's own, by its number of nodes, and those of the lines
// between cells. They are rough counts of entries.
constexpr double bytes_per_node_of_cell = 12;
constexpr double bytes_for_lines = 300;
// The measured share of that count: with one cell to a square, and its growth as the cells of a
// side double.
constexpr double share_with_one_cell = 0.52;
constexpr double share_per_doubling = 0.12;

double factor_bytes_per_node(const int degree)
{
  return bytes_per_node_of_cell * std::pow(degree + 1, 2) + bytes_for_lines;
}

bool is_multiple(const double fraction, const int n_cells)
{
  return std::abs(fraction * n_cells - std::round(fraction * n_cells)) < cut_rounding;
}
} // namespace

TensorMesh::TensorMesh(const Grid &grid, const int degree, const int cells_per_side)
  : Mesh(grid), finite_element(std::make_shared<Element>(degree)), n_equal_cells(cells_per_side)
{
  PDDSPARSE_ASSERT(cells_per_side >= 1);
  Vector equal;
  for (int i = 0; i <= cells_per_side; ++i)
    equal.push_back(static_cast<double>(i) / cells_per_side);
  for (int axis = 0; axis < 2; ++axis)
    all_cuts[axis].assign(grid.n_squares[axis], equal);
}

TensorMesh TensorMesh::with_degree(const int degree) const
{
  TensorMesh mesh = *this;
  mesh.finite_element = std::make_shared<Element>(degree);
  return mesh;
}

void TensorMesh::add_cut(const int axis, const int strip, const double fraction,
                         const double least_gap)
{
  PDDSPARSE_ASSERT(is_index(axis, 2) && is_index(strip, grid().n_squares[axis]));
  Vector &cuts = all_cuts[axis][strip];
  const auto above = std::lower_bound(cuts.begin(), cuts.end(), fraction);
  if (above != cuts.begin() && above != cuts.end() && *above - fraction > least_gap &&
      fraction - *(above - 1) > least_gap)
    cuts.insert(above, fraction);
}

void TensorMesh::remove_cut(const int axis, const int strip, const int index)
{
  PDDSPARSE_ASSERT(is_index(axis, 2) && index > 0 && index < n_cells(axis, strip));
  Vector &cuts = all_cuts[axis][strip];
  n_equal_cells = is_multiple(cuts[index], n_equal_cells) ? 1 : n_equal_cells;
  cuts.erase(cuts.begin() + index);
}

void TensorMesh::add_line(const int axis, const double coordinate, const double least_gap)
{
  const double sides = grid().in_sides(axis, coordinate);
  const double strip = std::floor(sides);
  if (strip >= 0 && strip < grid().n_squares[axis])
    add_cut(axis, static_cast<int>(strip), sides - strip, least_gap);
}

std::vector<Box> TensorMesh::cells(const Square &square) const
{
  const Vector &x = cuts(0, square[0]);
  const Vector &y = cuts(1, square[1]);
  std::vector<Box> boxes;
  for (std::size_t j = 0; j + 1 < y.size(); ++j)
    for (std::size_t i = 0; i + 1 < x.size(); ++i)
      boxes.push_back(
          {grid().point(square, {x[i], y[j]}), grid().point(square, {x[i + 1], y[j + 1]})});
  return boxes;
}

int TensorMesh::most_nodes_per_side() const
{
  int most = 0;
  for (int axis = 0; axis < 2; ++axis)
    for (int strip = 0; strip < grid().n_squares[axis]; ++strip)
      most = std::max(most, n_nodes(axis, strip));
  return most;
}

double TensorMesh::n_dofs() const
{
  Point totals = {0, 0};
  for (int axis = 0; axis < 2; ++axis)
    for (int strip = 0; strip < grid().n_squares[axis]; ++strip)
      totals[axis] += n_nodes(axis, strip);
  return totals[0] * totals[1];
}

Vector TensorMesh::in_each_cell(const int axis, const int strip, const Vector &cell_points) const
{
  const Vector &ends = cuts(axis, strip);
  Vector fractions;
  for (std::size_t cell = 0; cell + 1 < ends.size(); ++cell)
    for (const double point : cell_points)
      fractions.push_back(ends[cell] + point * (ends[cell + 1] - ends[cell]));
  return fractions;
}

Vector TensorMesh::nodes(const int axis, const int strip) const
{
  const Vector &cell_nodes = element().basis().nodes();
  Vector fractions = in_each_cell(axis, strip, {cell_nodes.begin(), cell_nodes.end() - 1});
  fractions.push_back(1);
  return fractions;
}

Matrix TensorMesh::interpolation(const int axis, const int strip, const Vector &fractions,
                                 const bool differentiates) const
{
  const Vector &ends = cuts(axis, strip);
  std::vector<int> cells;
  Vector in_cell;
  for (const double fraction : fractions)
  {
    const auto cell = interval_at(ends, fraction);
    cells.push_back(cell);
    in_cell.push_back((fraction - ends[cell]) / (ends[cell + 1] - ends[cell]));
  }
  const Matrix values =
      differentiates ? element().basis().derivatives(in_cell) : element().basis().values(in_cell);
  Matrix result(values.n_rows(), n_nodes(axis, strip));
  for (int i = 0; i < values.n_rows(); ++i)
    for (int k = 0; k < values.n_columns(); ++k)
      result(i, cells[i] * degree() + k) =
          values(i, k) /
          (differentiates ? grid().side(axis) * (ends[cells[i] + 1] - ends[cells[i]]) : 1);
  return result;
}

bool TensorMesh::has_same(const Square &square, const Mesh &other) const
{
  const auto &mesh = dynamic_cast<const TensorMesh &>(other);
  return degree() == mesh.degree() && cuts(0, square[0]) == mesh.cuts(0, square[0]) &&
         cuts(1, square[1]) == mesh.cuts(1, square[1]);
}

double TensorMesh::bytes_per_square(const Problem &problem) const
{
  return problem.equation().has_constant_operator()
             ? 0
             : factor_bytes_per_node(degree()) * n_dofs() / grid().size();
}

MeshSize TensorMesh::size_at(const int degree, const Problem &problem) const
{
  Point mean_cells = {0, 0};
  double n_kinds = 1;
  for (int axis = 0; axis < 2; ++axis)
  {
    for (int strip = 0; strip < grid().n_squares[axis]; ++strip)
      mean_cells[axis] += 1. * n_cells(axis, strip) / grid().n_squares[axis];
    n_kinds *= static_cast<double>(std::set(all_cuts[axis].begin(), all_cuts[axis].end()).size());
  }
  const double n_squares = grid().size();
  const double n_nodes = n_squares * (mean_cells[0] * degree + 1) * (mean_cells[1] * degree + 1);
  const double trace = 2 * degree * (mean_cells[0] + mean_cells[1]);
  const double share =
      share_with_one_cell + share_per_doubling * std::log2(mean_cells[0] * mean_cells[1]) / 2;
  return {n_squares,
          n_nodes,
          n_squares * trace,
          n_squares * trace * trace,
          share * factor_bytes_per_node(degree) * n_nodes,
          problem.equation().has_constant_operator() ? n_kinds / n_squares : 1};
}

double TensorMesh::node_width(const int axis, const int line) const
{
  PDDSPARSE_ASSERT(grid().is_interior_line(axis, line));
  // The Lobatto weight of a cell's end.
  const Vector &before = cuts(axis, line - 1);
  return (1 - before[before.size() - 2] + cuts(axis, line)[1]) / (degree() * (degree() + 1));
}

Vector TensorMesh::edge_cuts(const Square &crossing, const int axis) const
{
  const Vector &all = cuts(axis, crossing[axis]);
  return {all.begin() + 1, all.end() - 1};
}

void TensorMesh::record_cells(Settings::Decomposition &keys) const
{
  std::vector<Vector> lines(2);
  for (int axis = 0; axis < 2; ++axis)
    for (int strip = 0; strip < grid().n_squares[axis]; ++strip)
      for (const double cut : cuts(axis, strip))
        if (!is_multiple(cut, n_equal_cells))
          lines[axis].push_back(grid().coordinate(axis, strip + cut));
  keys.subdomain_cells = n_equal_cells;
  keys.extra_cell_lines = lines;
  keys.refined_cells.emplace();
}

void TensorMesh::absorb_halvings()
{
  const auto is_halved = [&](const Vector &cuts)
  {
    return std::count_if(cuts.begin(), cuts.end(),
                         [&](const double cut)
                         { return is_multiple(cut, 2 * n_equal_cells); }) == 2 * n_equal_cells + 1;
  };
  while (std::all_of(all_cuts[0].begin(), all_cuts[0].end(), is_halved) &&
         std::all_of(all_cuts[1].begin(), all_cuts[1].end(), is_halved))
    n_equal_cells *= 2;
}
} // namespace PDDSparse::internal
