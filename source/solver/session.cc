// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/classical/classical.h>
#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/mesh_plan.h>
#include <pddsparse/discretisation/tolerance_solve.h>
#include <pddsparse/evolution/in_time.h>
#include <pddsparse/evolution/steady.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/mesh_file.h>
#include <pddsparse/geometry/revolution.h>
#include <pddsparse/one_pass/one_pass.h>
#include <pddsparse/output/console.h>
#include <pddsparse/output/samples.h>
#include <pddsparse/problem/wall_ids.h>
#include <pddsparse/solver/backend_choice.h>
#include <pddsparse/solver/checks.h>
#include <pddsparse/solver/completion.h>
#include <pddsparse/solver/evolving_checks.h>
#include <pddsparse/solver/identity.h>
#include <pddsparse/solver/posing.h>
#include <pddsparse/solver/scheme_choice.h>
#include <pddsparse/solver/session.h>
#include <pddsparse/statistical/schemes.h>

#include <malloc.h>

namespace PDDSparse::internal
{
namespace
{
const Settings &after_check(const Settings &settings)
{
  settings.check();
  if (settings.dimension() != 2)
    throw InputError("Domain/Box: its corners have three coordinates, which needs a Solver<3>");
  return settings;
}

std::unique_ptr<Domain> make_domain(const Settings &settings, const Scope &scope)
{
  const Settings::Domain &given = settings.domain;
  const Box box = {{given.box[0][0], given.box[0][1]}, {given.box[1][0], given.box[1][1]}};
  if (given.shape == Settings::Shape::rectangle)
    return make_rectangle(box);
  if (given.shape == Settings::Shape::polygon)
    return make_polygon(given.vertices);
  const std::string key = "Domain/Level set";
  const Field level = parse_field(key, given.level_set, scope);
  if (level.size() != 1)
    throw InputError(key + ": it needs one expression");
  Expression formula = *level[0].expression;
  // A Box that starts on the axis takes the half of a whole section.
  if (given.coordinates == Settings::CoordinateSystem::axisymmetric && box.lower[0] == 0)
  {
    using expression::Operation;
    expression::Graph graph = formula.graph();
    const int own = graph.size() - 1;
    const int half = graph.add(Operation::max, own,
                               graph.add(Operation::negate, graph.input(Operation::variable, 0)));
    formula = Expression(graph, half, formula.fields());
  }
  return make_implicit({key, box, level_function_of(formula), [](const Point &) { return 0; }});
}

std::string key_of_shape(const Settings::Domain &domain)
{
  return std::string("Domain/") +
         std::array{"Box", "Vertices", "Level set", "Mesh file"}.at(static_cast<int>(domain.shape));
}

} // namespace

Session::Session(const Settings &settings, MPI_Comm communicator, GivenFields given,
                 const DomainMaker &given_domain)
  : settings(after_check(settings)),
    shared_team(std::make_shared<const Team>(communicator, settings.execution.threads)),
    team(*shared_team), fields(std::move(given))
{
  const Stopwatch stopwatch;
  std::optional<Watchdog> watchdog;
  if (const TimeLimit limit(team, settings.execution.time_limit); limit.is_set())
    watchdog.emplace(team, limit);
  check_size(settings, team.n_ranks());
  scope = make_scope(settings.problem, team);
  scope.has_time = settings.time.end > 0;
  make_walls(given_domain);
  const ChosenBackend chosen = choose_backend(settings.execution.backend, team);
  backend = chosen.backend;
  backend_kind = chosen.kind;
  set_up_problem(nullptr);
  seconds_to_check = stopwatch.seconds();
}

void Session::make_walls(const DomainMaker &given_domain)
{
  if (!given_domain && settings.domain.shape == Settings::Shape::mesh)
  {
    MeshShape mesh = read_mesh(settings.domain.mesh_file, team,
                               !settings.materials.empty() || !fields.materials.empty());
    undivided = std::move(mesh.domain);
    scope.walls = std::move(mesh.groups);
    scope.surfaces = std::move(mesh.surfaces);
    warnings = std::move(mesh.warnings);
  }
  for (const auto &[name, id] : scope.walls.by_name)
    wall_names[id] = name;
  if (!given_domain && settings.domain.shape == Settings::Shape::rectangle)
    wall_names = {{0, "left"}, {1, "right"}, {2, "bottom"}, {3, "top"}};
  if (fields.surfaces)
    scope.surfaces = *std::exchange(fields.surfaces, std::nullopt);
  team.collectively(
      [&]
      {
        if (!undivided)
          undivided = given_domain ? given_domain() : make_domain(settings, scope);
        if (settings.domain.coordinates == Settings::CoordinateSystem::axisymmetric)
          undivided = revolved(*undivided,
                               given_domain ? "Domain/Coordinates" : key_of_shape(settings.domain));
        check_samples(settings.output, *undivided);
        for (const auto &entry : scope.cell_fields)
          if (const std::optional<std::string> warning = entry.second->fit_to(*undivided))
            warnings.push_back(*warning);
      });
  for (const auto &entry : scope.gridded_data)
    entry.second->check_gaps(*undivided);
}

void Session::set_up_problem(const Session *first)
{
  // Each rank traces all interfaces.
  const bool traces_functions =
      std::any_of(fields.materials.begin(), fields.materials.end(),
                  [](const GivenMaterial &material) { return !material.level.empty(); });
  fields.fetch(team, *undivided,
               std::vector<Box>(traces_functions ? 1 : 0, undivided->bounding_box()));
  team.collectively([&] { answer_to_each_group(scope.walls, fields); });
  take_initial_values();
  team.collectively(
      [&]
      {
        for (const std::vector<std::string> &more :
             {warnings_of_assignments(settings),
              check_wall_ids(settings, scope, fields, *undivided)})
          warnings.insert(warnings.end(), more.begin(), more.end());
        if (std::unique_ptr<Domain> marked =
                with_flux_walls_marked(*undivided, settings.problem, scope, fields,
                                       sampled_moments(settings.time, scope.moment.level)))
          undivided = std::move(marked);
        // Cells close in on a well, which lines through a whole rectangle do at a high price.
        if (undivided->is_rectangle() && !trimmed(settings.problem.point_sources).empty())
          undivided = std::make_shared<const Domain>(undivided->arcs(), undivided->bounding_box());
        shares_equation = first != nullptr && !first->problem->load().evolves() &&
                          undivided == first->undivided && !has_new_borders(*first);
      });
  pose(first, std::nullopt);
  // The survey has found a jump that the formulas did not show.
  if (!shares_equation && !survey->diffusion_jumps().empty() &&
      problem->equation().is_divergence_form() && !has_jumps_on_given_lines(settings, *survey))
  {
    std::array<Vector, 2> lines;
    for (int axis = 0; axis < 2 && problem->equation().is_opaque(DataGraph::Term::diffusion);
         ++axis)
      lines[axis] = survey->straight_jumps(axis);
    pose(nullptr, lines);
  }
  check_cell_keys(settings.decomposition, *domain);
  check_diffusion(settings, *survey);
  with_scheme_chosen(settings, *problem, false);
  for (const std::string &warning : warnings_of_evolving_keys(settings, scope, fields, *problem))
    warnings.push_back(warning);
  if (problem->load().evolves())
    check_evolving(settings, *problem, initial_values.get(), team);
}

void Session::take_initial_values()
{
  scope.moment = {};
  if (scope.has_time || has_initial_values(settings.problem, fields))
  {
    initial_values =
        std::make_shared<const InitialValues>(settings.problem, scope, fields, *undivided, team);
    scope.moment.level = (initial_values->range().from + initial_values->range().to) / 2;
  }
  else
    team.collectively(
        [&] { scope.moment.level = level_of_walls(settings.problem, scope, fields, *undivided); });
  if (scope.has_time)
    scope.moment = sampled_moments(settings.time, scope.moment.level)[0];
}

bool Session::has_new_borders(const Session &first) const
{
  const Field source = field_of_problem(DataGraph::Term::source, settings.problem, scope, fields);
  return has_branches(source) &&
         (settings.problem.source != first.settings.problem.source ||
          !first.fields.source.empty()) &&
         (first.domain->has_zones() || source[0].expression->has_steps());
}

void Session::pose(const Session *first, const std::optional<std::array<Vector, 2>> &lines)
{
  survey.reset();
  first_step.reset();
  problem.reset();
  team.collectively(
      [&]
      {
        const PosedEquation posed =
            shares_equation ? PosedEquation{first->domain, first->problem->shared_equation()}
                            : pose_equation(settings, scope, fields, undivided, lines);
        domain = posed.domain;
        probes.clear();
        for (const Settings::Coordinates &probe : settings.output.probes)
          probes.push_back(domain->taken_in("Output/Probes", {probe[0], probe[1]}));
        problem.emplace(settings.problem, scope, *domain, settings.method.tolerance, fields,
                        posed.equation, probes);
        for (Point &probe : probes)
          probe = off_point_sources(problem->load().point_sources(), *domain, probe);
        if (scope.has_time)
          first_step = problem->at(scope.moment, {1 / scope.moment.time});
      });
  const bool has_same_operator =
      shares_equation || (first != nullptr && !first->problem->load().evolves() &&
                          !first->domain->has_zones() && !domain->has_zones());
  survey.emplace(first_step ? *first_step : *problem, team, settings.method.tolerance,
                 Survey::Sight::quick, has_same_operator ? &*first->survey : nullptr);
}

Point Session::point_in_domain(const std::string &key, const Point &point, const double reach) const
{
  return off_point_sources(problem->load().point_sources(), *domain,
                           domain->taken_in(key, point, reach));
}

std::string Session::lack_of_memory() const
{
  const bool has_even_knots =
      settings.method.solver == Settings::Solver::pddsparse && !takes_one_pass(settings);
  const Settings::Decomposition &given = settings.decomposition;
  const std::shared_ptr<const Mesh> mesh =
      MeshPlan::plainest_mesh(*survey, given, settings.method.tolerance,
                              has_even_knots ? GridRule::for_even_knots : GridRule::for_speed);
  const int knots_per_side =
      has_even_knots ? static_cast<int>(given.knots_per_side.value_or(fewest_first_knots)) : 0;
  const Task task{settings, *survey, probes};
  if (MemoryBudget(task).share_for(*mesh, knots_per_side) <= 1)
    return "";
  // What an earlier solve has freed may still count as taken.
  malloc_trim(0);
  const MemoryBudget budget(task);
  return budget.share_for(*mesh, knots_per_side) <= 1 ? "" : budget.refusal(*mesh, knots_per_side);
}

/// `given` is what the task's settings were before the scheme was chosen.
Outcome Session::run_method(const Task &task, Run &run, const Settings &given,
                            const std::function<void(Outcome &)> &at_output_time) const
{
  const Settings &chosen = task.settings;
  const bool is_classical = chosen.method.solver != Settings::Solver::pddsparse;
  const TraceSolver::Maker make_solver = [&](const Discretisation &discretisation)
  {
    return is_classical ? make_classical_solver(chosen, discretisation)
                        : make_one_pass(chosen, discretisation, run.backend);
  };
  const Evolving evolving{task, *problem, initial_values, make_solver};
  if (scope.has_time)
    return solve_in_time(evolving, run, scope.walls, at_output_time);
  if (problem->load().evolves())
    return solve_nonlinear(evolving, run);
  if (is_classical || chosen.method.scheme == Settings::Scheme::one_pass)
    return solve_to_tolerance(task, run, make_solver);

  const bool retraces_lattice = run.checkpoint != nullptr && run.checkpoint->has_cells_by_lattice();
  const Survey fine(task.problem(), task.team(), task.tolerance(),
                    retraces_lattice ? Survey::Sight::lattice_only : Survey::Sight::fine);
  const std::optional<Survey> uncooled = fine.without_cooling(task.tolerance());
  const bool is_scheme_open =
      !given.method.scheme && given.monte_carlo.integrator != Settings::Integrator::spheres;
  return run_statistical({chosen, uncooled ? *uncooled : fine, task.probes}, run, is_scheme_open);
}

Outcome Session::solve(const SolveOptions &options) const
{
  Outcome outcome = solve_as(settings, options);
  add_warning_of_backend(team, *backend, outcome.summary);
  return outcome;
}

Outcome Session::solve_as(const Settings &variant, const SolveOptions &options) const
{
  PDDSPARSE_ASSERT(!options.load.earlier_operators || shares_equation);
  if (!survey->diffusion_jumps().empty())
    check_diffusion(variant, *survey);
  const Settings chosen = with_scheme_chosen(variant, *problem, options.resumes_paths);
  const Task task{chosen, *survey, probes};
  const auto method = [&](Run &run, const std::function<void(Outcome &)> &at_output_time)
  { return run_method(task, run, variant, at_output_time); };
  return run_solve(task, team, *backend, seconds_to_check, options, method,
                   [&](const Run &run, Outcome &outcome)
                   {
                     Summary &summary = outcome.summary;
                     for (const std::vector<std::string> &more :
                          {warnings_of_unread_keys(variant, chosen), warnings})
                       summary.warnings.insert(summary.warnings.begin(), more.begin(), more.end());
                     summary.boundary_fluxes = by_group(summary.boundary_fluxes, scope.walls);
                     for (Summary::BoundaryFlux &flux : summary.boundary_fluxes)
                       if (const auto name = wall_names.find(flux.id); name != wall_names.end())
                         flux.name = name->second;
                     outcome.wall_groups = scope.walls;
                     complete_summary(task, run, outcome);
                     complete_settings(task, outcome);
                     outcome.settings.execution.backend = backend_kind;
                   });
}

Identity Session::identity() const
{
  return identity_of(settings, *survey, initial_values.get());
}

std::vector<Point> Session::places_for_comparison() const
{
  constexpr int n = 101;
  constexpr Point offset = {0.47, 0.53};
  const Box &box = domain->bounding_box();
  std::vector<Point> points;
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      if (const Point point = {box.at(0, (i + offset[0]) / n), box.at(1, (j + offset[1]) / n)};
          domain->contains(point) && distance_to_singularities(*problem, point) >= 1)
        points.push_back(point);
  return points;
}

std::optional<Vector> Session::exact_values(const std::vector<Point> &points) const
{
  if (!problem->load().has_exact_solution())
    return std::nullopt;
  const Problem at_end =
      settings.time.end > 0 ? problem->with_load_at(settings.time.end) : *problem;
  Vector values(points.size());
  team.for_each(points.size(),
                [&](const std::size_t i) { values[i] = at_end.load().exact_solution(points[i]); });
  return values;
}
} // namespace PDDSparse::internal
