// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/space/outcome.h>

namespace PDDSparse::internal::space
{
Outcome::Outcome(const Task &task, Solution given, const Newton &newton, const ErrorMap &bound)
  : solution(std::move(given)), exclusions(task.exclusions)
{
  const Space &space = solution.space();
  settings = task.settings;
  space.grid().mesh.keys.record(settings.decomposition);
  probe_values = solution.values(task.probes);
  probe_samples = solution.samples_at_own(team().rank() == 0 ? task.probes : std::vector<Probe>());
  probe_bars = bound.at_probes;
  for (std::size_t k = 0; k < task.probes.size(); ++k)
  {
    probe_places.push_back(task.probes[k].at);
    if (const int cube = space.grid().index_of(cube_of(space.grid(), task.probes[k])); cube >= 0)
      probe_bars[k] = std::max(probe_bars[k], bound.by_cube[cube]);
  }
  probe_bars = team().max(std::move(probe_bars));
  worst_place = bound.place_of_largest(team());

  Summary::Phase &phase = summary.phases.emplace_back(newton.work.phase);
  phase.seconds = slowest(team(), phase.seconds);
  summary.subdomains = static_cast<std::uint64_t>(space.grid().owners().n_parts);
  summary.dofs = static_cast<std::uint64_t>(space.n_dofs());
  summary.interface_unknowns = static_cast<std::uint64_t>(team().sum(space.knots().n_owned()));
  const Vector trace = add_knots(bound);
  if (std::optional<KnotReport> report =
          newton.level->solver->report(trace, settings.output.write_system))
  {
    has_knots = true;
    summary.knots = summary.interface_unknowns;
    summary.monte_carlo_rows = static_cast<std::uint64_t>(team().sum(static_cast<double>(
        std::count_if(report->rows.begin(), report->rows.end(),
                      [](const RowStatistics &row) { return row.n_paths > 0; }))));
    summary.deterministic_rows = summary.knots - summary.monte_carlo_rows;
    records = {{phase.name, knot_values, std::move(report->rows)}};
    system = std::move(report->system);
    knot_numbers = std::move(report->numbers);
  }
  measure_errors(task);
  if (!has_knots)
  {
    knot_positions = {};
    knot_values = knot_bars = {};
  }
}

Vector Outcome::add_knots(const ErrorMap &bound)
{
  const Space &space = solution.space();
  for (std::size_t cube = 0; cube < space.n_cubes(); ++cube)
    for (const NodeGroup &group : space[cube].knots)
      if (space.owns(cube, group))
      {
        const std::vector<Point3> points = space[cube].nodes_of(group).points;
        const Vector values =
            solution.with_wells({gathered(solution.field.dofs[cube], group.dofs)}, points)[0];
        knot_positions.insert(knot_positions.end(), points.begin(), points.end());
        knot_values.insert(knot_values.end(), values.begin(), values.end());
        knot_bars.resize(knot_values.size(), bound.by_cube[cube]);
      }
  return knot_values;
}

void Outcome::measure_errors(const Task &task)
{
  if (!has_exact_solution())
    return;
  Vector errors;
  team().collectively(
      [&]
      {
        const Vector exact = exact_values(knot_positions);
        for (std::size_t knot = 0; knot < exact.size(); ++knot)
          if (std::isfinite(exact[knot]) && !task.exclusions.excludes(knot_positions[knot]))
            errors.push_back(knot_values[knot] - exact[knot]);
      });
  summary.phases[0].error = error_summary(team(), task.tolerance(), errors);
}

void check_peaks_in_u(const Task &task, const Interval &range, Outcome &outcome)
{
  if (const std::string warning = task.survey.warning_of_peaks_in_u(range, outcome.solution.time);
      !warning.empty())
  {
    outcome.summary.meets_tolerance = false;
    outcome.summary.warnings.push_back(warning);
  }
}

Interval range_of(const Space &space, const Field &field)
{
  Vector most = {-HUGE_VAL, -HUGE_VAL};
  for (std::size_t cube = 0; cube < space.n_cubes(); ++cube)
    for (const Samples &samples : space[cube].samples(field.dofs[cube]))
      for (const double value : samples.values)
        most = {std::max(most[0], -value), std::max(most[1], value)};
  most = space.team().max(std::move(most));
  return {-most[0], most[1]};
}
} // namespace PDDSparse::internal::space
