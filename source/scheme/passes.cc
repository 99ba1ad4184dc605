// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/rows/deterministic.h>
#include <pddsparse/rows/table_error.h>
#include <pddsparse/rows/time_steps.h>
#include <pddsparse/scheme/balance.h>
#include <pddsparse/scheme/passes.h>
#include <pddsparse/scheme/sampling.h>
#include <pddsparse/scheme/work_limits.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/subdomain/from_knots.h>

#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Keeps all tables together within a few gigabytes.
unsigned most_table_cells(const Grid &grid)
{
  return static_cast<unsigned>(
      std::clamp<double>(std::sqrt(1.7e7 / grid.size()), 16, limits::table_cells));
}

/// Fine enough for the gradient of the solution, if a deterministic one shows it.
unsigned default_table_cells(const Discretisation &chosen)
{
  const Mesh &mesh = chosen.subdomains->mesh();
  unsigned cells = mesh.grid().size() > 400 ? 4 : 8;
  while (2 * static_cast<int>(cells) <= mesh.most_nodes_per_side() &&
         2 * cells <= std::min(32U, most_table_cells(mesh.grid())))
    cells *= 2;
  while (chosen.solve && 2 * cells <= most_table_cells(mesh.grid()) &&
         gradient_roughness(chosen.solve->solution, static_cast<int>(cells)) > 0.3)
    cells *= 2;
  return cells;
}
} // namespace

Settings::MonteCarlo with_defaults(Settings::MonteCarlo options)
{
  options.warm_up_paths = options.warm_up_paths.value_or(200);
  options.paths_per_job = options.paths_per_job.value_or(50);
  options.integrator = options.integrator.value_or(Settings::Integrator::gobet_menozzi);
  return options;
}

Passes::Passes(const Context &context, Start start, const double tolerance)
  : context(context), chosen(std::move(start.chosen)), guess(std::move(start.guess)),
    options(context.settings.monte_carlo),
    wall_accuracy(std::clamp(tolerance / context.survey.solution_size(), 1e-5, 0.02)),
    first_pass(start.first_pass)
{
  unrecorded.subdomains = chosen.seconds_to_factorise;
  // Only the rate of the defect scheme depends on its tables.
  if (context.is_on_defect())
  {
    chosen.solve.reset();
    wall_accuracy = 0.005;
  }
  if (const Operators *kept = chosen.operators.get();
      kept != nullptr && kept->tables && context.is_on_defect())
  {
    // The tables' unit only keeps floats in range.
    if (std::abs(std::log10(kept->tables->value_unit() / context.survey.solution_size())) < 6)
      coefficient_tables = kept->tables;
    options.table_cells = kept->tables->cells_per_side();
    kept_system = context.settings.output.write_system ? nullptr : kept->sampled_system;
  }
  options.table_cells = options.table_cells ? *options.table_cells : default_table_cells(chosen);
  chosen.solve.reset();
  // The next pass's variance is about the knots of a side times this pass's squared error.
  options.warm_up_paths =
      options.warm_up_paths.value_or(std::max(200, 10 * skeleton().data().knots_per_side));
  options = with_defaults(options);
  if (context.checkpoint != nullptr)
    steps_per_second = std::max(1., context.checkpoint->steps_per_second());
  prepare_rows();
}

void Passes::prepare_rows()
{
  if (!coefficient_tables)
    make_tables();

  // Paths are biased, and steps dear, where they meet the boundary.
  const Stopwatch stopwatch;
  const auto is_solved = [&](const Patch &patch)
  {
    // A patch that holds all the domain has no knots to estimate, and its paths may be very long.
    if (tables().has_flux_wall(patch) && skeleton().stencils(patch).columns.empty())
      return true;
    return context.settings.method.rows == Settings::Rows::hybrid &&
           (tables().has_wall(patch) ||
            context.problem.domain().is_near_boundary(patch.box(skeleton().grid())));
  };
  KeptRows for_once(false);
  KeptRows &own = chosen.operators ? chosen.operators->given_rows : for_once;
  given_rows.right_hand_side = own.right_hand_side(skeleton(), *chosen.subdomains, is_solved);
  given_rows.rows = own.rows;
  unrecorded.rows += stopwatch.seconds();
  options.warm_up_time_step =
      options.warm_up_time_step.value_or(default_time_step(skeleton(), tables()));
  first_time_steps = ladder_time_steps(skeleton(), tables(), *options.warm_up_time_step);
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    first_time_steps[knot] = given_rows.rows[knot].columns.empty() ? first_time_steps[knot] : 0;
  wall_shares = wall_step_shares(skeleton(), tables(), first_time_steps);
  if (const double longest = longest_paths(skeleton(), tables(), first_time_steps);
      longest > most_steps_per_path)
    throw InputError(text(
        context.settings.monte_carlo.warm_up_time_step ? "Monte Carlo/Warm-up time step"
                                                       : "Problem/Diffusion, Drift and Reaction",
        ": a path would take about ", longest, " steps, past the limit of ", most_steps_per_path,
        "; more Subdomains, or Rows = deterministic, would do"));
}

void Passes::make_tables()
{
  const Stopwatch stopwatch;
  coefficient_tables.reset();
  coefficient_tables = std::make_shared<Tables>(
      context.problem, skeleton(),
      Tables::AdditionalData{static_cast<int>(*options.table_cells), context.survey.solution_size(),
                             wall_accuracy, !context.is_on_defect()});
  table_sources.reset();
  unrecorded.rows += stopwatch.seconds();
}

void Passes::begin_warm_up()
{
  const Stopwatch stopwatch;
  control_values.clear();
  if (guess)
    for (const Sample &sample : guess->samples_at_own(skeleton().positions()))
      control_values.push_back(sample.value);
  control_values.resize(skeleton().n_owned(), 0.);
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    if (skeleton().is_on_boundary(knot) && (guess || context.is_on_defect()))
      control_values[knot] = given_rows.right_hand_side[knot];
  control_values = skeleton().halo().with_ghosts(control_values);
  if (context.is_on_defect())
    defect = std::make_shared<const Defect>(
        skeleton(), solve_squares(skeleton(), chosen.subdomains, control_values), control_values);
  else if (guess)
    coefficient_tables->set_gradient(solve_squares(skeleton(), chosen.subdomains, control_values));
  unrecorded.subdomains += stopwatch.seconds();
  next_pass = first_pass;
  begin(first_time_steps, trajectory::Partner::none);
}

void Passes::warm_up()
{
  begin_warm_up();
  sample("warm-up", warm_up_counts());
  // What is kept for further loads must stay on its ranks.
  if (context.settings.monte_carlo.stop_after != Settings::StopAfter::warm_up && !chosen.operators)
    rebalance();
  guess.reset();
  solve();
}

void Passes::rebalance()
{
  std::optional<Discretisation> balanced = rebalanced(context, chosen, *rows);
  if (!balanced)
    return;
  std::vector<int> knots;
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    if (rows->n_paths(knot) > 0)
      knots.push_back(knot);
  // The old rows still refer to the old skeleton.
  const Discretisation before = std::exchange(chosen, std::move(*balanced));
  const MonteCarloRows sampled = std::move(*rows);
  coefficient_tables.reset();
  unrecorded.subdomains += chosen.seconds_to_factorise;
  prepare_rows();
  begin_warm_up();
  has_new_tallies = false;
  const PathCounts targets = warm_up_counts();
  send_to_owners(skeleton().partition(), sampled.records(knots), rows->restorer(targets));
  context.log.line("  the squares are shared out anew, by the warm-up's steps");
}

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

bool Passes::refine_tables()
{
  if (context.settings.monte_carlo.table_cells ||
      2 * *options.table_cells > most_table_cells(skeleton().grid()))
    return false;
  *options.table_cells *= 2;
  wall_accuracy /= 2;
  make_tables();
  return true;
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
  if (!context.is_on_defect() || phases.size() == 1)
    phase.condition = system().condition_estimate();
  unrecorded.solve += stopwatch.lap();

  solution = solve_squares(skeleton(), chosen.subdomains, record.knot_values);
  unrecorded.subdomains += stopwatch.lap();

  Vector variances = {0, 0};
  for (const RowStatistics &row : record.rows)
    variances = {variances[0] + row.plain_variance, variances[1] + row.variance};
  variances = context.team.sum(variances);
  phase.variance_reduction = variances[1] > 0 ? variances[0] / variances[1] : 1;
  phase.error = error_at_knots(context, skeleton(), record.knot_values);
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
  result.record_skeleton(chosen.skeleton);
  result.settings.monte_carlo = options;
  result.summary.phases = phases;
  result.knot_values = knot_values();
  result.records = records;
  result.count_rows(statistics());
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
