// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/block.h>

#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// FE_Q on a whole square. Coefficients are the nodal values, with x running fastest.
class TensorSubdomain : public Subdomain
{
public:
  TensorSubdomain(const Problem &problem, const TensorMesh &mesh, const Square &square,
                  Dissection &dissection, const bool is_lean)
    : problem(&problem), mesh(mesh),
      square(square), perimeter{{mesh.n_nodes(0, square[0]), mesh.n_nodes(1, square[1])}}
  {
    const Block block = block_of(mesh, square);
    condensed = dissection.factorise(block);
    load = dissection.load(block);
    condensed.front->condense(load);
    if (is_lean)
      condensed.front.reset();
  }

  std::unique_ptr<const Subdomain> with_load_of(const Problem &other) const override
  {
    auto result = std::make_unique<TensorSubdomain>(*this);
    result->problem = &other;
    if (other.load().has_source_of(problem->load()))
      return result;
    result->load = Dissection(other, mesh.element()).load(block_of(mesh, square));
    front()->condense(result->load);
    return result;
  }

  std::size_t n_dofs() const override { return load.values().size(); }
  const Matrix &schur_complement() const override { return *condensed.schur_complement; }
  Vector condensed_load() const override { return perimeter.read(load); }

  std::vector<TraceNode> trace() const override
  {
    const Grid &grid = mesh.grid();
    std::vector<TraceNode> nodes(perimeter.size());
    for (int side = 0; side < n_sides; ++side)
    {
      const int axis = axis_of_side(side);
      const int line = square[1 - axis] + (is_upper_side(side) ? 1 : 0);
      const Vector fractions = mesh.nodes(axis, square[axis]);
      const Vector weights = node_weights(axis);
      const std::vector<int> indices = perimeter.indices_on(side);
      for (std::size_t k = 0; k < indices.size(); ++k)
      {
        TraceNode &node = nodes[indices[k]];
        const bool is_last = k + 1 == indices.size();
        const Square crossing = oriented(axis, square[axis] + (is_last ? 1 : 0), line);
        node.id = k == 0 || is_last
                      ? GridId::of_crossing(grid, crossing)
                      : GridId::on_edge(grid, crossing, axis, static_cast<int>(k) - 1);
        node.at = oriented<double>(axis, square[axis] + fractions[k], line);
        node.flux_weight[1 - axis] = (is_upper_side(side) ? 1 : -1) * weights[k];
        if (!grid.is_interior_line(1 - axis, line))
          node.known = problem->load().boundary_value(grid.point({0, 0}, node.at), side);
      }
    }
    return nodes;
  }

  Matrix trace_interpolation(const int axis, const Vector &fractions) const override
  {
    const Matrix along = mesh.interpolation(axis, square[axis], fractions);
    Matrix result(perimeter.size(), along.n_rows());
    for (int k = 0; k < along.n_columns(); ++k)
      for (int i = 0; i < along.n_rows(); ++i)
        result(perimeter.index_of(oriented(axis, k, 0)), i) = along(i, k);
    return result;
  }

  Vector solve(const Vector &trace_values, const bool with_data) const override
  {
    Matrix values = with_data ? load : Matrix(load.n_rows(), load.n_columns());
    auto value = trace_values.begin();
    for (const Node &node : perimeter.nodes())
      values(node[0], node[1]) = *value++;
    front()->extend(values);
    return values.values();
  }

  Vector values(const Vector &coefficients, const PointSet &points) const override
  {
    return evaluate(coefficients, points, -1);
  }

  std::array<Vector, 2> gradients(const Vector &coefficients, const PointSet &points) const override
  {
    return {evaluate(coefficients, points, 0), evaluate(coefficients, points, 1)};
  }

  std::array<double, 2> integrals(const Vector &coefficients) const override
  {
    const Vector in_x =
        product(Matrix(load.n_rows(), load.n_columns(), coefficients), node_weights(1));
    return {std::inner_product(in_x.begin(), in_x.end(), node_weights(0).begin(), 0.),
            mesh.grid().side(0) * mesh.grid().side(1)};
  }

  void add_outflows(const Vector &coefficients, std::map<int, double> &outflows) const override
  {
    // The weak residual at a node is its share of the flux through the square's edge.
    Vector residual = condensed_load();
    add(-1,
        product(schur_complement(),
                perimeter.read(Matrix(load.n_rows(), load.n_columns(), coefficients))),
        residual);
    const std::vector<TraceNode> nodes = trace();
    for (std::size_t k = 0; k < nodes.size(); ++k)
    {
      std::vector<int> sides;
      for (int side = 0; side < n_sides; ++side)
        if (nodes[k].at[1 - axis_of_side(side)] ==
            (is_upper_side(side) ? mesh.grid().n_squares[1 - axis_of_side(side)] : 0))
          sides.push_back(side);
      // At a corner of the domain the gradient shares it between the two sides.
      const double excess = sides.size() == 2 ? excess_through_upright(coefficients, nodes[k]) : 0;
      for (const int side : sides)
        outflows[side] += (residual[k] + (axis_of_side(side) == 1 ? excess : -excess)) /
                          static_cast<double>(sides.size());
    }
  }

  PointSet check_points() const override
  {
    const Vector &in_cell = gauss_rule(2 * mesh.degree() + 1).points;
    PointSet points{mesh.in_each_cell(0, square[0], in_cell),
                    mesh.in_each_cell(1, square[1], in_cell), true};
    points.add({0, 0});
    points.add({1, 1});
    return points;
  }

  std::vector<PointSet> tiles() const override
  {
    const int n = mesh.degree() + 1;
    Vector even(n);
    for (int k = 0; k < n; ++k)
      even[k] = static_cast<double>(k) / (n - 1);
    const Vector x = mesh.in_each_cell(0, square[0], even);
    const Vector y = mesh.in_each_cell(1, square[1], even);
    std::vector<PointSet> result;
    for (auto row = y.begin(); row != y.end(); row += n)
      for (auto column = x.begin(); column != x.end(); column += n)
        result.push_back({{column, column + n}, {row, row + n}, true});
    return result;
  }

private:
  /// The kept factors, or new ones.
  std::shared_ptr<const Front> front() const
  {
    return condensed.front
               ? condensed.front
               : Dissection(*problem, mesh.element()).factorise(block_of(mesh, square)).front;
  }

  /// A corner node's outflow through its upright side, less that through its level one.
  double excess_through_upright(const Vector &coefficients, const TraceNode &node) const
  {
    const Point at = {node.at[0] - square[0], node.at[1] - square[1]};
    const std::array<Vector, 2> slopes = gradients(coefficients, {{at[0]}, {at[1]}});
    const Point inflow =
        problem->equation()
            .diffusion(mesh.grid().point(square, moved(at, 1e-9, moved({0.5, 0.5}, -1, at))))
            .times({slopes[0][0], slopes[1][0]});
    return inflow[1] * node.flux_weight[1] - inflow[0] * node.flux_weight[0];
  }

  /// The derivative along `axis`, or the value if that is negative.
  Vector evaluate(const Vector &coefficients, const PointSet &points, const int axis) const
  {
    const Matrix in_x = product(mesh.interpolation(0, square[0], points.x, axis == 0),
                                Matrix(load.n_rows(), load.n_columns(), coefficients));
    const Matrix in_y = mesh.interpolation(1, square[1], points.y, axis == 1);
    if (points.is_lattice)
      return product(in_x, in_y, Transpose::second).values();
    Vector result(points.size(), 0.);
    for (int j = 0; j < in_x.n_columns(); ++j)
      for (int i = 0; i < in_x.n_rows(); ++i)
        result[i] += in_x(i, j) * in_y(i, j);
    return result;
  }

  /// The integral of each node's shape function along a side.
  Vector node_weights(const int axis) const
  {
    const Quadrature &gauss = mesh.element().quadrature();
    const Vector in_cell =
        product(mesh.element().basis().values(gauss.points), gauss.weights, Transpose::first);
    const Vector &cuts = mesh.cuts(axis, square[axis]);
    Vector weights(perimeter.n_nodes[axis], 0.);
    for (int cell = 0; cell < mesh.n_cells(axis, square[axis]); ++cell)
      for (int k = 0; k <= mesh.degree(); ++k)
        weights[cell * mesh.degree() + k] +=
            mesh.grid().side(axis) * (cuts[cell + 1] - cuts[cell]) * in_cell[k];
    return weights;
  }

  const Problem *problem;
  const TensorMesh &mesh;
  Square square;
  Perimeter perimeter;
  Condensed condensed;
  /// Condensed.
  Matrix load;
};
} // namespace

Mesh::Builder TensorMesh::builder(const Problem &problem) const
{
  return [this, &problem, dissection = std::make_shared<Dissection>(problem, element())](
             const Square &square, const bool is_lean)
  { return std::make_unique<const TensorSubdomain>(problem, *this, square, *dissection, is_lean); };
}
} // namespace PDDSparse::internal
