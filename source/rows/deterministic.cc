// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/rows/boundary_rows.h>
#include <pddsparse/rows/deterministic.h>

namespace PDDSparse::internal
{
namespace
{
/// What the rows of a patch owe to the operator alone. Equal patches share it.
struct PatchOperator
{
  std::shared_ptr<const Front> front;
  /// The knots lie on the last line that the front eliminates, which runs along this axis.
  int axis;
  int line;
  /// From that line's inner nodes to the knots.
  Matrix from_line;
  /// From the perimeter to the knots.
  Matrix harmonic_measure;
};

class PatchSolver
{
public:
  PatchSolver(const Skeleton &skeleton, const Subdomains &subdomains, const Patch &patch)
    : skeleton(skeleton), subdomains(subdomains), patch(patch)
  {
  }

  /// Equal for patches whose squares share their factorisations.
  std::pair<int, std::vector<const Matrix *>> signature() const
  {
    std::vector<const Matrix *> parts;
    for (int j = 0; j < patch.n_squares[1]; ++j)
      for (int i = 0; i < patch.n_squares[0]; ++i)
        parts.push_back(subdomains.schur_complement(square({i, j})).get());
    return {patch.n_squares[0], parts};
  }

  PatchOperator factorise() const
  {
    PatchOperator result{};
    result.axis = patch.n_squares[1] == 2 ? 0 : 1;
    const bool is_crossing = patch.n_squares[result.axis] == 2;
    const auto part = [&](const Square &offset)
    {
      return Front::sealed(subdomains.perimeter(square(offset)),
                           subdomains.schur_complement(square(offset)));
    };
    const auto half = [&](const int k)
    {
      return is_crossing ? Front::of_pair(part({0, k}), part({1, k}), 0)
                         : part(oriented(result.axis, 0, k));
    };
    result.front = Front::of_pair(half(0), half(1), 1 - result.axis, false).front;
    result.line = subdomains.perimeter(square({0, 0})).n_nodes[1 - result.axis] - 1;

    Vector fractions;
    for (int k = 1; k <= patch.n_knots; ++k)
      fractions.push_back(is_crossing ? 1 : static_cast<double>(k) / skeleton.intervals_per_side());
    const Matrix first_square =
        subdomains.mesh().interpolation(result.axis, patch.lower[result.axis], fractions);
    const Perimeter &perimeter = result.front->perimeter();
    const int last = perimeter.n_nodes[result.axis] - 1;
    result.from_line = Matrix(patch.n_knots, last - 1);
    result.harmonic_measure = Matrix(patch.n_knots, perimeter.size());
    for (int node = 0; node < first_square.n_columns(); ++node)
      if (node == 0 || node == last)
        result.harmonic_measure.set_column(
            perimeter.index_of(oriented(result.axis, node, result.line)),
            first_square.column(node));
      else
        result.from_line.set_column(node - 1, first_square.column(node));
    add_product(-1, result.from_line, result.front->coupling(), result.harmonic_measure);
    return result;
  }

  void fill(const PatchOperator &patch_operator, Equations &equations) const
  {
    const PatchStencils stencils = skeleton.stencils(patch);
    Vector known = response_to_source(patch_operator);
    Matrix weights(static_cast<int>(stencils.columns.size()), patch.n_knots);
    for (int side = 0; side < n_sides; ++side)
      for (int k = 0; k < patch.n_squares[axis_of_side(side)]; ++k)
      {
        const Stencil &stencil = stencils.stencils[side];
        const Matrix measure = measure_on(patch_operator, side, k);
        if (stencil.is_boundary)
        {
          const int across = is_upper_side(side) ? patch.n_squares[1 - stencil.axis] - 1 : 0;
          add(1,
              product(measure,
                      subdomains.boundary_values(square(oriented(stencil.axis, k, across)), side)),
              known);
          continue;
        }
        const int strip = patch.lower[stencil.axis] + k;
        const Matrix on_stencil =
            product(measure, skeleton.interpolation(stencil, strip,
                                                    subdomains.mesh().nodes(stencil.axis, strip)));
        for (int j = 0; j < stencil.n_knots; ++j)
          for (int i = 0; i < patch.n_knots; ++i)
            weights(stencils.places[side][j], i) += on_stencil(i, j);
      }
    for (int i = 0; i < patch.n_knots; ++i)
    {
      equations.rows[patch.first_knot + i] =
          stencils.row(patch.first_knot + i, weights.column(i), -1);
      equations.right_hand_side[patch.first_knot + i] = known[i];
    }
  }

private:
  int square(const Square &offset) const
  {
    return skeleton.partition().index_of({patch.lower[0] + offset[0], patch.lower[1] + offset[1]});
  }

  /// The first node of the `k`th square along an axis.
  int first_node(const int axis, const int k) const
  {
    return k * (subdomains.mesh().n_nodes(axis, patch.lower[axis]) - 1);
  }

  /// The knots' values if the patch's perimeter is held at zero.
  Vector response_to_source(const PatchOperator &patch_operator) const
  {
    const std::array<int, 2> n_nodes = patch_operator.front->perimeter().n_nodes;
    Matrix load(n_nodes[0], n_nodes[1]);
    for (int j = 0; j < patch.n_squares[1]; ++j)
      for (int i = 0; i < patch.n_squares[0]; ++i)
        subdomains.perimeter(square({i, j}))
            .add(1, subdomains.condensed_load(square({i, j})), load,
                 {first_node(0, i), first_node(1, j)});
    patch_operator.front->condense(load);

    Vector on_line;
    for (int k = 1; k + 1 < n_nodes[patch_operator.axis]; ++k)
      on_line.push_back(patch_operator.axis == 0 ? load(k, patch_operator.line)
                                                 : load(patch_operator.line, k));
    return product(patch_operator.from_line, on_line);
  }

  /// The measure of the nodes of the `k`th square on a side. Two such stretches share each end.
  Matrix measure_on(const PatchOperator &patch_operator, const int side, const int k) const
  {
    const int axis = axis_of_side(side);
    const std::vector<int> indices = patch_operator.front->perimeter().indices_on(side);
    Matrix measure(patch.n_knots, subdomains.mesh().n_nodes(axis, patch.lower[axis] + k));
    for (int node = 0; node < measure.n_columns(); ++node)
    {
      const double share = node == 0 || node == measure.n_columns() - 1 ? 0.5 : 1;
      for (int i = 0; i < patch.n_knots; ++i)
        measure(i, node) =
            share * patch_operator.harmonic_measure(i, indices[first_node(axis, k) + node]);
    }
    return measure;
  }

  const Skeleton &skeleton;
  const Subdomains &subdomains;
  const Patch &patch;
};
} // namespace

Equations deterministic_rows(const Skeleton &skeleton, const Subdomains &subdomains)
{
  Equations equations = boundary_equations(subdomains.problem(), skeleton);
  SharedCache<std::pair<int, std::vector<const Matrix *>>, std::shared_ptr<const PatchOperator>>
      shared;
  skeleton.partition().team().for_each(
      skeleton.patches().size(),
      [&](const std::size_t i)
      {
        const PatchSolver solver(skeleton, subdomains, skeleton.patches()[i]);
        const auto factorise = [&]
        { return std::make_shared<const PatchOperator>(solver.factorise()); };
        solver.fill(*(subdomains.problem().has_constant_operator()
                          ? shared.get(solver.signature(), factorise)
                          : factorise()),
                    equations);
      });
  return equations;
}
} // namespace PDDSparse::internal
