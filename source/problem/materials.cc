// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/shapes.h>
#include <pddsparse/problem/materials.h>
#include <pddsparse/settings/keys.h>

#include <algorithm>

namespace PDDSparse::internal
{
namespace
{
Field field_of_term(const DataGraph::Term term, const std::string &section, const Field &given,
                    const std::string &typed, const Scope &scope)
{
  using Sizes = std::vector<std::size_t>;
  if (term == DataGraph::Term::capacity && !scope.has_time)
    return parse_field(section + "/Capacity", "1", scope);
  return given_or_parsed(given, section + "/" + key_of(term), typed, scope,
                         term == DataGraph::Term::diffusion
                             ? Sizes{1, 3}
                             : Sizes{term == DataGraph::Term::drift ? 2U : 1U});
}

std::shared_ptr<const Domain> outline_of_tag(const std::string &key, const std::string &typed,
                                             const Surfaces &surfaces)
{
  if (surfaces.outlines.empty())
    throw InputError(key + ": it needs a Mesh file with physical surfaces, or a triangulation; "
                           "place the material by Box, Vertices or Level set");
  const std::string tag = unquoted(typed);
  std::vector<std::string> known;
  for (const auto &[number, arcs] : surfaces.outlines)
  {
    bool is_meant = surfaces.by_name.count(tag) == 0 && to_number(tag) == number;
    known.push_back(std::to_string(number));
    for (const auto &[name, own] : surfaces.by_name)
      if (own == number)
      {
        is_meant = is_meant || name == tag ||
                   (surfaces.by_name.count(tag) == 0 && folded(name) == folded(tag));
        known.back() += " (" + name + ")";
      }
    if (is_meant)
      return make_from_arcs(key, with_straight_runs_joined(arcs));
  }
  constexpr std::size_t most_listed = 20;
  if (known.size() > most_listed)
    known.erase(known.begin() + most_listed, known.end());
  throw InputError(text(key, ": the mesh has no surface '", tag, "'; it has ", joined(known, ", "),
                        known.size() < surfaces.outlines.size() ? ", and more" : ""));
}

void place(const Settings::Material &typed, const GivenMaterial &given, const Scope &scope,
           Material &material)
{
  const std::string section = "Material " + material.name;
  const std::array<bool, 6> is_set = {!typed.box.empty(),       !typed.vertices.empty(),
                                      !typed.level_set.empty(), !typed.tag.empty(),
                                      !given.level.empty(),     given.material_id.has_value()};
  if (const auto count = std::count(is_set.begin(), is_set.end(), true); count != 1)
    throw InputError(text(section, count == 0 ? ": it is nowhere" : ": it is placed more than once",
                          "; set one of Box, Vertices, Level set and Tag"));
  if (!typed.box.empty())
  {
    material.key = section + "/Box";
    material.outline =
        make_rectangle({{typed.box[0][0], typed.box[0][1]}, {typed.box[1][0], typed.box[1][1]}});
  }
  else if (!typed.vertices.empty())
  {
    material.key = section + "/Vertices";
    material.outline = make_polygon(typed.vertices, material.key);
  }
  else if (!typed.tag.empty() || given.material_id)
  {
    material.key = section + "/Tag";
    material.outline = outline_of_tag(
        material.key, given.material_id ? std::to_string(*given.material_id) : typed.tag,
        scope.surfaces);
  }
  else
  {
    material.key = section + "/Level set";
    material.level = given_or_parsed(given.level, material.key, typed.level_set, scope)[0];
  }
}

Material make_material(const Settings::Material &typed, const GivenMaterial &given,
                       const Scope &scope)
{
  Material material;
  material.name = typed.name;
  place(typed, given, scope, material);
  const std::array formulas = {&typed.diffusion, &typed.drift, &typed.reaction, &typed.source,
                               &typed.capacity};
  const std::array functions = {&given.diffusion, &given.drift, &given.reaction, &given.source,
                                &given.capacity};
  for (std::size_t k = 0; k < Terms::all.size(); ++k)
    if (formulas[k]->has_value() || !functions[k]->empty())
      material.terms.fields[k] = field_of_term(Terms::all[k], "Material " + material.name,
                                               *functions[k], formulas[k]->value_or(""), scope);
  return material;
}
} // namespace

const char *key_of(const DataGraph::Term term)
{
  return std::array{"Diffusion", "Drift", "Reaction", "Source", "Capacity"}.at(
      static_cast<int>(term));
}

Field field_of_problem(const DataGraph::Term term, const Settings::Problem &settings,
                       const Scope &scope, const GivenFields &given)
{
  const auto index = static_cast<int>(term);
  return field_of_term(
      term, "Problem",
      *std::array{&given.diffusion, &given.drift, &given.reaction, &given.source, &given.capacity}
           .at(index),
      *std::array{&settings.diffusion, &settings.drift, &settings.reaction, &settings.source,
                  &settings.capacity}
           .at(index),
      scope);
}

bool Terms::has_steps() const
{
  for (const Field &field : fields)
    for (const Component &component : field)
      if (component.expression && typed_formula(component)->has_steps())
        return true;
  return false;
}

bool Material::contains(const Point &point) const
{
  if (outline)
    return distance(outline->bounding_box(), point) == 0 && outline->contains(point);
  return level.value(point, {}) < 0;
}

std::vector<Material> make_materials(const Settings &settings, const Scope &scope,
                                     const GivenFields &given)
{
  std::vector<std::pair<Settings::Material, const GivenMaterial *>> all;
  const GivenMaterial nothing;
  for (const Settings::Material &typed : settings.materials)
    all.emplace_back(typed, &nothing);
  for (const GivenMaterial &own : given.materials)
  {
    const std::string name = own.name.empty() ? std::to_string(all.size() + 1) : own.name;
    const auto same =
        std::find_if(all.begin(), all.end(),
                     [&](const auto &entry) { return folded(entry.first.name) == folded(name); });
    if (same == all.end())
      all.push_back({{name}, &own});
    else if (std::exchange(same->second, &own) != &nothing)
      throw InputError("Functions::materials: two have the name '" + name + "'; rename one");
  }
  std::vector<Material> materials;
  materials.reserve(all.size());
  Settings named;
  for (const auto &entry : all)
    named.materials.push_back(entry.first);
  check_section_names(named);
  for (const auto &[typed, functions] : all)
    materials.push_back(make_material(typed, *functions, scope));
  return materials;
}
} // namespace PDDSparse::internal
