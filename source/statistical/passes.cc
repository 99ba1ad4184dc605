// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/balance.h>
#include <pddsparse/statistical/passes.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// Those of the guess, or zero. With a guess, or on the defect, the boundary's knots get g.
Vector first_values(const PathSetup &setup, const std::optional<Solution> &guess,
                    const bool has_data)
{
  const Skeleton &skeleton = setup.skeleton();
  Vector values;
  if (guess)
    for (const Sample &sample : guess->samples_at_own(skeleton.positions()))
      values.push_back(sample.value);
  values.resize(skeleton.n_owned(), 0.);
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    if (skeleton.is_on_boundary(knot) && (guess || !has_data))
      values[knot] = setup.given_rows().right_hand_side[knot];
  return skeleton.halo().with_ghosts(values);
}
} // namespace

Passes::Passes(const Task &task, Run &run, Start start, const PathSetup::AdditionalData &data,
               const FirstControl &first_control)
  : task(task), run(run), watchdog(std::make_unique<Watchdog>(task.team(), run.time_limit)),
    ground(task, run, std::move(start.chosen), data), book(task.team(), run),
    next_number(start.first_pass)
{
  const auto begin_warm_up = [&]
  {
    next_number = start.first_pass;
    begin(first_control(ground, first_values(ground, start.guess, data.has_data)),
          ground.first_time_steps(), trajectory::Partner::none);
  };
  begin_warm_up();
  book.note_paths("warm-up", current->sample(run, "warm-up", current->usual_counts()), true);
  // What is kept for further loads must stay on its ranks.
  if (task.settings.monte_carlo.stop_after != Settings::StopAfter::warm_up &&
      !ground.discretisation().is_shared)
    rebalance(begin_warm_up);
  start.guess.reset();
  solve();
  watchdog.reset();
}

void Passes::rebalance(const std::function<void()> &begin_again)
{
  PDDSPARSE_ASSERT(current && !ground.discretisation().is_shared);
  std::optional<KnotDiscretisation> balanced =
      rebalanced(task.problem(), task.settings.decomposition.elements, ground.discretisation(),
                 current->rows());
  if (!balanced)
    return;
  std::vector<int> knots;
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    if (current->rows().n_paths(knot) > 0)
      knots.push_back(knot);

  // The old rows still refer to the old skeleton.
  const std::shared_ptr<const Skeleton> before = ground.discretisation().skeleton;
  const MonteCarloRows sampled = std::move(current->rows());
  ground.move_to(std::move(*balanced));
  begin_again();
  const PathCounts targets = current->usual_counts();
  send_to_owners(skeleton().partition(), sampled.records(knots), current->rows().restorer(targets));
  run.log.detail("  the squares are shared out anew, by the warm-up's steps");
}

void Passes::begin(const Control &control, const Vector &time_steps,
                   const trajectory::Partner partner)
{
  current.emplace(task, ground, next_number++, control, time_steps, partner);
  has_new_tallies = true;
  seconds_on_control += control.seconds;
}

void Passes::advance(const std::string &name, const PathCounts &n_paths)
{
  PDDSPARSE_ASSERT(current && has_size(n_paths, skeleton().n_owned()));
  book.note_paths(name, current->sample(run, name, n_paths), has_new_tallies);
  solve();
}

void Passes::solve()
{
  PDDSPARSE_ASSERT(current.has_value());
  has_new_tallies = false;
  result.reset();
  result = current->solve();

  // Passes on the defect are many and short, and G hardly changes between them.
  const Stopwatch stopwatch;
  if (task.settings.linear_solver.estimate_condition.value_or(true) &&
      (!current->rows().data().defect || book.phases().size() == 1))
    result->phase.condition = result->system->condition_estimate();
  book.note_solve(*result, sum_of(sum_of(result->phase.seconds, ground.take_seconds()),
                                  {std::exchange(seconds_on_control, 0), stopwatch.seconds(), 0}));
}

Outcome Passes::outcome() const
{
  PDDSPARSE_ASSERT(result.has_value());
  const KnotDiscretisation &chosen = ground.discretisation();
  Outcome outcome(task, result->solution);
  outcome.settings.monte_carlo = ground.options();
  outcome.summary.phases = book.phases();
  outcome.knot_values = result->knot_values;
  outcome.records = book.records();
  record_knots(skeleton(), result->rows, outcome);
  outcome.system = result->equations;
  report_figures(result->solution.subdomains().problem(), figures_of(result->solution),
                 chosen.error ? chosen.error->figures : ReferenceFigures(), outcome.summary);
  outcome.operators = chosen.shared_operators();
  return outcome;
}
} // namespace PDDSparse::internal
