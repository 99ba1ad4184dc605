// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/features.h>
#include <pddsparse/discretisation/saved_trace.h>
#include <pddsparse/settings/keys.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
const std::array<const char *, 5> mesh_keys = {"Subdomains", "Subdomain degree", "Subdomain cells",
                                               "Extra cell lines", "Refined cells"};
} // namespace

std::map<std::string, std::string> keys_of(const Mesh &mesh)
{
  Settings used;
  mesh.record(used.decomposition);
  std::map<std::string, std::string> keys;
  for (const char *key : mesh_keys)
    keys[key] = value_text(used, "Decomposition", key);
  return keys;
}

std::shared_ptr<const Mesh> mesh_of(const std::map<std::string, std::string> &keys,
                                    const MeshPlan &plan)
{
  Settings saved;
  for (const char *key : mesh_keys)
    saved.set(text("Decomposition/", key), keys.at(key));
  return plan.mesh_of(saved.decomposition);
}

void SavedTrace::restore(MeshPlan &plan)
{
  if (checkpoint == nullptr || checkpoint->mesh().empty())
    return;
  const std::shared_ptr<const Mesh> mesh = mesh_of(checkpoint->mesh(), plan);
  is_restored = checkpoint->tolerances().size() == 1 ||
                (mesh->degree() >= plan.mesh()->degree() &&
                 !hides_features({plan.survey, plan.target, mesh->degree()}, *mesh));
  if (is_restored)
    plan.go_on_from(*mesh);
}

std::optional<Vector> SavedTrace::take_trace(const Discretisation &discretisation)
{
  if (!std::exchange(is_restored, false))
    return std::nullopt;
  Vector trace(discretisation.unknowns().n_owned(), 0.);
  const auto take = [&](const Record &record)
  {
    // It is only a guess, so a square whose nodes rounding has changed can do without.
    const int square = discretisation.partition().index_of(
        GridId::crossing(discretisation.mesh().grid(), record.id));
    const int first = discretisation.first_unknown(square);
    if (const auto values = WordReader(record.contents).take<Vector>();
        static_cast<int>(values.size()) == discretisation.first_unknown(square + 1) - first)
      std::copy(values.begin(), values.end(), trace.begin() + first);
  };
  return checkpoint->restore_trace(discretisation.owners(), take) ? std::optional(trace)
                                                                  : std::nullopt;
}

void SavedTrace::note(std::shared_ptr<const Mesh> mesh)
{
  latest_mesh = std::move(mesh);
  latest.reset();
  save_if_due();
}

void SavedTrace::note(std::shared_ptr<const Discretisation> discretisation, const Vector &trace)
{
  PDDSPARSE_ASSERT(has_size(trace, discretisation->unknowns().n_owned()));
  latest_mesh = discretisation->subdomains().shared_mesh();
  latest = std::move(discretisation);
  latest_trace = trace;
  save_if_due();
}

void SavedTrace::save_if_due()
{
  is_saved = checkpoint == nullptr || !checkpoint->is_writing();
  if (!is_saved && team.any(checkpoint->seconds_until_due() <= 0))
    save();
}

void SavedTrace::save()
{
  if (is_saved)
    return;
  const auto of_square = [&](const std::size_t square)
  {
    Record record{GridId::of_crossing(latest_mesh->grid(), latest->partition().squares()[square]),
                  {}};
    pack(record.contents, Vector(latest_trace.begin() + latest->first_unknown(square),
                                 latest_trace.begin() + latest->first_unknown(square + 1)));
    return record;
  };
  is_saved = checkpoint->save_mesh(keys_of(*latest_mesh),
                                   latest ? std::optional(Records{latest->n_squares(), of_square})
                                          : std::nullopt);
}
} // namespace PDDSparse::internal
