// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/output/files.h>

#include <nlohmann/json.hpp>

namespace PDDSparse::internal
{
namespace
{
using Json = nlohmann::ordered_json;

void set_if_known(Json &json, const char *name, const std::optional<double> &value)
{
  if (value && std::isfinite(*value))
    json[name] = *value;
}

Json json_of(const Summary::Phase &phase)
{
  Json json = {{"name", phase.name},
               {"paths", phase.paths},
               {"steps", phase.steps},
               {"restored_steps", phase.restored_steps},
               {"stolen_jobs", phase.stolen_jobs},
               {"redone_jobs", phase.redone_jobs},
               {"imbalance", phase.imbalance},
               {"imbalance_of_ownership", phase.imbalance_of_ownership},
               {"nonzeros", phase.nonzeros},
               {"iterations", phase.iterations},
               {"variance_reduction", phase.variance_reduction},
               {"seconds",
                {{"rows", phase.seconds.rows},
                 {"solve", phase.seconds.solve},
                 {"subdomains", phase.seconds.subdomains}}}};
  set_if_known(json, "condition", phase.condition);
  if (phase.error)
    json["error"] = {{"max", phase.error->max},
                     {"rms", phase.error->rms},
                     {"within_tolerance", phase.error->within_tolerance}};
  return json;
}

Json json_of(const Summary::Budget &budget)
{
  Json json = Json::object();
  set_if_known(json, "noise", budget.noise);
  set_if_known(json, "time_step", budget.time_step);
  set_if_known(json, "defect", budget.defect);
  set_if_known(json, "unexplained", budget.unexplained);
  set_if_known(json, "tables", budget.tables);
  set_if_known(json, "interpolation", budget.interpolation);
  set_if_known(json, "subdomains", budget.subdomains);
  set_if_known(json, "linear_solver", budget.linear_solver);
  set_if_known(json, "total", budget.total);
  return json;
}
} // namespace

std::string summary_json(const Summary &summary)
{
  Json json = {{"format", 1},
               {"solver", summary.solver},
               {"scheme", summary.scheme},
               {"rows", summary.rows},
               {"elements", summary.elements},
               {"backend", summary.backend},
               {"stack", summary.stack},
               {"ranks", summary.ranks},
               {"threads", summary.threads},
               {"subdomains", summary.subdomains},
               {"knots", summary.knots},
               {"monte_carlo_rows", summary.monte_carlo_rows},
               {"deterministic_rows", summary.deterministic_rows},
               {"patch_solves", summary.patch_solves},
               {"dofs", summary.dofs},
               {"interface_unknowns", summary.interface_unknowns},
               {"integral", summary.integral},
               {"seconds", summary.seconds},
               {"peak_memory_mb", summary.peak_memory_mb},
               {"meets_tolerance", summary.meets_tolerance},
               {"warnings", summary.warnings},
               {"budget", json_of(summary.budget)},
               {"reuses_operators", summary.reuses_operators},
               {"boundary_fluxes", Json::array()},
               {"phases", Json::array()}};
  for (const Summary::BoundaryFlux &flux : summary.boundary_fluxes)
  {
    json["boundary_fluxes"].push_back({{"id", flux.id}, {"outflow", flux.outflow}});
    set_if_known(json["boundary_fluxes"].back(), "error_bar", flux.error_bar);
  }
  for (const Summary::Phase &phase : summary.phases)
    json["phases"].push_back(json_of(phase));
  return json.dump(2) + "\n";
}
} // namespace PDDSparse::internal
