// SPDX-License-Identifier: LGPL-2.1-or-later

// The members of Session that turn a problem into the same one with another load.
#include <pddsparse/exceptions.h>
#include <pddsparse/solver/session.h>

namespace PDDSparse::internal
{
namespace
{
GivenFields fields_with_load(const GivenFields &first, const Settings::Load &load,
                             const GivenFields &changes)
{
  GivenFields fields = functions_with_load(first, load, changes);
  fields.on_meshes.insert(fields.on_meshes.end(), changes.on_meshes.begin(),
                          changes.on_meshes.end());
  return fields;
}
} // namespace

Settings with_load(Settings settings, const Settings::Load &load)
{
  settings.loads = {load};
  settings.loads[0].name = load.name.empty() ? "unnamed" : load.name;
  settings.check();
  settings.loads.clear();

  Settings::Problem &problem = settings.problem;
  problem.source = load.source.value_or(problem.source);
  problem.boundary_values = load.boundary_values.value_or(problem.boundary_values);
  problem.flux = load.flux.value_or(problem.flux);
  problem.point_sources = load.point_sources.value_or(problem.point_sources);
  problem.exact_solution = load.exact_solution;
  if (!load.name.empty())
    settings.output.directory =
        (std::filesystem::path(settings.output.directory) / load.name).string();
  return settings;
}

Session::Session(const Session &first, const Settings::Load &load, const GivenFields &changes)
  : settings(with_load(first.settings, load)), shared_team(first.shared_team), team(*shared_team),
    backend(first.backend), undivided(first.undivided), scope(first.scope),
    wall_names(first.wall_names), fields(fields_with_load(first.fields, load, changes)),
    backend_kind(first.backend_kind)
{
  const Stopwatch stopwatch;
  try
  {
    set_up_problem(&first);
  }
  catch (const InputError &error)
  {
    throw InputError(text("Load case ", load.name, ": ", error.what()));
  }
  seconds_to_check = stopwatch.seconds();
}
} // namespace PDDSparse::internal
