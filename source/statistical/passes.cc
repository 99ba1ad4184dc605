// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/rows/table_error.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/statistical/passes.h>
#include <pddsparse/statistical/sampling.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
void Passes::update_control(const double relaxation)
{
  const Stopwatch stopwatch;
  control_values = knot_values();
  if (context.is_on_defect())
    defect = std::make_shared<const Defect>(skeleton(), *solution, control_values, relaxation);
  // The gradient of a very noisy solution adds variance, and each pass would make the next worse.
  else if (phases.back().variance_reduction < 1)
    coefficient_tables->drop_gradient();
  else
    coefficient_tables->set_gradient(*solution);
  unrecorded.rows += stopwatch.seconds();
}

void Passes::begin(const Vector &time_steps, const trajectory::Partner partner)
{
  trajectory::Method method;
  method.integrator = *options.integrator == Settings::Integrator::euler
                          ? trajectory::Integrator::euler
                          : trajectory::Integrator::gobet_menozzi;
  if (*options.integrator == Settings::Integrator::spheres)
    method.integrator = trajectory::Integrator::spheres;
  method.partner = partner;
  method.seed = options.seed;
  method.pass = next_pass++;
  rows.emplace(
      context.problem, chosen.subdomains->mesh(), skeleton(), tables(),
      MonteCarloRows::AdditionalData{method, time_steps, wall_shares, control_values, defect});
  has_new_tallies = true;
}

std::string Passes::label() const
{
  const Mesh &mesh = chosen.subdomains->mesh();
  Settings used;
  mesh.record(used.decomposition);
  std::string keys =
      text(mesh.grid().n_squares[0], " ", mesh.grid().n_squares[1], " ", mesh.degree(), " ",
           skeleton().data().knots_per_side, " ", *options.table_cells);
  for (const char *key : {"Subdomain cells", "Extra cell lines", "Refined cells"})
    keys += " " + value_text(used, "Decomposition", key);
  return text(
      "pass ", method().pass, ", integrator ", static_cast<int>(method().integrator), ", partner ",
      static_cast<int>(method().partner), ", defect ", defect ? defect->share() : 0, ", walls ",
      context.problem.domain().is_rectangle() ? 0 : wall_accuracy, ", cells ", checksum(keys));
}

void Passes::run(const std::string &name, const PathCounts &n_paths)
{
  sample(name, n_paths);
  solve();
}

void Passes::sample(const std::string &name, const PathCounts &n_paths)
{
  if (has_new_tallies || phases.back().name != name)
  {
    phases.emplace_back().name = name;
    records.emplace_back().name = name;
  }
  has_new_tallies = false;
  last_round = sample_rows(context, skeleton(), *rows, n_paths, name, label());
  add_round(last_round, phases.back());
  since_sampling.lap();
}

void Passes::solve()
{
  Summary::Phase &phase = phases.back();
  solve_system(phase);
  const Summary::Seconds seconds = slowest(context.team, std::exchange(unrecorded, {}));
  phase.seconds = {phase.seconds.rows + seconds.rows, phase.seconds.solve + seconds.solve,
                   phase.seconds.subdomains + seconds.subdomains};
  if (phase.steps > phase.restored_steps / 10)
    steps_per_second = static_cast<double>(phase.steps) / (phase.seconds.rows + 1e-6);
  context.log.line(
      "  ", phase.name, ": ", count_text(static_cast<double>(last_round.paths)), " paths, ",
      count_text(static_cast<double>(last_round.steps)), " steps",
      last_round.restored_steps > 0
          ? " and " + count_text(static_cast<double>(last_round.restored_steps)) +
                " from the checkpoint, "
          : ", ",
      duration_text(last_round.seconds.rows + seconds.rows + seconds.solve + seconds.subdomains));
}

void Passes::solve_system(Summary::Phase &phase)
{
  Stopwatch stopwatch;
  knot_system.reset();
  last_equations = rows->equations(given_rows, !kept_system);
  unrecorded.rows += stopwatch.lap();

  knot_system = kept_system ? kept_system
                            : std::make_shared<const KnotSystem>(skeleton(), last_equations.rows,
                                                                 context.settings);
  const KrylovResult result =
      knot_system->solve(Matrix(last_equations.right_hand_side), krylov_control(context));
  const Vector correction = skeleton().halo().with_ghosts(result.solution.values());
  undone = iteration_error(context, system(), last_equations.right_hand_side, correction);
  if (!context.settings.output.write_system)
    last_equations = {};
  for (std::size_t knot = 0; knot < last_equations.rows.size(); ++knot)
    last_equations.right_hand_side[knot] += last_equations.rows[knot].times(control_values);
  PhaseRecord &record = records.back();
  record.knot_values = control_values;
  add(1, correction, record.knot_values);
  record.rows = rows->statistics(correction, !kept_system);
  phase.nonzeros = static_cast<std::uint64_t>(system().n_nonzeros());
  phase.iterations = result.n_iterations;
  // Passes on the defect are many and short, and G hardly changes between them.
  if (context.settings.linear_solver.estimate_condition.value_or(true) &&
      (!context.is_on_defect() || phases.size() == 1))
    phase.condition = system().condition_estimate();
  unrecorded.solve += stopwatch.lap();

  solution = solve_squares(skeleton(), chosen.subdomains, record.knot_values);
  unrecorded.subdomains += stopwatch.lap();

  Vector variances = {0, 0};
  for (const RowStatistics &row : record.rows)
    variances = {variances[0] + row.plain_variance, variances[1] + row.variance};
  variances = context.team.sum(variances);
  phase.variance_reduction = variances[1] > 0 ? variances[0] / variances[1] : 1;
  phase.error = error_at_knots(context, skeleton().positions(), record.knot_values);
}

void Passes::rename_last_phase(const std::string &name)
{
  phases.back().name = name;
  records.back().name = name;
}

PathCounts Passes::warm_up_counts() const
{
  // It is G that needs most of the paths.
  const unsigned count = kept_system && !context.settings.monte_carlo.warm_up_paths
                             ? *options.warm_up_paths / 2
                             : *options.warm_up_paths;
  PathCounts n_paths(skeleton().n_owned());
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    n_paths[knot] = first_time_steps[knot] == 0 ? 0 : count;
  return n_paths;
}

PathCounts Passes::in_whole_jobs(const Vector &n_paths) const
{
  // Fewer paths say little about their variance.
  constexpr double fewest = 32;
  const std::uint64_t job = *options.paths_per_job;
  PathCounts rounded(n_paths.size(), 0);
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    if (first_time_steps[knot] > 0)
      rounded[knot] =
          job * static_cast<std::uint64_t>(
                    std::ceil(std::clamp(n_paths[knot], fewest, 1e18) / static_cast<double>(job)));
  return rounded;
}

double Passes::steps_to_reach(const PathCounts &n_paths) const
{
  double steps = 0;
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    if (const RowStatistics &row = statistics()[knot]; n_paths[knot] > rows->n_paths(knot))
      steps += static_cast<double>(n_paths[knot] - rows->n_paths(knot)) * row.steps_per_path *
               row.time_step / rows->data().time_steps[knot];
  return context.team.sum(steps);
}

void Passes::print_forecast(const double n_steps) const
{
  context.log.line("  forecast: ", count_text(n_steps), " more steps, ",
                   duration_text(n_steps / steps_per_second));
}

double Passes::affordable_steps() const
{
  if (!context.has_time_limit())
    return HUGE_VAL;
  // What followed the last sampling will follow the next.
  return std::max(0., context.seconds_left(0.95) - context.team.max(since_sampling.seconds())) *
         steps_per_second;
}

Vector Passes::correction() const
{
  Vector change(knot_values().begin(), knot_values().begin() + skeleton().n_owned());
  add(-1, control_values, change);
  return change;
}

Vector Passes::table_biases()
{
  if (context.is_on_defect())
    return Vector(skeleton().n_owned(), 0.);
  if (!table_sources)
    table_sources = false_sources(context.problem, *solution, tables().cells_per_side());
  const double n_walks = method().partner == trajectory::Partner::double_step ? 1.5 : 1;
  Vector biases(skeleton().n_owned(), 0.);
  for (const Patch &patch : skeleton().patches())
  {
    double source = 0;
    for (const Square &square : patch.squares())
      if (skeleton().partition().has(square))
        source = std::max(source, (*table_sources)[skeleton().partition().index_of(square)]);
    for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
      biases[knot] =
          source * statistics()[knot].steps_per_path * statistics()[knot].time_step / n_walks;
  }
  return biases;
}

Outcome Passes::outcome() const
{
  Outcome result(context, *solution);

  result.settings.monte_carlo = options;
  result.summary.phases = phases;
  result.knot_values = knot_values();
  result.records = records;
  record_knots(skeleton(), statistics(), result);
  result.system = last_equations;
  result.summary.boundary_fluxes =
      boundary_fluxes(*solution, chosen.error ? chosen.error->outflows : ReferenceOutflows());
  result.operators = chosen.operators;
  if (context.keeps_operators && context.is_on_defect())
  {
    chosen.operators->tables = coefficient_tables;
    chosen.operators->sampled_system = knot_system;
  }
  return result;
}
} // namespace PDDSparse::internal
