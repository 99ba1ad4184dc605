// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/shapes.h>
#include <pddsparse/solver/adapters.h>

namespace PDDSparse::internal
{
namespace
{
Field field_of(const Functions<2>::Pointer &function, GivenFields &fields)
{
  std::shared_ptr<CellField> on_mesh;
  if (const auto *given = dynamic_cast<const FieldOnMesh *>(function.get()))
    on_mesh = fields.on_meshes.emplace_back(std::make_shared<CellField>(given->cells));
  const bool is_constant =
      dynamic_cast<const dealii::Functions::ConstantFunction<2> *>(function.get()) != nullptr;

  Field field;
  for (int component = 0; function && component < static_cast<int>(function->n_components);
       ++component)
    field.push_back({[function, on_mesh, component](const Point &point, const OnWall &)
                     {
                       return on_mesh ? on_mesh->value(point, component)
                                      : function->value({point[0], point[1]}, component);
                     },
                     is_constant});
  return field;
}

/// The shape's signed distance is a level set like any other.
ImplicitShape implicit_shape_of(const std::shared_ptr<const Shape<2>> &shape)
{
  const auto [lower, upper] = shape->bounding_box().get_boundary_points();
  const auto level = [shape](const Point &at)
  {
    const dealii::Point<2> point(at[0], at[1]);
    return (shape->contains(point) ? -1 : 1) *
           point.distance(shape->closest_boundary_point(point).point);
  };
  const auto id = [shape](const Point &at) {
    return shape->closest_boundary_point({at[0], at[1]}).id;
  };
  return {"Functions::shape", {{lower[0], lower[1]}, {upper[0], upper[1]}}, {level}, id};
}
} // namespace

double FieldOnMesh::value(const dealii::Point<2> & /*point*/, unsigned /*component*/) const
{
  throw RunError("only a PDDSparse::Solver can evaluate what make_field() returns");
}

GivenFields fields_of(const Functions<2> &functions)
{
  GivenFields fields;
  fields.diffusion = field_of(functions.diffusion, fields);
  fields.drift = field_of(functions.drift, fields);
  fields.reaction = field_of(functions.reaction, fields);
  fields.source = field_of(functions.source, fields);
  fields.boundary_values = field_of(functions.boundary_values, fields);
  fields.exact_solution = field_of(functions.exact_solution, fields);
  for (const auto &[id, function] : functions.boundary_values_by_id)
    if (function)
      fields.boundary_values_by_id[id] = field_of(function, fields);
  fields.flux_boundary = field_of(functions.flux_boundary, fields);
  const auto wall_of = [&](const Functions<2>::FluxWall &wall)
  {
    return FluxWallFields{field_of(wall.flux, fields), field_of(wall.transfer_coefficient, fields)};
  };
  fields.flux_wall = wall_of(functions.flux_wall);
  for (const auto &[id, wall] : functions.flux_walls_by_id)
  {
    if (fields.boundary_values_by_id.count(id) > 0)
      throw InputError("Functions::flux_walls_by_id: the id " + std::to_string(id) +
                       " also has boundary values");
    fields.flux_walls_by_id[id] = wall_of(wall);
  }
  for (const Functions<2>::Material &material : functions.materials)
  {
    if (material.shape && material.level_set)
      throw InputError("Functions::materials: '" + material.name +
                       "' has a shape and a level set; give one of them");
    Field level = field_of(material.level_set, fields);
    if (material.shape)
      level = {{[distance = implicit_shape_of(material.shape).level](
                    const Point &point, const OnWall &) { return distance(point); }}};
    fields.materials.push_back(
        {material.name, level, material.material_id, field_of(material.diffusion, fields),
         field_of(material.drift, fields), field_of(material.reaction, fields),
         field_of(material.source, fields)});
  }
  return fields;
}

GivenFields fields_of(const Functions<2> &functions, const Settings &settings,
                      MPI_Comm communicator)
{
  GivenFields fields = fields_of(functions);
  if (functions.triangulation != nullptr &&
      !(settings.materials.empty() && functions.materials.empty()))
    fields.surfaces = surfaces_of(*functions.triangulation, functions.mapping, Team(communicator));
  return fields;
}

DomainMaker domain_maker_of(const Functions<2> &functions, MPI_Comm communicator)
{
  if (functions.shape && functions.triangulation != nullptr)
    throw InputError("Functions::shape and Functions::triangulation: give one of them");
  if (functions.shape)
    return [shape = functions.shape] { return make_implicit(implicit_shape_of(shape)); };
  if (functions.triangulation == nullptr)
    return {};
  return [arcs = boundary_of(*functions.triangulation, functions.mapping, Team(communicator))]
  { return make_from_arcs("Functions::triangulation", with_straight_runs_joined(arcs)); };
}
} // namespace PDDSparse::internal
