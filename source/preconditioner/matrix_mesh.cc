// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/preconditioner/matrix_mesh.h>

namespace PDDSparse::internal
{
namespace
{
/// Cells are eliminated in blocks of about this many nodes a side. In the tutorial, smaller ones
/// cost more in calls than they saved in arithmetic.
constexpr int most_nodes_per_leaf = 8;

/// A rectangle of a square's nodes, both corners included.
struct Leaf
{
  Node first;
  Node last;

  int index_of(const Node &node) const
  {
    return node[0] - first[0] + (last[0] - first[0] + 1) * (node[1] - first[1]);
  }
};

/// Cuts a square's matrix into a block for each leaf, in the order of nested dissection.
class Leaves
{
public:
  Leaves(const Leaf &square, const int degree, const std::vector<SparseRow> &rows)
    : square(square), degree(degree), rows(rows), places(rows.size(), -1)
  {
    halve(square);
  }

  std::vector<DenseBlock> blocks;

private:
  void halve(const Leaf &part)
  {
    const int axis = part.last[0] - part.first[0] >= part.last[1] - part.first[1] ? 0 : 1;
    const int length = part.last[axis] - part.first[axis];
    if (length <= std::max(degree, most_nodes_per_leaf))
      return add(part);
    Leaf before = part;
    Leaf after = part;
    before.last[axis] = after.first[axis] = part.first[axis] + length / degree / 2 * degree;
    halve(before);
    halve(after);
  }

  void add(const Leaf &leaf)
  {
    const int n = leaf.index_of(leaf.last) + 1;
    DenseBlock &block = blocks.emplace_back(DenseBlock{{}, Matrix(n, n)});
    for (int j = leaf.first[1]; j <= leaf.last[1]; ++j)
      for (int i = leaf.first[0]; i <= leaf.last[0]; ++i)
        places[block.unknowns.emplace_back(square.index_of({i, j}))] = leaf.index_of({i, j});

    for (int k = 0; k < n; ++k)
    {
      const SparseRow &row = rows[block.unknowns[k]];
      for (std::size_t entry = 0; entry < row.columns.size(); ++entry)
        if (const int place = places[row.columns[entry]]; place >= 0)
          block.matrix(k, place) = row.values[entry];
    }
    // The entries along a line between two leaves belong to the one before it.
    const int width = leaf.last[0] - leaf.first[0] + 1;
    for (int axis = 0; axis < 2; ++axis)
    {
      const int stride = axis == 0 ? 1 : width;
      const int end = leaf.first[1 - axis] == 0 ? 0 : (axis == 0 ? width : n);
      for (int j = 0; j < end; j += stride)
        for (int i = 0; i < end; i += stride)
          block.matrix(i, j) = 0;
    }
    for (const int unknown : block.unknowns)
      places[unknown] = -1;
  }

  const Leaf square;
  const int degree;
  const std::vector<SparseRow> &rows;
  /// Of each of the square's nodes in the present leaf, or -1.
  std::vector<int> places;
};

class MatrixSubdomain : public AssembledSubdomain
{
public:
  MatrixSubdomain(const Problem &problem, const TensorMesh &mesh, const Square &square,
                  const std::shared_ptr<const Condensation> &factors, std::vector<bool> is_knot)
    : AssembledSubdomain(problem, mesh, square, factors,
                         [n = factors->n_unknowns()](const Problem &) { return Vector(n, 0.); }),
      is_knot(std::move(is_knot))
  {
  }

  std::vector<TraceNode> trace() const override
  {
    std::vector<TraceNode> nodes = lattice_trace();
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (!is_knot[k])
        nodes[k].known = 0;
    // A knot on a wall is the first or the last of its edge.
    for (int side = 0; side < n_sides; ++side)
    {
      const int axis = axis_of_side(side);
      const Square crossing =
          oriented(axis, square[axis], square[1 - axis] + (is_upper_side(side) ? 1 : 0));
      if (!mesh.grid().is_interior_line(1 - axis, crossing[1 - axis]))
        continue;
      int ordinal = 0;
      for (const int k : perimeter.indices_on(side))
        if (const bool is_inner_crossing =
                GridId::is_crossing(nodes[k].id) &&
                mesh.grid().is_interior_line(axis, static_cast<int>(nodes[k].at[axis]));
            is_knot[k] && !is_inner_crossing)
          nodes[k].id = GridId::on_edge(mesh.grid(), crossing, axis, ordinal++);
    }
    return nodes;
  }

private:
  /// For each node of the perimeter.
  std::vector<bool> is_knot;
};

std::unique_ptr<const Subdomain> make_matrix_subdomain(const Problem &problem,
                                                       const TensorMesh &mesh, const Square &square,
                                                       const SquareRows &given)
{
  const Perimeter perimeter = {{mesh.n_nodes(0, square[0]), mesh.n_nodes(1, square[1])}};
  const Leaf whole = {{0, 0}, {perimeter.n_nodes[0] - 1, perimeter.n_nodes[1] - 1}};
  PDDSPARSE_ASSERT(has_size(given.rows, whole.index_of(whole.last) + 1));

  std::vector<int> kept;
  std::vector<bool> is_knot;
  for (const Node &node : perimeter.nodes())
  {
    bool is_on_wall = false;
    for (int axis = 0; axis < 2; ++axis)
      is_on_wall =
          is_on_wall || (node[axis] == 0 && square[axis] == 0) ||
          (node[axis] == whole.last[axis] && square[axis] + 1 == mesh.grid().n_squares[axis]);
    const int index = whole.index_of(node);
    is_knot.push_back(given.shares[index] < 1 && !(is_on_wall && given.is_held[index]));
    kept.push_back(is_knot.back() ? index : -1);
  }
  return std::make_unique<const MatrixSubdomain>(
      problem, mesh, square,
      std::make_shared<const Condensation>(Leaves(whole, mesh.degree(), given.rows).blocks,
                                           static_cast<int>(given.rows.size()), kept),
      is_knot);
}
} // namespace

Mesh::Builder MatrixMesh::builder(const Problem &problem, Settings::Elements /*elements*/) const
{
  PDDSPARSE_ASSERT(!rows.expired());
  return [this, &problem, all = rows.lock()](const Square &square, bool /*is_lean*/)
  { return make_matrix_subdomain(problem, *this, square, (*all)[partition->index_of(square)]); };
}
} // namespace PDDSparse::internal
