// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/deterministic.h>
#include <pddsparse/statistical/knot_solve.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
KrylovControl krylov_control(const Context &context)
{
  const Settings::LinearSolver &given = context.settings.linear_solver;
  const double reduction = std::clamp(
      1e-4 * context.settings.method.tolerance / context.survey.solution_size(), 1e-14, 1e-11);
  return {given.residual_reduction.value_or(reduction),
          static_cast<int>(given.maximum_iterations.value_or(2000))};
}

Vector iteration_error(const StatisticalContext &context, const KnotSystem &system,
                       const Vector &right_hand_side, const Vector &solution)
{
  Vector error(right_hand_side.size(), 0.);
  if (!context.settings.linear_solver.residual_reduction)
    return error;
  Matrix residual(right_hand_side);
  residual.add(
      -1, system.apply(Matrix(Vector(solution.begin(), solution.begin() + residual.n_rows()))));
  return system.solve(residual, {1e-3, 2000}).solution.values();
}

void record_knots(const Skeleton &skeleton, const std::vector<RowStatistics> &rows,
                  Outcome &outcome)
{
  outcome.has_knots = true;
  outcome.knot_positions = skeleton.positions();
  if (outcome.settings.output.write_system)
    outcome.knot_numbers = skeleton.halo().global_numbers([](int) { return true; });
  outcome.settings.decomposition.knots_per_side = skeleton.data().knots_per_side;
  outcome.settings.decomposition.stencil_extension = skeleton.data().extension;

  Vector counts = {0, 0};
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    counts[rows[knot].n_paths > 0 ? 0 : 1] += skeleton.is_on_boundary(knot) ? 0 : 1;
  counts = skeleton.partition().team().sum(counts);
  Summary &summary = outcome.summary;
  summary.knots = summary.interface_unknowns = static_cast<std::uint64_t>(skeleton.n_knots());
  summary.monte_carlo_rows = static_cast<std::uint64_t>(counts[0]);
  summary.deterministic_rows = static_cast<std::uint64_t>(counts[1]);
}

PatchwiseSolve solve_patchwise(const StatisticalContext &context, const Skeleton &skeleton,
                               const std::shared_ptr<const Subdomains> &subdomains,
                               const KrylovControl &control, const Solution *guess, KeptRows *kept)
{
  Summary::Phase phase;
  phase.name = "deterministic";
  Stopwatch stopwatch;
  KeptRows for_once(false);
  KeptRows &own = kept != nullptr ? *kept : for_once;
  Equations equations{{}, own.right_hand_side(context, skeleton, *subdomains)};
  phase.seconds.rows = stopwatch.lap();

  if (!own.system)
    own.system = std::make_shared<const KnotSystem>(skeleton, own.rows, context.settings);
  const std::shared_ptr<const KnotSystem> system = own.system;
  if (!context.settings.output.write_system)
    own.rows = std::vector<SparseRow>();
  equations.rows = own.rows;
  const Matrix start(guess != nullptr ? values_at_knots(skeleton, *guess)
                                      : Vector(skeleton.n_owned(), 0.));
  Matrix residual(equations.right_hand_side);
  residual.add(-1, system->apply(start));
  KrylovResult result = system->solve(residual, control);
  result.solution.add(1, start);
  Vector knot_values = skeleton.halo().with_ghosts(result.solution.values());
  phase.nonzeros = static_cast<std::uint64_t>(system->n_nonzeros());
  phase.iterations = result.n_iterations;
  phase.seconds.solve = stopwatch.lap();

  Solution solution = solve_squares(skeleton, subdomains, knot_values);
  phase.seconds.subdomains = stopwatch.lap();
  return {std::move(solution), std::move(knot_values), std::move(equations), system, phase};
}
Solution solve_again(const StatisticalContext &context, const Skeleton &skeleton,
                     const std::shared_ptr<const Subdomains> &subdomains,
                     const PatchwiseSolve &before, const KrylovControl &control, KeptRows *kept)
{
  KeptRows for_once(false);
  KeptRows &own = kept != nullptr ? *kept : for_once;
  Vector residual = own.right_hand_side(context, skeleton, *subdomains);
  for (std::size_t knot = 0; knot < residual.size(); ++knot)
    residual[knot] -= own.rows[knot].times(before.knot_values);
  Vector knot_values = skeleton.halo().with_ghosts(
      before.system->solve(Matrix(residual), control).solution.values());
  add(1, before.knot_values, knot_values);
  return solve_squares(skeleton, subdomains, knot_values);
}
} // namespace PDDSparse::internal
