// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/classical/in_space.h>
#include <pddsparse/one_pass/cube_knots.h>
#include <pddsparse/one_pass/one_pass.h>
#include <pddsparse/output/samples.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/solid/volume_field.h>
#include <pddsparse/solver/checks.h>
#include <pddsparse/solver/completion.h>
#include <pddsparse/solver/identity.h>
#include <pddsparse/solver/scheme_choice.h>
#include <pddsparse/solver/session_in_space.h>
#include <pddsparse/space/figures.h>
#include <pddsparse/space/in_time.h>
#include <pddsparse/space/plan.h>
#include <pddsparse/space/steady.h>

namespace PDDSparse::internal::space
{
namespace
{
constexpr int comparison_points_per_side = 21;
/// Of the body's diameter: a probe on a well is moved so far off it.
constexpr double distance_of_probe_from_well = 1e-3;

void check_scheme(const Settings &settings)
{
  if (settings.method.solver == Settings::Solver::pddsparse && !takes_one_pass(settings))
    throw InputError(
        text("Method/Scheme: the statistical schemes do not take three dimensions; set Scheme = "
             "one pass",
             settings.method.scheme
                 ? ""
                 : ", or leave out " + joined(statistical_keys_in_use(settings), ", ")));
}

Settings checked_for_space(Settings settings)
{
  if (settings.domain.box == Settings::Domain().box)
    settings.domain.box = {{0, 0, 0}, {1, 1, 1}};
  if (settings.dimension() != 3)
    throw InputError("Domain/Box: a Solver<3> needs corners with three coordinates");
  if (settings.domain.shape == Settings::Shape::polygon ||
      settings.domain.shape == Settings::Shape::mesh)
    throw InputError(text("Domain/Shape: three dimensions take no ",
                          settings.domain.shape == Settings::Shape::mesh ? "meshes" : "polyhedra",
                          "; use a Box with Cut-outs, or a level set"));
  settings.check();
  if (settings.domain.coordinates != Settings::CoordinateSystem::cartesian)
    throw InputError(
        "Domain/Coordinates: axisymmetric needs a Box with two coordinates to a point");
  if (settings.decomposition.refined_cells && !settings.decomposition.refined_cells->empty())
    throw InputError("Decomposition/Refined cells: it is for the plane; in three dimensions give "
                     "Extra cell lines");
  check_scheme(settings);
  return settings;
}
} // namespace

Session::Session(const Settings &typed, MPI_Comm communicator, GivenData functions)
  : settings(checked_for_space(typed)),
    shared_team(std::make_shared<const Team>(communicator, settings.execution.threads)),
    team(*shared_team), given(std::move(functions))
{
  const Stopwatch stopwatch;
  scope = make_scope(settings, given.shape ? given.shape->box : box_of(settings.domain.box), team);
  const ChosenBackend chosen = choose_backend(settings.execution.backend, team);
  backend = chosen.backend;
  backend_kind = chosen.kind;
  set_up_problem();
  seconds_to_check = stopwatch.seconds();
}

Session::Session(const Session &first, const Settings::Load &load, const GivenData &changes)
  : settings(with_load(first.settings, load)), shared_team(first.shared_team), team(*shared_team),
    backend(first.backend), given(functions_with_load(first.given, load, changes)),
    scope(first.scope), backend_kind(first.backend_kind)
{
  const Stopwatch stopwatch;
  try
  {
    set_up_problem();
  }
  catch (const InputError &error)
  {
    throw InputError(text("Load case ", load.name, ": ", error.what()));
  }
  seconds_to_check = stopwatch.seconds();
}

void Session::set_up_problem()
{
  team.collectively(
      [&]
      {
        model.emplace(settings, scope, given);
        survey.emplace(*model, settings);
        check_samples(settings.output, model->body);
        warnings = warnings_of_assignments(settings);
        warnings.insert(warnings.end(), survey->warnings.begin(), survey->warnings.end());
        std::vector<Point3> places;
        for (const Settings::Coordinates &typed : settings.output.probes)
        {
          places.push_back(
              probes.emplace_back(point_in_domain("Output/Probes", {typed[0], typed[1], typed[2]}))
                  .at);
          if (const Point3 point = {typed[0], typed[1], typed[2]}; places.back() != point)
            warnings.push_back("Output/Probes: u is infinite on the point source at " +
                               point_text(point) + ", so that probe has the value at " +
                               point_text(places.back()) + "; put it at the well's own radius");
        }
        if (const std::string &warning =
                exclusions.emplace(*survey, settings.method.tolerance, places).warning;
            !warning.empty())
          warnings.push_back(warning);
      });
  if (model->is_curved() && settings.decomposition.elements == Settings::Elements::deal_ii)
    warnings.emplace_back("Decomposition/Elements: in three dimensions deal.II's serve only where "
                          "no surface is curved. Our cut elements took their place");
  if (!model->has_time &&
      (settings.problem.capacity != Settings::Problem().capacity || !given.capacity.empty()))
    warnings.emplace_back(
        "Problem/Capacity: a steady problem does not read it; set Time/End, or leave it out");
  if (!model->evolves() && model->initial_values)
    warnings.emplace_back("Problem/Initial values: a steady problem that is linear does not read "
                          "them; set Time/End, or leave them out");
}

Probe Session::point_in_domain(const std::string &key, const Point3 &point,
                               const double reach) const
{
  const Body &body = model->body;
  const std::optional<Point3> inside = body.point_inside_near(point, reach);
  if (!inside)
    throw InputError(text(key, ": ", point_text(point),
                          " lies outside the domain, which is within ", point_text(body.box.lower),
                          " to ", point_text(body.box.upper), "; move it inside, or onto a wall"));
  for (const Wells::Well &well : model->wells.all())
    for (int face = 0; face < n_faces && distance(well.at, point) <= body.nudge; ++face)
      if (const Point3 beside = moved(*inside, distance_of_probe_from_well * body.box.diameter(),
                                      outward_normal(face));
          body.holds(beside))
        return {beside, beside};
  return {reach > 0 ? *inside : point, *inside};
}

std::string Session::lack_of_memory() const
{
  MeshKeys keys = Plan::plainest_keys(settings, *survey, settings.method.tolerance);
  keys.degree =
      static_cast<int>(settings.decomposition.subdomain_degree.value_or(Plan::least_degree));
  const MemoryBudget budget(settings, *model, team);
  return budget.allows(keys) ? "" : budget.refusal(keys);
}

Outcome Session::solve(const Options &options) const
{
  Outcome outcome = solve_as(settings, options);
  add_warning_of_backend(team, *backend, outcome.summary);
  return outcome;
}

Outcome Session::solve_as(const Settings &variant, const Options &options) const
{
  check_scheme(variant);
  Settings chosen = variant;
  chosen.method.scheme = Settings::Scheme::one_pass;
  const Task task{chosen,
                  *survey,
                  *exclusions,
                  probes,
                  team,
                  [&](const Linearisation &system)
                  {
                    return chosen.method.solver != Settings::Solver::pddsparse
                               ? make_classical_solver(chosen, system)
                               : make_one_pass(
                                     chosen,
                                     [&] { return std::make_shared<const CubeKnots>(system); },
                                     *backend);
                  }};
  const auto method = [&](Run &run, const std::function<void(Outcome &)> &at_output_time)
  { return model->has_time ? solve_in_time(task, run, at_output_time) : solve_steady(task, run); };
  return run_solve(task, team, *backend, seconds_to_check, options, method,
                   [&](const Run &run, Outcome &outcome)
                   { complete(variant, task, run, outcome); });
}

void Session::complete(const Settings &variant, const Task &task, const Run &run,
                       Outcome &outcome) const
{
  Summary &summary = outcome.summary;
  for (const std::vector<std::string> &more :
       {warnings_of_unread_keys(variant, task.settings), warnings})
    summary.warnings.insert(summary.warnings.begin(), more.begin(), more.end());
  report_extremes(outcome.solution, summary);
  for (Summary::BoundaryFlux &flux : summary.boundary_fluxes)
    flux.name = model->body.wall_name(flux.id);
  describe_run(task.settings, team, run, outcome);
  summary.elements =
      model->is_curved()
          ? "cut"
          : (settings.decomposition.elements == Settings::Elements::deal_ii ? "deal.II" : "tensor");

  Settings &used = outcome.settings;
  used.monte_carlo.paths = used.monte_carlo.paths.value_or(paths_in_space);
  used.linear_solver.estimate_condition = used.linear_solver.estimate_condition.value_or(false);
  used.execution.backend = backend_kind;
  complete_execution(task.settings, team, summary, used);
}

std::vector<Probe> Session::places_for_comparison() const
{
  constexpr int n = comparison_points_per_side;
  std::vector<Probe> places;
  for_each_index({}, {n, n, n},
                 [&](const Index3 &i)
                 {
                   if (const Point3 point = model->body.box.at(
                           {(i[0] + 0.47) / n, (i[1] + 0.53) / n, (i[2] + 0.41) / n});
                       model->body.holds(point) && !exclusions->excludes(point))
                     places.push_back({point, point});
                 });
  return places;
}

std::optional<Vector> Session::exact_values(const std::vector<Probe> &places) const
{
  if (!model->exact_solution)
    return std::nullopt;
  Vector values;
  for (const Probe &place : places)
    values.push_back(model->exact_solution->at(place.at, settings.time.end));
  return values;
}

Identity Session::identity() const
{
  return {deciding_values(settings), survey->sums()};
}
} // namespace PDDSparse::internal::space
