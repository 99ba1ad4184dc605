// SPDX-License-Identifier: LGPL-2.1-or-later

// The members of Passes that make the tables and the first pass.
#include <pddsparse/exceptions.h>
#include <pddsparse/rows/deterministic.h>
#include <pddsparse/rows/table_error.h>
#include <pddsparse/rows/time_steps.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/statistical/balance.h>
#include <pddsparse/statistical/passes.h>
#include <pddsparse/statistical/work_limits.h>
#include <pddsparse/subdomain/from_knots.h>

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
unsigned default_table_cells(const KnotDiscretisation &chosen)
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

Passes::Passes(const StatisticalContext &context, Start start, const double tolerance)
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
  given_rows.right_hand_side =
      own.right_hand_side(context, skeleton(), *chosen.subdomains, is_solved);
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
  std::optional<KnotDiscretisation> balanced = rebalanced(context, chosen, *rows);
  if (!balanced)
    return;
  std::vector<int> knots;
  for (int knot = 0; knot < skeleton().n_owned(); ++knot)
    if (rows->n_paths(knot) > 0)
      knots.push_back(knot);
  // The old rows still refer to the old skeleton.
  const KnotDiscretisation before = std::exchange(chosen, std::move(*balanced));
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
} // namespace PDDSparse::internal
