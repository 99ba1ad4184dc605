// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a solve has beside its problem, and the frame that every solve runs in.

#include <pddsparse/checkpoint/checkpoint.h>
#include <pddsparse/discretisation/run.h>
#include <pddsparse/output/console.h>
#include <pddsparse/solver/backend_choice.h>

namespace PDDSparse::internal
{
/// What a solve has beside the problem. By default it is silent, and saves and keeps nothing.
template <typename AnyOutcome>
struct SolveOptionsFor
{
  Log log;
  /// Both may be null.
  const std::atomic<bool> *stop_flag = nullptr;
  Checkpoint *checkpoint = nullptr;
  /// Whether Scheme = auto is a statistical one only because a checkpoint holds its paths.
  bool resumes_paths = false;
  LoadOrder load;
  /// May be empty. In time it gets each output time's outcome, and its own time does not count.
  std::function<void(AnyOutcome &)> at_output_time = {};
};

/// With that load in place of the problem's own, and its folder. Throws InputError.
Settings with_load(Settings settings, const Settings::Load &load);

/// The same for a program's functions, in either dimension.
template <typename Given>
Given functions_with_load(Given fields, const Settings::Load &load, const Given &changes)
{
  const auto refuse = []
  {
    throw InputError("Solver::solve: a load may change only the source, the boundary values, the "
                     "flux and the exact solution");
  };
  for (const auto *field :
       {&changes.diffusion, &changes.drift, &changes.reaction, &changes.flux_boundary,
        &changes.flux_wall.transfer, &changes.capacity, &changes.initial_values})
    if (!field->empty())
      refuse();
  if (!changes.materials.empty())
    refuse();
  const auto change = [](auto &field, const auto &given, const bool has_expression)
  {
    if (has_expression || !given.empty())
      field = given;
  };
  change(fields.source, changes.source, load.source.has_value());
  change(fields.boundary_values, changes.boundary_values, load.boundary_values.has_value());
  change(fields.flux_wall.flux, changes.flux_wall.flux, load.flux.has_value());
  fields.exact_solution = changes.exact_solution;
  for (const auto &[id, field] : changes.boundary_values_by_id)
    fields.boundary_values_by_id[id] = field;
  for (const auto &[id, wall] : changes.flux_walls_by_id)
  {
    if (fields.flux_walls_by_id.count(id) == 0 || !wall.transfer.empty())
      refuse();
    fields.flux_walls_by_id[id].flux = wall.flux;
  }

  return fields;
}

/**
 * Runs `method(run, at_output_time)`, which returns an outcome, under the team's watch.
 * `complete(run, outcome)` fills in what that leaves, for each output time or else at the end.
 * Collective.
 */
template <typename AnyTask, typename AnyOutcome, typename Method, typename Complete>
AnyOutcome run_solve(const AnyTask &task, const Team &team, const trajectory::Backend &backend,
                     const double seconds_before, const SolveOptionsFor<AnyOutcome> &options,
                     const Method &method, const Complete &complete)
{
  const SerialBlas serial_blas;
  team.watch(options.stop_flag);
  const auto unwatch = [](const Team *watching) { watching->watch(nullptr); };
  const std::unique_ptr<const Team, decltype(unwatch)> guard(&team, unwatch);
  Run run(backend, {team, task.settings.execution.time_limit, seconds_before});
  run.log = options.log;
  run.checkpoint = options.checkpoint;
  run.load = options.load;
  print_opening(task, run);
  team.progress().restart("choosing the cells");
  std::optional<Ticker> ticker;
  ticker.emplace(run.log, [&] { return team.progress().status(); });

  double seconds_outside = 0;
  const auto finish = [&](AnyOutcome &outcome)
  {
    complete(run, outcome);
    outcome.summary.seconds = team.max(run.time_limit.seconds_used() - seconds_outside -
                                       (run.checkpoint != nullptr ? run.checkpoint->seconds() : 0));
  };
  AnyOutcome outcome = method(run,
                              [&](AnyOutcome &passing)
                              {
                                finish(passing);
                                const Stopwatch stopwatch;
                                // The callback may write to the same stream.
                                const auto silence = run.log.hold();
                                if (options.at_output_time)
                                  options.at_output_time(passing);
                                seconds_outside += stopwatch.seconds();
                              });
  team.progress().begin("reading off the results");
  if (task.settings.time.end == 0)
    finish(outcome);
  ticker.reset();
  print_closing(run.log, outcome, outcome.offset());
  return outcome;
}
} // namespace PDDSparse::internal
