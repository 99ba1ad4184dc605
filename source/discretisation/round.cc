// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/landscape.h>
#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/discretisation/round.h>
#include <pddsparse/problem/traps.h>
#include <pddsparse/subdomain/cut_subdomain.h>

namespace PDDSparse::internal
{
namespace
{
/// Points at which to compare with an exact solution, over all squares. A sample is enough, and
/// spares the time that a long formula would add to the solver's.
constexpr double n_compared_points = 2e4;

/// Of the tolerance.
constexpr double harmless_rounding = 0.01;

/// Each gains the digits that the contrast leaves.
constexpr int most_corrections = 4;

/// deal.II's elements cannot find their defect without rounding, nor can squares with a given load.
bool needs_corrections(const Task &task)
{
  return rounding_of_islands(task.survey) > harmless_rounding * task.tolerance() &&
         task.settings.decomposition.elements == Settings::Elements::automatic &&
         !task.problem().load().evolves();
}

/// Over the squares' check points, since there are no knots.
std::optional<Summary::Error> error_in_squares(const Task &task, const Solution &solution)
{
  if (!task.problem().load().has_exact_solution())
    return std::nullopt;
  std::vector<Vector> errors(solution.partition().n_owned());
  task.team().for_each(
      errors.size(),
      [&](const std::size_t square)
      {
        const PointSet all = solution.subdomains()[square].check_points();
        const auto stride =
            1 + 2 * static_cast<std::size_t>(static_cast<double>(all.size()) *
                                             solution.partition().n_squares() / n_compared_points);
        const Vector values = solution.values(square, all);
        for (std::size_t k = stride / 2; k < all.size(); k += stride)
        {
          const Point fractions = all[k];
          const Point point =
              solution.mesh().grid().point(solution.partition().squares()[square], fractions);
          if (std::min(fractions[0], fractions[1]) > 0 &&
              std::max(fractions[0], fractions[1]) < 1 &&
              distance_to_wells(task.problem(), point) >= 1)
            errors[square].push_back(values[k] - task.problem().load().exact_solution(point));
        }
      });
  Vector all;
  for (const Vector &own : errors)
    all.insert(all.end(), own.begin(), own.end());
  return error_summary(task, all);
}

/// Twice the change at the knots, as for the squares.
ErrorMap error_of_trace(const Task &task, const Round &round)
{
  const Discretisation &discretisation = *round.level.discretisation;
  const Partition &partition = discretisation.partition();
  const Vector better = discretisation.trace_of(*round.reference->solution);
  ErrorMap map = ErrorMap::zero(partition, task.probes.size());
  for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
  {
    Vector errors;
    PointSet points;
    for (int knot = discretisation.first_unknown(square);
         knot < discretisation.first_unknown(square + 1); ++knot)
    {
      errors.push_back(2 * (round.answer->trace.values[knot] - better[knot]));
      const Point &at = discretisation.owned_node(knot).at;
      points.add({at[0] - partition.squares()[square][0], at[1] - partition.squares()[square][1]});
    }
    map.note(discretisation.subdomains(), square, errors, points);
  }
  return map;
}

/**
 * In a trap a large error leaves almost no defect. An iteration may then miss it in both solves,
 * which would agree. So the reference is solved again from values that are wrong by the tolerance.
 * Returns how far from the first it ends.
 */
double blindness(const Task &task, const Run &run, const Round &round)
{
  const Level &level = round.reference_level;
  const Vector right_hand_side =
      level.discretisation->right_hand_side(round.reference->solution->subdomains());
  const Vector &found = round.reference->trace.values;
  if (needs_corrections(task))
  {
    const Vector shift(found.size(), task.tolerance());
    Vector gaps = level.solver
                      ->correction(aim_of(task), run, level.discretisation->apply(shift),
                                   right_hand_side, Effort::reference)
                      .values;
    add(-1, shift, gaps);
    return task.team().max(largest_magnitude(gaps));
  }
  Vector shifted = found;
  for (double &value : shifted)
    value += task.tolerance();
  Vector gaps =
      level.solver->solve(aim_of(task), run, right_hand_side, shifted, Effort::reference).values;
  add(-1, found, gaps);
  return task.team().max(largest_magnitude(gaps));
}

/// No iteration shows this, nor do cells that are too coarse to hold the trap.
double rounding_of_trap(const Task &task, const Round &round)
{
  if (task.problem().load().evolves())
    return 0;
  double depth = 0;
  task.team().collectively([&] { depth = depth_of_trap(task.problem().equation()); });
  return rounding_in_trap(depth) *
         task.team().max(std::max({task.survey.solution_size(), task.tolerance(),
                                   largest_magnitude(round.reference->trace.values)}));
}

void add_knots(const Task &task, Round &round, Outcome &outcome)
{
  const Discretisation &discretisation = *round.level.discretisation;
  outcome.has_knots = true;
  outcome.knot_values = round.answer->trace.values;
  const bool has_wells = !task.problem().load().point_sources().empty();
  const Vector better = has_wells ? discretisation.trace_of(*round.reference->solution) : Vector();
  for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
    for (int knot = discretisation.first_unknown(square);
         knot < discretisation.first_unknown(square + 1); ++knot)
    {
      outcome.knot_positions.push_back(
          discretisation.mesh().grid().point({0, 0}, discretisation.owned_node(knot).at));
      // Two errors can cross at a point by chance, so a bar is the bound for its whole square.
      outcome.knot_bars.push_back(
          round.bound.by_square[square] *
          discretisation.mesh().unresolved.growth_at(outcome.knot_positions.back()));
      if (has_wells && distance_to_singularities(task.problem(), outcome.knot_positions.back()) < 1)
        outcome.knot_bars.back() += 2 * std::abs(outcome.knot_values[knot] - better[knot]);
    }
  Summary::Phase &phase = outcome.summary.phases.back();
  phase.error = error_at_knots(task, outcome.knot_positions, outcome.knot_values);
  outcome.records = {{phase.name, outcome.knot_values, std::move(round.knots->rows)}};
  outcome.system = std::move(round.knots->system);
  outcome.knot_numbers = std::move(round.knots->numbers);
}
} // namespace

LevelSolve::LevelSolve(const Task &task, const Run &run, const Level &level,
                       const std::shared_ptr<const Subdomains> &loaded,
                       const std::optional<Vector> &guess, const Effort effort)
{
  if (needs_corrections(task))
  {
    solve_by_corrections(task, run, level, loaded,
                         guess.value_or(Vector(level.discretisation->unknowns().n_owned(), 0.)),
                         effort);
    return;
  }
  trace = level.solver->solve(aim_of(task), run, level.discretisation->right_hand_side(*loaded),
                              guess, effort);
  const Stopwatch stopwatch;
  solution = level.discretisation->solution(loaded, trace.values);
  trace.phase.seconds.subdomains += stopwatch.seconds();
}

void LevelSolve::solve_by_corrections(const Task &task, const Run &run, const Level &level,
                                      const std::shared_ptr<const Subdomains> &loaded,
                                      const Vector &guess, const Effort effort)
{
  const Stopwatch stopwatch;
  const Discretisation &discretisation = *level.discretisation;
  const Vector right_hand_side = discretisation.right_hand_side(*loaded);
  solution = discretisation.solution(loaded, guess);
  trace.values = guess;
  for (int step = 0;; ++step)
  {
    const std::shared_ptr<const Subdomains> with_defect = loaded->replaced(
        [&](const std::size_t square)
        {
          return dynamic_cast<const CutSubdomain &>((*loaded)[square])
              .with_defect_of(solution->coefficients(square));
        });
    Trace next = level.solver->correction(
        aim_of(task), run, discretisation.right_hand_side(*with_defect), right_hand_side, effort);
    solution->add(discretisation.solution(with_defect, next.values));
    // The squares' own solves have left their rounding too.
    const double share = std::min(1., (task.team().max(largest_magnitude(next.values)) +
                                       (step == 0 ? rounding_of_islands(task.survey) : 0)) /
                                          task.survey.solution_size());
    add(1, trace.values, next.values);
    add_round(trace.phase, next.phase);
    next.phase.iterations += trace.phase.iterations;
    next.phase.seconds.solve += trace.phase.seconds.solve;
    trace = std::move(next);
    if (const double left = share * rounding_of_islands(task.survey);
        left <= harmless_rounding * task.tolerance() || step == most_corrections)
    {
      trace.error += left;
      break;
    }
  }
  trace.phase.seconds.subdomains =
      std::max(0., stopwatch.seconds() - trace.phase.seconds.solve - trace.phase.seconds.rows);
}

void Round::judge(const Task &task, const Run &run, const double target, const double earlier_error)
{
  PDDSPARSE_ASSERT(answer && reference);
  // The bound is twice the difference, and so holds twice the reference's own error.
  of_iterations = answer->trace.error + 2 * reference->trace.error;
  shown = subdomain_error(task.survey, *answer->solution, *reference->solution, task.probes,
                          of_iterations);
  // A cut element's trace is a function of its own, and knots report that.
  if (knots && !level.discretisation->mesh().is_continuous())
    shown.include(error_of_trace(task, *this));
  shown.add(rounding_error(task.survey) + of_iterations +
            (needs_corrections(task) ? 0 : rounding_of_islands(task.survey)));
  unseen.emplace(task.survey, *answer->solution, task.probes, target);
  bound = shown;
  bound.add(1, unseen->bound);
  of_cusps = error_of_cusps(*reference->solution);
  bound.add(of_cusps.size);
  error = bound.largest(task.team());
  // It matters only if this round may be the last, or if refinement does not help.
  if (task.survey.may_trap() &&
      (error <= task.tolerance() || error > progress_share * earlier_error))
  {
    of_blindness = 2 * blindness(task, run, *this) + rounding_of_trap(task, *this);
    bound.add(of_blindness);
    of_iterations += of_blindness;
    error += of_blindness;
  }
}

Outcome Round::outcome(const Task &task)
{
  PDDSPARSE_ASSERT(answer && answer->solution && reference);
  Outcome result(task, std::move(*answer->solution));
  Summary &summary = result.summary;
  Summary::Phase &phase = summary.phases.emplace_back(answer->trace.phase);
  phase.seconds = slowest(task.team(), phase.seconds);

  Vector counts = {static_cast<double>(answer->trace.values.size()), 0};
  if (knots)
    for (const RowStatistics &row : knots->rows)
      counts[1] += row.n_paths > 0 ? 1 : 0;
  counts = task.team().sum(counts);
  summary.interface_unknowns = static_cast<std::uint64_t>(counts[0]);
  if (knots)
  {
    summary.knots = summary.interface_unknowns;
    summary.monte_carlo_rows = static_cast<std::uint64_t>(counts[1]);
    summary.deterministic_rows = summary.knots - summary.monte_carlo_rows;
    add_knots(task, *this, result);
  }
  else
    phase.error = error_in_squares(task, result.solution);

  result.settings.linear_solver.residual_reduction = answer->trace.reduction;
  const Vector figures = figures_of(result.solution);
  ReferenceFigures better =
      reference_figures({figures, figures_of(*reference->solution)},
                        error_per_change_from_junctions(task.survey, result.solution) - 1);
  if (with_other_steps)
  {
    const Vector others = figures_of(*with_other_steps);
    for (std::size_t k = 0; k < others.size(); ++k)
      better.errors[k] += 2 * std::abs(others[k] - figures[k]);
  }
  better.unsettled = of_iterations + of_cusps.size;
  better.size_of_u = task.survey.solution_size();
  report_figures(task.problem(), figures, better, summary);
  summary.budget = {0, 0, 0, 0, error - of_iterations, of_iterations, error};
  result.probe_bars = probe_bounds(task.probes, result.solution.partition(), bound);
  return result;
}
} // namespace PDDSparse::internal
