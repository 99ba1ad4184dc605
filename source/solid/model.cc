// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/solid/model.h>

namespace PDDSparse::internal::space
{
namespace
{
Datum one_datum(const Data &given, const std::string &key, const std::string &typed,
                const Scope &scope, const WallVariables variables = WallVariables::none)
{
  return given_or_parsed(given, key, typed, scope, {1}, variables)[0];
}

Model::Walls walls_of(const Settings::Problem &typed, const Scope &scope, const GivenData &given)
{
  constexpr WallVariables all = WallVariables::id_and_normal;
  Datum is_flux =
      one_datum(given.flux_boundary, "Problem/Flux boundary", typed.flux_boundary, scope, all);
  return {std::move(is_flux),
          one_datum(given.boundary_values, "Problem/Boundary values", typed.boundary_values, scope,
                    WallVariables::id),
          given_or_parsed(given.flux_wall.flux, "Problem/Flux", typed.flux, scope,
                          given.flux_wall.flux.empty() ? std::vector<std::size_t>{1}
                                                       : std::vector<std::size_t>{1, 3},
                          all),
          one_datum(given.flux_wall.transfer, "Problem/Transfer coefficient",
                    typed.transfer_coefficient, scope, all)};
}

bool may_jump(const Datum &datum)
{
  using expression::Operation;
  return datum.formula &&
         (datum.formula->has_steps() || datum.formula->has(Operation::less) ||
          datum.formula->has(Operation::less_equal) || datum.formula->has(Operation::floor));
}

Layout::Need need_of(const Model::Entry &entry, const Body &body)
{
  if (entry.role == Laws::diffusion)
    return Layout::Need::cubes;
  // No lines follow the rim of a heated disc on a flat wall, but a surface through the body does.
  const bool has_rim = entry.role != Laws::boundary_values && !body.level && may_jump(*entry.datum);
  return Laws::is_on_walls(entry.role) && !has_rim ? Layout::Need::cells_on_walls
                                                   : Layout::Need::cells;
}

/// The outward part of a vector, or the one value.
Vector outward_part(const Data &data, const Places &places,
                    const std::function<Vector(const Datum &)> &values_of)
{
  if (data.size() == 1)
    return values_of(data[0]);
  Vector result(places.points.size(), 0.);
  for (int axis = 0; axis < 3; ++axis)
  {
    const Vector values = values_of(data[axis]);
    for (std::size_t q = 0; q < result.size(); ++q)
      result[q] += values[q] * (*places.normals)[q][axis];
  }
  return result;
}
} // namespace

Vector Model::Walls::flux_at(const Places &places) const
{
  return outward_part(flux, places, [&](const Datum &datum) { return datum.values(places); });
}

Vector Model::Walls::flux_slopes(const Places &places) const
{
  return outward_part(flux, places, [&](const Datum &datum) { return datum.slopes(places); });
}

Vector Model::Walls::transfer_at(const Places &places) const
{
  Vector result = transfer.values(places);
  for (std::size_t q = 0; q < result.size() && !transfer.has_u; ++q)
    if (result[q] < 0)
      transfer.refuse(places, q, "is negative, and alpha must not be");
  return result;
}

Model::Model(const Settings &settings, const Scope &scope, const GivenData &given)
  : has_time(settings.time.end > 0), body(settings, scope, given), layout(body),
    usual_walls(walls_of(settings.problem, scope, given))
{
  add_media(settings, scope, given);
  for (const auto &[id, values] : given.boundary_values_by_id)
    walls_by_id.try_emplace(id, usual_walls).first->second.values =
        one_datum(values, "Problem/Boundary values", "", scope);
  for (const auto &[id, wall] : given.flux_walls_by_id)
  {
    Walls &own = walls_by_id.try_emplace(id, usual_walls).first->second;
    own = {Datum(own.is_flux.key, 1.), own.values,
           given_or_parsed(wall.flux, "Problem/Flux", "0", scope, {1, 3}),
           one_datum(wall.transfer, own.transfer.key, "0", scope)};
  }
  const Settings::Problem &typed = settings.problem;
  if (has_time || !given.initial_values.empty() ||
      trimmed(typed.initial_values) != Settings::Problem().initial_values)
    initial_values =
        one_datum(given.initial_values, "Problem/Initial values", typed.initial_values, scope);
  if (!given.exact_solution.empty() || !trimmed(typed.exact_solution).empty())
    exact_solution =
        one_datum(given.exact_solution, "Problem/Exact solution", typed.exact_solution, scope);

  layout.add(usual_walls.is_flux, Layout::Need::cubes_on_walls);
  for (const Entry &entry : entries())
    if (entry.role != Laws::capacity || has_time)
      layout.add(*entry.datum, need_of(entry, body));
  if (has_time)
    layout.add(*initial_values, Layout::Need::cells);
  wells = Wells(typed.point_sources, scope, body, layout, media);
  for (const Wells::Well &well : wells.all())
    layout.add_lines_through(well.at);

  for (const Entry &entry : entries())
  {
    nonlinear = nonlinear || (entry.datum->has_u && (entry.role != Laws::capacity || has_time));
    bool &has_time_there = Laws::is_of_operator(entry.role) ? timed_operator : timed_load;
    has_time_there = has_time_there || entry.datum->has_time;
  }
  if (media[0].is_generator)
    check_generator_form();
}

void Model::add_media(const Settings &settings, const Scope &scope, const GivenData &given)
{
  const Settings::Problem &typed = settings.problem;
  // The default is that of the plane.
  const std::string drift = typed.drift == Settings::Problem().drift ? "0; 0; 0" : typed.drift;
  media.push_back(
      {given_or_parsed(given.diffusion, "Problem/Diffusion", typed.diffusion, scope, {1, 6}),
       given_or_parsed(given.drift, "Problem/Drift", drift, scope, {3}),
       one_datum(given.reaction, "Problem/Reaction", typed.reaction, scope),
       one_datum(given.source, "Problem/Source", typed.source, scope),
       one_datum(given.capacity, "Problem/Capacity", typed.capacity, scope),
       typed.form == Settings::Form::generator, body.box.diameter()});
  for (std::size_t k = 0; k < body.materials.size(); ++k)
  {
    const std::string &name = body.materials[k].name;
    const Settings::Material keys =
        k < settings.materials.size() ? settings.materials[k] : Settings::Material{name};
    const auto named =
        std::find_if(given.materials.begin(), given.materials.end(),
                     [&](const GivenData::Material &material) { return material.name == name; });
    const GivenData::Material functions =
        named != given.materials.end() ? *named : GivenData::Material();
    const auto own = [&](const char *key, const Data &function,
                         const std::optional<std::string> &formula, const Data &usual,
                         const std::vector<std::size_t> &sizes = {1})
    {
      return function.empty() && !formula
                 ? usual
                 : given_or_parsed(function, "Material " + name + "/" + key, formula.value_or(""),
                                   scope, sizes);
    };
    const Medium rest = media[0];
    media.push_back({own("Diffusion", functions.diffusion, keys.diffusion, rest.diffusion, {1, 6}),
                     own("Drift", functions.drift, keys.drift, rest.drift, {3}),
                     own("Reaction", functions.reaction, keys.reaction, {rest.reaction})[0],
                     own("Source", functions.source, keys.source, {rest.source})[0],
                     own("Capacity", functions.capacity, keys.capacity, {rest.capacity})[0],
                     rest.is_generator, rest.length});
  }
}

void Model::check_generator_form() const
{

  for (const Medium &medium : media)
    for (const Datum &datum : medium.diffusion)
      if (datum.key != media[0].diffusion[0].key || may_jump(datum))
        throw InputError(datum.key + ": in generator form A must not jump; use Form = divergence");
}

bool Model::is_flux_wall(const Places &places) const
{
  const Datum &datum = walls(places.id).is_flux;
  const Vector values = datum.values(places);
  for (std::size_t q = 1; q < values.size(); ++q)
    if ((values[q] != 0) != (values[0] != 0))
      throw InputError(text(datum.key, ": it changes within a wall, near ",
                            point_text(places.points[q]),
                            ". In three dimensions a flux wall must end where the id changes, or "
                            "where a formula compares x, y or z with a number"));
  return values.at(0) != 0;
}

std::vector<Model::Entry> Model::entries() const
{
  std::vector<Entry> all;
  const auto add_each = [&](const Data &data, const Laws::Role role, const int material)
  {
    for (const Datum &datum : data)
      all.push_back({&datum, role, material});
  };
  for (int k = 0; k < static_cast<int>(media.size()); ++k)
  {
    add_each(media[k].diffusion, Laws::diffusion, k);
    add_each(media[k].drift, Laws::drift, k);
    all.insert(all.end(), {{&media[k].reaction, Laws::reaction, k},
                           {&media[k].source, Laws::source, k},
                           {&media[k].capacity, Laws::capacity, k}});
  }
  std::vector<const Walls *> kinds = {&usual_walls};
  for (const auto &own : walls_by_id)
    kinds.push_back(&own.second);
  for (const Walls *own : kinds)
  {
    add_each(own->flux, Laws::flux, 0);
    all.insert(all.end(),
               {{&own->transfer, Laws::transfer, 0}, {&own->values, Laws::boundary_values, 0}});
  }
  for (const Wells::Well &well : wells.all())
    all.push_back({&well.rate, Laws::wells, 0});
  return all;
}

bool Model::is_self_adjoint() const
{
  return std::none_of(media.begin(), media.end(),
                      [](const Medium &medium)
                      { return medium.has_drift() || medium.diffusion_has_u(); });
}
} // namespace PDDSparse::internal::space
