// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/cube_solver.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
/// Past so many, factors are soon the cheaper.
constexpr int most_inner_iterations = 60;
/// But a cube of so many nodes goes on for longer, since its factors may not fit.
constexpr int nodes_of_large_cube = 20000;
constexpr int most_iterations_of_large_cube = 400;
/// Steeply graded cells can cost fast diagonalisation its last digits.
constexpr double most_error_of_direct_solve = 1e-11;
/// Past this, a residual understates the error behind a poor conductor.
constexpr double harmless_contrast = 30;
constexpr double best_inner_accuracy = 1e-14;

std::vector<DenseBlock> without_nodes(std::vector<DenseBlock> blocks, const std::vector<int> &nodes,
                                      const int n_dofs)
{
  std::vector<bool> is_left_out(n_dofs, false);
  for (const int node : nodes)
    is_left_out[node] = true;
  for (DenseBlock &block : blocks)
  {
    std::vector<int> places;
    std::vector<int> unknowns;
    for (int k = 0; k < static_cast<int>(block.unknowns.size()); ++k)
      if (!is_left_out[block.unknowns[k]])
      {
        places.push_back(k);
        unknowns.push_back(block.unknowns[k]);
      }
    if (unknowns.size() < block.unknowns.size())
      block = {unknowns, block.matrix.selection(places, places)};
  }
  return blocks;
}
} // namespace

std::optional<Vector> solve_near_identity(const std::function<Vector(const Vector &)> &matrix,
                                          Vector load, const double accuracy,
                                          const int most_iterations)
{
  const double goal = std::pow(std::max(accuracy, best_inner_accuracy), 2) * dot(load, load);
  Vector solution(load.size(), 0.);
  std::vector<Vector> directions;
  std::vector<Vector> images;
  Vector squares;
  while (dot(load, load) > goal)
  {
    if (has_size(directions, most_iterations))
      return std::nullopt;
    Vector direction = load;
    Vector image = matrix(direction);
    for (std::size_t k = 0; k < images.size(); ++k)
    {
      const double share = dot(images[k], image) / squares[k];
      add_by_blas(-share, images[k], image);
      add_by_blas(-share, directions[k], direction);
    }
    const double step = dot(image, load) / squares.emplace_back(dot(image, image));
    if (!std::isfinite(step))
      return std::nullopt;
    add_by_blas(step, direction, solution);
    add_by_blas(-step, image, load);
    directions.push_back(std::move(direction));
    images.push_back(std::move(image));
  }
  // What is left is its own best correction.
  add_by_blas(1, load, solution);
  return solution;
}

CubeSolver::CubeSolver(std::shared_ptr<const Element> given_element, Form given_form,
                       const bool wants_matrix)
  : element(std::move(given_element)), form(std::move(given_form))
{
  const auto *tensor = dynamic_cast<const TensorElement *>(element.get());
  if (tensor != nullptr)
    separable.emplace(*tensor, form);
  if (tensor == nullptr || !tensor->is_fast() || (wants_matrix && !separable->is_exact()))
  {
    factors();
    return;
  }
  fast_inverse = separable->inverse(true);
  const auto [least, most] =
      std::minmax_element(separable->scales().begin(), separable->scales().end());
  share_of_accuracy = std::min(1., harmless_contrast * std::pow(*least / *most, 2));
  if (separable->is_exact())
  {
    const Vector bulge = fast_inverse->solve(separable->diagonal());
    Vector error = fast_inverse->solve(times(bulge));
    add(-1, bulge, error);
    is_direct = largest_magnitude(error) <= most_error_of_direct_solve * largest_magnitude(bulge);
  }
}

const Condensation &CubeSolver::factors() const
{
  std::call_once(factorising,
                 [&]
                 {
                   own_factors.emplace(
                       without_nodes(element->matrices(form), element->held_dofs, element->n_dofs),
                       element->n_dofs, element->knot_dofs);
                   uses_factors = !is_direct;
                 });
  return *own_factors;
}

Vector CubeSolver::times(const Vector &dofs) const
{
  return separable && separable->is_exact() ? separable->times(dofs) : element->times(form, dofs);
}

Vector CubeSolver::on_all_nodes(const Vector &trace) const
{
  // From their mean an iteration errs by a share of how much they vary, whatever their level.
  const double mean =
      element->held.empty() && !trace.empty()
          ? std::accumulate(trace.begin(), trace.end(), 0.) / static_cast<double>(trace.size())
          : 0;
  Vector dofs(element->n_dofs, mean);
  for (std::size_t k = 0; k < trace.size(); ++k)
    dofs[element->knot_dofs[k]] = trace[k];
  return dofs;
}

std::optional<Vector> CubeSolver::inner_solution(const Vector &load, const double accuracy) const
{
  if (is_direct)
    return fast_inverse->solve(load);
  const auto preconditioned = [&](Vector values)
  {
    multiply(separable->scales(), values);
    values = fast_inverse->solve(values);
    multiply(separable->scales(), values);
    return values;
  };
  std::optional<Vector> solution =
      solve_near_identity([&](const Vector &values) { return preconditioned(times(values)); },
                          preconditioned(load), share_of_accuracy * accuracy,
                          element->n_dofs < nodes_of_large_cube ? most_inner_iterations
                                                                : most_iterations_of_large_cube);
  if (!solution)
    uses_factors = true;
  return solution;
}

CubeSolver::AtKnots CubeSolver::schur_times(const Vector &trace, const double accuracy) const
{
  if (!uses_factors)
  {
    Vector dofs = on_all_nodes(trace);
    if (const std::optional<Vector> inner = inner_solution(times(dofs), accuracy))
    {
      add_by_blas(-1, *inner, dofs);
      return {gathered(times(dofs), element->knot_dofs), is_direct ? Vector() : std::move(dofs)};
    }
  }
  return {product(schur_complement(), trace)};
}

CubeSolver::AtKnots CubeSolver::condensed(const Vector &load, const double accuracy) const
{
  if (std::optional<Vector> inner = uses_factors ? std::nullopt : inner_solution(load, accuracy))
  {
    Vector result = gathered(load, element->knot_dofs);
    add(-1, gathered(times(*inner), element->knot_dofs), result);
    return {std::move(result), is_direct ? Vector() : std::move(*inner)};
  }
  return {factors().kept_part(factors().condensed(load))};
}

Vector CubeSolver::solve(const Vector &load, const Vector &trace, const double accuracy) const
{
  if (!uses_factors)
  {
    Vector dofs = on_all_nodes(trace);
    Vector rest = load;
    add_by_blas(-1, times(dofs), rest);
    if (const std::optional<Vector> inner = inner_solution(rest, accuracy))
    {
      add_by_blas(1, *inner, dofs);
      return dofs;
    }
  }
  Vector dofs = factors().solve(factors().condensed(load), trace);
  for (const int node : element->held_dofs)
    dofs[node] = 0;
  return dofs;
}

Vector CubeSolver::diagonal() const
{
  if (fast_inverse)
    return gathered(separable->condensed_diagonal(*fast_inverse), element->knot_dofs);
  Vector result(element->knot_dofs.size());
  for (int k = 0; k < static_cast<int>(result.size()); ++k)
    result[k] = std::abs(schur_complement()(k, k));
  return result;
}

Vector CubeSolver::stiffnesses() const
{
  // The diagonal would favour a cube for its flat cells.
  return separable ? gathered(separable->conductivities(), element->knot_dofs) : diagonal();
}
} // namespace PDDSparse::internal::space
