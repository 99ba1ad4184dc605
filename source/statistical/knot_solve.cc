// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/knot_solve.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
namespace
{
/// The residual falls to this share of the tolerance over the size of u, which leaves room for the
/// condition of G. Rounding lets it fall no further than the next.
constexpr double residual_margin = 1e-4;
constexpr double tightest_knot_reduction = 1e-14;

/// `finish` may change new rows before they are shared.
LoadedRows kept_or_solved(Run &run, const Skeleton &skeleton, const Subdomains &subdomains,
                          std::shared_ptr<const SolvedRows> &kept,
                          const std::function<bool(const Patch &)> &selected,
                          const std::function<void(SolvedRows &)> &finish)
{
  const Stopwatch stopwatch;
  if (kept)
    return {kept, deterministic_load(skeleton, subdomains, kept->responses), stopwatch.seconds()};

  run.n_patch_solves +=
      std::count_if(skeleton.patches().begin(), skeleton.patches().end(),
                    [&](const Patch &patch) { return !selected || selected(patch); });
  const auto made = std::make_shared<SolvedRows>();
  Equations equations = deterministic_rows(skeleton, subdomains, selected,
                                           run.load.keeps_operators ? &made->responses : nullptr);
  made->rows = std::move(equations.rows);
  finish(*made);
  if (run.load.keeps_operators)
    kept = made;
  return {made, std::move(equations.right_hand_side), stopwatch.seconds()};
}
} // namespace

KrylovControl krylov_control(const Task &task)
{
  const Settings::LinearSolver &given = task.settings.linear_solver;
  const double reduction =
      std::clamp(residual_margin * task.tolerance() / task.survey.solution_size(),
                 tightest_knot_reduction, loosest_knot_reduction);
  return {given.residual_reduction.value_or(reduction),
          static_cast<int>(given.maximum_iterations.value_or(most_knot_iterations))};
}

Vector iteration_error(const Settings::LinearSolver &keys, const KnotSystem &system,
                       const Vector &right_hand_side, const Vector &solution)
{
  PDDSPARSE_ASSERT(solution.size() >= right_hand_side.size());
  if (!keys.residual_reduction)
    return Vector(right_hand_side.size(), 0.);
  Matrix residual(right_hand_side);
  residual.add(
      -1, system.apply(Matrix(Vector(solution.begin(), solution.begin() + residual.n_rows()))));
  return system.solve(residual, to_three_digits).solution.values();
}

void record_knots(const Skeleton &skeleton, const std::vector<RowStatistics> &rows,
                  Outcome &outcome)
{
  PDDSPARSE_ASSERT(has_size(rows, skeleton.n_owned()));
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

LoadedRows solve_rows(Run &run, const Skeleton &skeleton, const Subdomains &subdomains,
                      std::shared_ptr<const SolvedRows> &kept,
                      const std::function<bool(const Patch &)> &selected)
{
  return kept_or_solved(run, skeleton, subdomains, kept, selected, [](SolvedRows &) {});
}

LoadedRows solve_all_rows(const Task &task, Run &run, const Skeleton &skeleton,
                          const Subdomains &subdomains, std::shared_ptr<const SolvedRows> &kept)
{
  return kept_or_solved(run, skeleton, subdomains, kept, {},
                        [&](SolvedRows &made)
                        {
                          made.system = std::make_shared<const KnotSystem>(skeleton, made.rows,
                                                                           task.settings);
                          if (!task.settings.output.write_system)
                            made.rows = std::vector<SparseRow>();
                        });
}

PatchwiseSolve solve_patchwise(const Skeleton &skeleton,
                               const std::shared_ptr<const Subdomains> &subdomains,
                               const LoadedRows &rows, const KrylovControl &control,
                               const Solution *guess)
{
  const std::shared_ptr<const KnotSystem> &system = rows.matrix->system;
  PDDSPARSE_ASSERT(system != nullptr);
  Stopwatch stopwatch;
  const Matrix start(guess != nullptr ? values_at_knots(skeleton, *guess)
                                      : Vector(skeleton.n_owned(), 0.));
  Matrix residual(rows.right_hand_side);
  residual.add(-1, system->apply(start));
  KrylovResult result = system->solve(residual, control);
  result.solution.add(1, start);
  Vector knot_values = skeleton.halo().with_ghosts(result.solution.values());

  Summary::Phase phase;
  phase.name = "deterministic";
  phase.nonzeros = static_cast<std::uint64_t>(system->n_nonzeros());
  phase.iterations = result.n_iterations;
  phase.seconds.rows = rows.seconds;
  phase.seconds.solve = stopwatch.lap();
  Solution solution = solve_squares(skeleton, subdomains, knot_values);
  phase.seconds.subdomains = stopwatch.lap();
  return {std::move(solution),
          std::move(knot_values),
          {rows.matrix->rows, rows.right_hand_side},
          system,
          phase};
}

Solution solve_again(const Skeleton &skeleton, const std::shared_ptr<const Subdomains> &subdomains,
                     const LoadedRows &rows, const PatchwiseSolve &before,
                     const KrylovControl &control)
{
  PDDSPARSE_ASSERT(has_size(rows.matrix->rows, skeleton.n_owned()));
  Vector residual = rows.right_hand_side;
  for (std::size_t knot = 0; knot < residual.size(); ++knot)
    residual[knot] -= rows.matrix->rows[knot].times(before.knot_values);
  Vector knot_values = skeleton.halo().with_ghosts(
      before.system->solve(Matrix(residual), control).solution.values());
  add(1, before.knot_values, knot_values);
  return solve_squares(skeleton, subdomains, knot_values);
}
} // namespace PDDSparse::internal
