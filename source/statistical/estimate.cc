// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/features.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/estimate.h>
#include <pddsparse/subdomain/from_knots.h>
#include <pddsparse/subdomain/joined_squares.h>

namespace PDDSparse::internal
{
namespace
{
/// Only the first digits of the differences between solves matter.
constexpr double reduction_for_differences = 1e-4;

/// How far a solve on two squares would move the edge between them: the error of interpolation
/// between the knots, even of a feature that no knot sees. Its factors are taken from `kept`, or
/// left there as rows are. Collective.
ErrorMap edge_defect(const Task &task, Run &run, const Solution &solution,
                     std::shared_ptr<const std::vector<Factorisation>> &kept)
{
  const Partition &partition = solution.partition();
  const std::size_t n_edges = 2 * partition.n_owned();
  const auto made =
      std::make_shared<std::vector<Factorisation>>(run.load.keeps_operators ? n_edges : 0);
  ErrorMap map = ErrorMap::zero(partition, task.probes.size());
  const auto measure = [&](const std::size_t index, const int axis)
  {
    const Square &square = partition.squares()[index];
    const JoinedSquares joined(
        solution.subdomains(),
        {oriented(axis, square[axis], square[1 - axis] - 1), oriented(axis, 1, 2)});
    PointSet points;
    for (const TraceNode *node : joined.unknowns())
      points.add({node->at[0] - square[0], node->at[1] - square[1]});

    Factorisation own = kept ? Factorisation() : Factorisation(joined.matrix());
    const Vector residual =
        joined.assemble([&](const std::size_t part) { return solution.residual(part); });
    map.note(solution.subdomains(), index, (kept ? (*kept)[2 * index + axis] : own).solve(residual),
             points);
    if (!made->empty())
      (*made)[2 * index + axis] = std::move(own);
  };
  task.team().for_each(partition.n_owned(),
                       [&](const std::size_t index)
                       {
                         for (const int axis : {0, 1})
                           measure(index, axis);
                       });

  run.n_patch_solves += kept ? 0 : n_edges;
  if (!kept && run.load.keeps_operators)
    kept = made;
  return map;
}
} // namespace

Solution estimate_error(const Task &task, Run &run, KnotDiscretisation &current,
                        const std::shared_ptr<const Subdomains> &finer_subdomains,
                        const Skeleton &finer_skeleton, const double target)
{
  PDDSPARSE_ASSERT(&finer_skeleton.partition() == &current.skeleton->partition());
  Operators &kept = current.operators;
  KrylovControl control = krylov_control(task);
  control = {std::min(control.reduction, loosest_knot_reduction),
             std::max(control.most_iterations, most_knot_iterations)};
  const Skeleton &skeleton = *current.skeleton;
  current.solve.reset();
  current.solve = solve_patchwise(
      skeleton, current.subdomains,
      solve_all_rows(task, run, skeleton, *current.subdomains, kept.chosen_rows), control);

  control.reduction = reduction_for_differences;
  const Solution higher_degree =
      solve_again(skeleton, finer_subdomains,
                  solve_rows(run, skeleton, *finer_subdomains, kept.rows_of_higher_degree),
                  *current.solve, control);
  Solution reference = solve_patchwise(finer_skeleton, finer_subdomains,
                                       solve_all_rows(task, run, finer_skeleton, *finer_subdomains,
                                                      kept.rows_of_more_knots),
                                       control, &higher_degree)
                           .solution;

  // If each refinement at least halves its error, twice the differences bound what is left.
  ErrorMap of_interpolation = difference(higher_degree, reference, task.probes);
  of_interpolation.include(edge_defect(task, run, higher_degree, kept.edge_factors));
  DiscretisationError error;
  error.bound = subdomain_error(task.survey, current.solve->solution, higher_degree, task.probes);
  error.of_higher_degree = error.bound.largest(task.team());
  error.unseen.emplace(task.survey, current.solve->solution, task.probes, target);
  error.bound.add(1, error.unseen->bound);
  error.of_subdomains =
      error.unseen->largest > 0 ? error.bound.largest(task.team()) : error.of_higher_degree;
  error.of_interpolation = 2 * of_interpolation.largest(task.team());
  error.bound.add(2, of_interpolation);
  error.bound.add(rounding_error(task.survey));

  // Paths on the source do not share the cells' error; a patch solve and the defect do.
  error.reference_at_knots = values_at_knots(skeleton, reference);
  const Vector at_higher_degree = values_at_knots(skeleton, higher_degree);
  const double share_of_cells =
      task.settings.method.rows == Settings::Rows::monte_carlo && !is_on_defect(task.settings) ? 0
                                                                                               : 2;
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    error.at_knots.push_back(
        rounding_error(task.survey) +
        2 * std::abs(at_higher_degree[knot] - error.reference_at_knots[knot]) +
        share_of_cells * std::abs(current.solve->knot_values[knot] - at_higher_degree[knot]));

  error.figures = reference_figures(
      {figures_of(current.solve->solution), figures_of(higher_degree), figures_of(reference)});
  current.error = std::move(error);
  return reference;
}

std::optional<KnotDiscretisation> reuse_operators(const Task &task, Run &run, const double target)
{
  const auto kept = std::dynamic_pointer_cast<const Operators>(run.load.earlier_operators);
  if (!kept || (kept->finer_subdomains &&
                hides_features({task.survey, target, kept->finer_subdomains->mesh().degree(),
                                BlindSpots::Seen::the_operator},
                               kept->finer_subdomains->mesh())))
    return std::nullopt;

  const Stopwatch stopwatch;
  KnotDiscretisation result;
  result.operators = *kept;
  result.is_shared = true;
  result.skeleton = kept->skeleton;
  result.subdomains = std::make_shared<const Subdomains>(task.problem(), *kept->subdomains);
  result.seconds_to_factorise = stopwatch.seconds();
  if (!kept->finer_subdomains)
    return result;

  estimate_error(task, run, result,
                 std::make_shared<const Subdomains>(task.problem(), *kept->finer_subdomains),
                 *kept->finer_skeleton, target);
  const double error = result.error->bound.largest(task.team());
  run.log.detail("  on the first load's knots and cells: error ", error);
  return error <= target ? std::optional(std::move(result)) : std::nullopt;
}
} // namespace PDDSparse::internal
