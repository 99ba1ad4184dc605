// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/linear_system/assembly.h>
#include <pddsparse/linear_system/knot_system.h>

namespace PDDSparse::internal
{
namespace
{
/// On a grid of more squares than this, rounding can keep the residual from falling as far as is
/// asked. It then stops at some ten roundings times the square of the grid's width.
constexpr double large_grid = 1000;
constexpr double least_reduction_per_square = 2e-15;
/// The norm of G is about 2, so a residual of this share of the solution is a few dozen roundings.
constexpr double residual_of_rounding = 1e-14;
/// A condition number is wanted to two digits.
constexpr KrylovControl for_condition = {1e-2, 100};
constexpr int n_power_iterations = 8;
} // namespace

KnotSystem::KnotSystem(const Skeleton &skeleton, const std::vector<SparseRow> &rows,
                       const Settings &settings)
  : team(&skeleton.partition().team()), stack(&stack_of(settings)), n_owned(skeleton.n_owned()),
    least_reduction(
        skeleton.grid().size() > large_grid
            ? least_reduction_per_square *
                  std::pow(std::min(skeleton.grid().n_squares[0], skeleton.grid().n_squares[1]), 2)
            : 0),
    matrix(matrix_of_rows(*stack, *team, rows,
                          skeleton.halo().global_numbers([](int) { return true; }), n_owned))
{
  PDDSPARSE_ASSERT(has_size(rows, n_owned));
  if (settings.linear_solver.preconditioner == Settings::Preconditioner::none)
    return;
  int n_crossings = 0;
  const std::vector<std::int64_t> numbers = skeleton.halo().global_numbers(
      [&](const int knot)
      {
        n_crossings += skeleton.is_crossing(knot) ? 1 : 0;
        return skeleton.is_crossing(knot);
      });
  if (team->any(n_crossings > 0))
    prolongation = matrix_of_rows(*stack, *team, skeleton.prolongation(), numbers, n_crossings);
}

LinearMap KnotSystem::coarse_correction(const bool transposed) const
{
  const SparseMatrix::Pointer image = matrix->times(*prolongation, transposed);
  return
      [basis = prolongation, image,
       coarse_solve = prolongation->times(*image, true)->multigrid(false)](const Matrix &residuals)
  {
    // Py, and what it leaves of the residual. With GP at hand that costs no product with G.
    const Matrix coarse = coarse_solve(basis->apply(residuals, true));
    Matrix result = basis->apply(coarse);
    result.add(1, residuals);
    result.add(-1, image->apply(coarse));
    return result;
  };
}

KrylovResult KnotSystem::iterate(const Matrix &right_hand_sides, const KrylovControl &control,
                                 const bool transposed) const
{
  PDDSPARSE_ASSERT(right_hand_sides.n_rows() == n_owned);
  LinearMap &preconditioner = preconditioners[transposed ? 1 : 0];
  if (prolongation && !preconditioner)
    preconditioner = coarse_correction(transposed);
  return krylov_solve(
      *team, [&](const Matrix &vectors) { return matrix->apply(vectors, transposed); },
      preconditioner, right_hand_sides, control);
}

KrylovResult KnotSystem::solve(const Matrix &right_hand_sides, const KrylovControl &control,
                               const bool transposed) const
{
  KrylovResult result =
      iterate(right_hand_sides,
              {std::max(control.reduction, least_reduction), control.most_iterations}, transposed);
  if (!result.has_converged && !is_at_rounding(right_hand_sides, result.solution, transposed))
    throw RunError(text("GMRES did not converge: the residual of G u = b did not fall by ",
                        control.reduction, " in ", control.most_iterations,
                        " iterations; see Linear solver/Maximum iterations, Residual reduction and "
                        "Preconditioner"));
  return result;
}

bool KnotSystem::is_at_rounding(const Matrix &right_hand_sides, const Matrix &solution,
                                const bool transposed) const
{
  Matrix residuals = matrix->apply(solution, transposed);
  residuals.add(-1, right_hand_sides);
  const Vector norms = column_norms(*team, residuals);
  const Vector sizes = column_norms(*team, solution);

  return std::equal(norms.begin(), norms.end(), sizes.begin(),
                    [](const double norm, const double size)
                    { return norm <= residual_of_rounding * size; });
}

double KnotSystem::condition_estimate() const
{
  if (matrix->n_rows() == 0 || condition)
    return condition.value_or(1);
  const auto norm = [&](const Matrix &vector) { return column_norms(*team, vector)[0]; };

  // The smallest singular vector is smooth and positive, so one inverse iteration finds it.
  Matrix smooth(Vector(n_owned, 1.));
  for (const bool transposed : {true, false})
    smooth = iterate(smooth, for_condition, transposed).solution;

  Matrix large(n_owned, 1);
  const std::uint64_t first = team->sum_before(n_owned);
  for (int i = 0; i < n_owned; ++i)
    large(i, 0) = std::cos(std::sqrt(static_cast<double>(first + i)));
  for (int i = 0; i < n_power_iterations; ++i)
    large = matrix->apply(matrix->apply(large), true);
  condition = norm(matrix->apply(large)) / norm(large) * norm(smooth) / norm(matrix->apply(smooth));
  return *condition;
}
} // namespace PDDSparse::internal
