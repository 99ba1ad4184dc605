// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/tensor.h>
#include <pddsparse/base/text.h>
#include <pddsparse/solid/body.h>
#include <pddsparse/solid/surface.h>
#include <pddsparse/solid/symmetric.h>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the largest coordinate or width.
constexpr double rounding_per_size = 1e-12;
constexpr double nudge_per_rounding = 4;
/// Of the diameter: how far outside a typed point may be, and the first step inside from a curved
/// wall.
constexpr double typing_error = 1e-6;
constexpr double least_step_from_level = 1e-9;
constexpr int samples_on_face = 64;
constexpr int halvings_to_wall = 50;

Datum level_from(const Data &given, const std::string &key, const std::string &typed,
                 const Scope &scope)
{
  return given_or_parsed(given, key, typed, scope)[0];
}
} // namespace

Box3 box_of(const std::vector<Settings::Coordinates> &corners)
{
  PDDSPARSE_ASSERT(corners.size() == 2 && corners[0].size() == 3 && corners[1].size() == 3);
  return {{corners[0][0], corners[0][1], corners[0][2]},
          {corners[1][0], corners[1][1], corners[1][2]}};
}

Body::Body(const Settings &settings, const Scope &scope, const GivenData &given)
  : box(given.shape ? given.shape->box : box_of(settings.domain.box))
{
  for (int axis = 0; axis < 3; ++axis)
    rounding = std::max({rounding, rounding_per_size * box.width(axis),
                         rounding_per_size * std::abs(box.centre()[axis]) / 100});
  nudge = nudge_per_rounding * rounding;
  for (const std::vector<Settings::Coordinates> &corners : settings.domain.cut_outs)
  {
    const Box3 &cut_out = cut_outs.emplace_back(box_of(corners));
    for (int axis = 0; axis < 3; ++axis)
      if (std::min(cut_out.upper[axis] - box.lower[axis], box.upper[axis] - cut_out.lower[axis]) <=
          rounding)
        throw InputError(text("Domain/Cut-outs: the one from ", point_text(cut_out.lower),
                              " takes nothing out of the Box; move it, or leave it out"));
  }

  if (given.shape)
  {
    level = given.shape->level;
    id_of_level = given.shape->id;
    has_own_ids = true;
  }
  else if (settings.domain.shape == Settings::Shape::level_set)
  {
    level = level_from({}, "Domain/Level set", settings.domain.level_set, scope);
    id_of_level = [id = level_reaches_box() ? n_faces + static_cast<int>(cut_outs.size())
                                            : 0](const Point3 &) { return id; };
  }
  add_materials(settings, scope, given);
}

void Body::add_materials(const Settings &settings, const Scope &scope, const GivenData &given)
{
  for (const Settings::Material &material : settings.materials)
  {
    const std::string section = "Material " + material.name;
    if (!material.tag.empty())
      throw InputError(section +
                       "/Tag: three dimensions take no meshes; give a Box or a Level set");
    if (!material.box.empty() && !material.level_set.empty())
      throw InputError(section + ": give one of Box and Level set, and not both");
    materials.push_back(
        {material.name, material.box.empty() ? std::nullopt : std::optional(box_of(material.box)),
         material.level_set.empty()
             ? std::nullopt
             : std::optional(level_from({}, section + "/Level set", material.level_set, scope))});
  }
  for (const GivenData::Material &material : given.materials)
  {
    auto own = std::find_if(materials.begin(), materials.end(),
                            [&](const Material &known) { return known.name == material.name; });
    own = own == materials.end() ? materials.insert(own, {material.name, {}, {}}) : own;
    if (!material.level.empty())
      *own = {material.name,
              {},
              level_from(material.level, "Material " + material.name + "/Level set", "", scope)};
  }
  for (const Material &material : materials)
    if (!material.box && !material.level)
      throw InputError("Material " + material.name +
                       ": give a Box or a Level set, to say where it is");
}

bool Body::level_reaches_box() const
{
  std::vector<Point3> points;
  for (int face = 0; face < n_faces; ++face)
    for_each_index({},
                   shifted({samples_on_face + 1, samples_on_face + 1, samples_on_face + 1},
                           face / 2, -samples_on_face),
                   [&](const Index3 &i)
                   {
                     points.push_back(
                         face_of(box.grown(nudge), face)
                             .at({1. * i[0] / samples_on_face, 1. * i[1] / samples_on_face,
                                  1. * i[2] / samples_on_face}));
                   });
  const Vector values = level->raw_values({points});
  return std::any_of(values.begin(), values.end(), [](const double value) { return value < 0; });
}

bool Body::holds(const Point3 &point) const
{
  // Cut-outs that touch leave nothing between them.
  return box.holds_inside(point) &&
         std::none_of(cut_outs.begin(), cut_outs.end(),
                      [&](const Box3 &cut_out)
                      { return cut_out.grown(rounding).holds_inside(point); }) &&
         (!level || level->at(point) < 0);
}

bool Body::may_reach(const Box3 &part) const
{
  return std::none_of(cut_outs.begin(), cut_outs.end(),
                      [&](const Box3 &cut_out)
                      { return cut_out.grown(-nudge).holds_inside(part.centre()); }) &&
         (!level || !(Surface::bounds_of(*level, part).value.lower() >= 0));
}

int Body::material_at(const Point3 &point) const
{
  auto number = static_cast<int>(materials.size());
  const auto has_point = [&](const Material &material)
  { return material.box ? distance(*material.box, point) == 0 : material.level->at(point) < 0; };
  while (number > 0 && !has_point(materials[number - 1]))
    --number;
  return number;
}

int Body::wall_id(const Point3 &point, const Point3 &step) const
{
  const Point3 outside = moved(point, 1, step);
  if (has_own_ids && cut_outs.empty())
    return id_of_level(point);
  for (int axis = 0; axis < 3; ++axis)
    if (outside[axis] <= box.lower[axis] || outside[axis] >= box.upper[axis])
      return 2 * axis + (outside[axis] >= box.upper[axis] ? 1 : 0);
  for (std::size_t k = 0; k < cut_outs.size(); ++k)
    if (cut_outs[k].grown(rounding).holds_inside(outside))
      return n_faces + static_cast<int>(k);
  PDDSPARSE_ASSERT(id_of_level != nullptr);
  return id_of_level(point);
}

std::string Body::wall_name(const int id) const
{
  if (has_own_ids || !is_index(id, n_faces + cut_outs.size()) ||
      (level && id == id_of_level(box.centre())))
    return "";
  return id < n_faces ? text("-+"[id % 2], "xyz"[id / 2]) : text("cut-out ", id - n_faces);
}

std::optional<Point3> Body::point_inside_near(const Point3 &point, const double reach) const
{
  std::vector<Point3> directions;
  for_each_index({-1, -1, -1}, {2, 2, 2},
                 [&](const Index3 &i)
                 {
                   if (i != Index3{})
                     directions.push_back(normalised({1. * i[0], 1. * i[1], 1. * i[2]}));
                 });
  const double least = std::max(2 * nudge, level ? least_step_from_level * box.diameter() : 0);
  if (holds(point))
    return point;
  if (distance(box, point) > 0)
    directions.push_back(normalised(moved(box.clamped(point), -1, point)));
  if (level)
  {
    Point3 downhill{};
    for (int axis = 0; axis < 3; ++axis)
      downhill[axis] = -level->derivatives(axis, {{point}}, box.diameter())[0];
    directions.push_back(normalised(downhill));
  }

  const double most = reach + typing_error * box.diameter();
  for (double radius = least; radius < 2 * most; radius *= 2)
  {
    double shortest = HUGE_VAL;
    std::optional<Point3> nearest;
    for (const Point3 &direction : directions)
    {
      Interval way = {0, std::min(radius, most)};
      if (!holds(moved(point, way.to, direction)))
        continue;
      for (int k = 0; k < halvings_to_wall && way.to - way.from > least; ++k)
        (holds(moved(point, (way.from + way.to) / 2, direction)) ? way.to : way.from) =
            (way.from + way.to) / 2;
      if (way.to < shortest)
        std::tie(shortest, nearest) = std::pair(way.to, moved(point, way.to, direction));
    }
    if (nearest)
      return nearest;
  }
  return std::nullopt;
}
} // namespace PDDSparse::internal::space
