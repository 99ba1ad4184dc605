// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/output/answers.h>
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

/// The bar goes under the name with "_error_bar" added.
void set_figure(Json &json, const std::string &name, const std::optional<Summary::Figure> &figure)
{
  json[name] = figure ? Json(figure->value) : Json();
  if (figure)
    set_if_known(json, (name + "_error_bar").c_str(), figure->error_bar);
}

Json json_of(const char *kind, const Summary::BoundaryFlux &flux)
{
  Json json = {{kind, flux.id}, {"outflow", flux.outflow}};
  set_if_known(json, "error_bar", flux.error_bar);
  set_figure(json, "leaving", flux.leaving);
  set_figure(json, "entering", flux.entering);
  if (!flux.name.empty())
    json["name"] = flux.name;
  return json;
}

Json json_of(const Summary::Material &material)
{
  Json json = {{"material", material.number}, {"name", material.name}, {"volume", material.volume}};
  set_figure(json, "mean", material.mean);
  set_figure(json, "least", material.least);
  set_figure(json, "largest", material.largest);
  return json;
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

std::string summary_json(const Settings &settings, const Summary &summary)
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
               {"time_steps", summary.time_steps},
               {"linear_solves", summary.linear_solves},
               {"factorisations", summary.factorisations},
               {"dofs", summary.dofs},
               {"interface_unknowns", summary.interface_unknowns},
               {"integral", summary.integral},
               {"seconds", summary.seconds},
               {"peak_memory_mb", summary.peak_memory_mb},
               {"meets_tolerance", summary.meets_tolerance},
               {"verdict", verdict_text(settings, summary)},
               {"warnings", summary.warnings},
               {"budget", json_of(summary.budget)},
               {"reuses_operators", summary.reuses_operators},
               {"boundary_fluxes", Json::array()},
               {"loops", Json::array()},
               {"materials", Json::array()},
               {"phases", Json::array()}};
  for (const Summary::BoundaryFlux &flux : summary.boundary_fluxes)
    json["boundary_fluxes"].push_back(json_of("id", flux));
  for (const Summary::Loop &loop : summary.loops)
    json["loops"].push_back(json_of("loop", loop.flux));
  for (const Summary::Material &material : summary.materials)
    json["materials"].push_back(json_of(material));
  set_figure(json, "total_source", summary.total_source);
  set_figure(json, "absorbed", summary.absorbed);
  set_figure(json, "balance", summary.balance);
  set_figure(json, "energy", summary.energy);
  if (!summary.history.empty())
  {
    json["time"] = summary.history.back().time;
    set_figure(json, "stored_heat", summary.history.back().stored_heat);
    set_figure(json, "storing", summary.storing);
  }
  for (const Summary::Phase &phase : summary.phases)
    json["phases"].push_back(json_of(phase));
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}
} // namespace PDDSparse::internal
