// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/features.h>
#include <pddsparse/statistical/estimate.h>
#include <pddsparse/subdomain/from_knots.h>
#include <pddsparse/subdomain/joined_squares.h>

namespace PDDSparse::internal
{
namespace
{
/// How far a solve on two squares would move the edge between them: the error of interpolation
/// between the knots, even of a feature that no knot sees. `kept` may be null. Collective.
ErrorMap edge_defect(const StatisticalContext &context, const Solution &solution,
                     std::vector<std::optional<Factorisation>> *kept)
{
  if (kept == nullptr || kept->empty())
    context.n_patch_solves += 2 * solution.partition().n_owned();
  if (kept != nullptr)
    kept->resize(2 * solution.partition().n_owned());
  const Partition &partition = solution.partition();
  const Subdomains &subdomains = solution.subdomains();
  ErrorMap map = ErrorMap::zero(context, partition);
  context.team.for_each(partition.n_owned(),
                        [&](const std::size_t index)
                        {
                          const Square &square = partition.squares()[index];
                          for (int axis = 0; axis < 2; ++axis)
                          {
                            const JoinedSquares joined(
                                subdomains, {oriented(axis, square[axis], square[1 - axis] - 1),
                                             oriented(axis, 1, 2)});
                            const Vector residual = joined.assemble(
                                [&](const std::size_t part) { return solution.residual(part); });
                            PointSet points;
                            for (const TraceNode *node : joined.unknowns())
                              points.add({node->at[0] - square[0], node->at[1] - square[1]});
                            std::optional<Factorisation> for_once;
                            std::optional<Factorisation> &factors =
                                kept != nullptr ? (*kept)[2 * index + axis] : for_once;
                            if (!factors)
                              factors.emplace(joined.matrix());
                            map.note(context, partition, index, factors->solve(residual), points);
                          }
                        });
  return map;
}
} // namespace

Solution estimate_error(const StatisticalContext &context, KnotDiscretisation &current,
                        const std::shared_ptr<const Subdomains> &finer_subdomains,
                        const Skeleton &finer_skeleton)
{
  Operators *kept = current.operators.get();
  const auto rows = [&](KeptRows Operators::*member)
  { return kept != nullptr ? &(kept->*member) : nullptr; };
  KrylovControl control = krylov_control(context);
  control = {std::min(control.reduction, 1e-11), std::max(control.most_iterations, 2000)};
  const Skeleton &skeleton = *current.skeleton;
  current.solve.reset();
  current.solve = solve_patchwise(context, skeleton, current.subdomains, control, nullptr,
                                  rows(&Operators::chosen_rows));

  // Only the first digits of the differences matter.
  control.reduction = 1e-4;
  const Solution higher_degree = solve_again(context, skeleton, finer_subdomains, *current.solve,
                                             control, rows(&Operators::rows_of_higher_degree));
  Solution reference = solve_patchwise(context, finer_skeleton, finer_subdomains, control,
                                       &higher_degree, rows(&Operators::rows_of_more_knots))
                           .solution;

  // If each refinement at least halves its error, twice the differences bound what is left.
  ErrorMap of_interpolation = difference(context, higher_degree, reference);
  of_interpolation.include(
      edge_defect(context, higher_degree, kept != nullptr ? &kept->edge_factors : nullptr));
  DiscretisationError error;
  error.bound = subdomain_error(context, current.solve->solution, higher_degree);
  error.of_subdomains = error.bound.largest(context.team);
  error.of_interpolation = 2 * of_interpolation.largest(context.team);
  error.bound.add(2, of_interpolation);
  error.bound.add(rounding_error(context));

  // Paths on the source do not share the cells' error; a patch solve and the defect do.
  error.reference_at_knots = values_at_knots(skeleton, reference);
  const Vector at_higher_degree = values_at_knots(skeleton, higher_degree);
  const double share_of_cells =
      context.settings.method.rows == Settings::Rows::monte_carlo && !context.is_on_defect() ? 0
                                                                                             : 2;
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    error.at_knots.push_back(
        rounding_error(context) +
        2 * std::abs(at_higher_degree[knot] - error.reference_at_knots[knot]) +
        share_of_cells * std::abs(current.solve->knot_values[knot] - at_higher_degree[knot]));

  error.outflows = reference_outflows({&current.solve->solution, &higher_degree, &reference});
  current.error = std::move(error);
  return reference;
}

std::optional<KnotDiscretisation> reuse_operators(const StatisticalContext &context,
                                                  const double target)
{
  const auto kept = std::dynamic_pointer_cast<Operators>(context.earlier_operators);
  if (!kept || (kept->finer_subdomains &&
                hides_features({context, target, kept->finer_subdomains->mesh().degree(),
                                context.survey.n_of_operator()},
                               kept->finer_subdomains->mesh())))
    return std::nullopt;

  const Stopwatch stopwatch;
  KnotDiscretisation result;
  result.operators = kept;
  result.skeleton = kept->skeleton;
  result.subdomains = std::make_shared<const Subdomains>(context.problem, *kept->subdomains);
  result.seconds_to_factorise = stopwatch.seconds();
  if (!kept->finer_subdomains)
    return result;

  estimate_error(context, result,
                 std::make_shared<const Subdomains>(context.problem, *kept->finer_subdomains),
                 *kept->finer_skeleton);
  const double error = result.error->bound.largest(context.team);
  context.log.line("  on the first load's knots and cells: error ", error);
  return error <= target ? std::optional(std::move(result)) : std::nullopt;
}
} // namespace PDDSparse::internal
