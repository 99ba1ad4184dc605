// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/separable.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
/// Of a coefficient that counts as constant.
constexpr double most_variation = 1e-14;
constexpr double rounding_of_diagonal = 1e-13;

Vector diagonal_of(const Matrix &matrix)
{
  Vector result(matrix.n_rows());
  for (int k = 0; k < matrix.n_rows(); ++k)
    result[k] = matrix(k, k);
  return result;
}
} // namespace

Separable::Separable(const TensorElement &element, const Form &form) : element(&element)
{
  std::vector<std::vector<Term>> positive(form.size());
  for (int piece = 0; piece < static_cast<int>(form.size()); ++piece)
  {
    const Vector weights = form[piece].empty() ? Vector() : element.weights(piece);
    for (Term term : form[piece])
    {
      exact = exact && term.test == term.trial;
      if (term.test != term.trial)
        continue;
      const double first = term.factors[0] / weights[0];
      for (std::size_t q = 0; q < weights.size(); ++q)
      {
        exact = exact &&
                std::abs(term.factors[q] - first * weights[q]) <= most_variation * term.factors[q];
        term.factors[q] = std::max(0., term.factors[q]);
      }
      const double mean = exact ? first
                                : std::accumulate(term.factors.begin(), term.factors.end(), 0.) /
                                      std::accumulate(weights.begin(), weights.end(), 0.);
      (piece > 0 ? transfers[element.pieces[piece].face]
                 : (term.test == 0 ? reaction : diffusion[term.test - 1])) = mean;
      positive[piece].push_back(std::move(term));
    }
  }

  Vector separable_diagonal(element.n_dofs, 0.);
  for (int axis = 0; axis < 3; ++axis)
  {
    const AxisSpace &own = *element.axes[axis];
    Matrix &matrix = stiffnesses[axis] = Matrix(own.size(), own.size());
    matrix.add(diffusion[axis], own.stiffness);
    matrix.add(axis == 0 ? reaction : 0, own.mass);
    matrix(0, 0) += transfers[2 * static_cast<std::size_t>(axis)];
    matrix(own.size() - 1, own.size() - 1) += transfers[2 * axis + 1];
    const auto along = [&](const int k)
    { return diagonal_of(k == axis ? matrix : element.axes[k]->mass); };
    add(1, outer_product(along(0), along(1), along(2)), separable_diagonal);
  }
  own_diagonal = exact ? separable_diagonal : Vector(element.n_dofs, 0.);
  for (int piece = 0; piece < static_cast<int>(form.size()) && !exact; ++piece)
    add(1, element.diagonal(piece, positive[piece]), own_diagonal);
  for (int k = 0; k < element.n_dofs; ++k)
    own_scales.push_back(std::sqrt(separable_diagonal[k] / own_diagonal[k]));
}

Vector Separable::times(const Vector &dofs) const
{
  // The stiffness along one axis at a time, and the mass along the others.
  const Index3 &n = element->n_nodes;
  Vector plain = times_along(0, element->axes[0]->mass, dofs, n);
  Vector sum = times_along(0, stiffnesses[0], dofs, n);
  for (int axis = 1; axis < 3; ++axis)
  {
    sum = times_along(axis, element->axes[axis]->mass, sum, n);
    add_by_blas(1, times_along(axis, stiffnesses[axis], plain, n), sum);
    if (axis == 1)
      plain = times_along(axis, element->axes[axis]->mass, plain, n);
  }
  return sum;
}

FastInverse Separable::inverse(const bool fixes_shared_sides) const
{
  std::array<std::shared_ptr<const AxisModes>, 3> modes;
  for (int axis = 0; axis < 3; ++axis)
  {
    AxisSpace::Ends ends;
    for (int end = 0, face = 2 * axis; end < 2; ++end, ++face)
      if (const Side::Kind kind = element->sides[face].kind;
          kind == Side::flux || (kind == Side::shared && !fixes_shared_sides))
        ends[end] = transfers[face] / diffusion[axis];
    modes[axis] = element->axes[axis]->modes(ends);
  }
  return {modes, diffusion, reaction};
}

Vector Separable::condensed_diagonal(const FastInverse &inverse) const
{
  // A node's coupling to a mode is a sum of three products, and its square one of nine.
  std::array<std::array<Matrix, 2>, 3> couplings;
  for (int axis = 0; axis < 3; ++axis)
    couplings[axis] = {product(element->axes[axis]->mass, inverse.modes[axis]->vectors),
                       product(stiffnesses[axis], inverse.modes[axis]->vectors)};
  Vector result = own_diagonal;
  for (int first = 0; first < 3 && !inverse.inverse_values.empty(); ++first)
    for (int second = first; second < 3; ++second)
    {
      std::array<Matrix, 3> squares;
      for (int axis = 0; axis < 3; ++axis)
        squares[axis] = entrywise_product(couplings[axis][axis == first ? 1 : 0],
                                          couplings[axis][axis == second ? 1 : 0]);
      const Vector sums =
          times_along_each({squares.data(), &squares[1], &squares[2]}, inverse.inverse_values);
      for (std::size_t k = 0; k < result.size(); ++k)
        result[k] -= (first == second ? 1 : 2) * sums[k] / (own_scales[k] * own_scales[k]);
    }
  for (std::size_t k = 0; k < result.size(); ++k)
    result[k] = std::max(result[k], rounding_of_diagonal * own_diagonal[k]);
  return result;
}

Vector Separable::conductivities() const
{
  Vector result = own_scales;
  for (double &entry : result)
    entry = std::cbrt(diffusion[0]) * std::cbrt(diffusion[1]) * std::cbrt(diffusion[2]) /
            (entry * entry);
  return result;
}
} // namespace PDDSparse::internal::space
