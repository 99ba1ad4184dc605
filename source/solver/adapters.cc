// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/shapes.h>
#include <pddsparse/solver/adapters.h>
#include <pddsparse/solver/function_laws.h>

namespace PDDSparse::internal
{
namespace
{
class FieldMaker
{
public:
  FieldMaker(GivenFields &fields, const bool has_time) : fields(fields), law_of(has_time) {}

  Field operator()(const char *name, const Functions<2>::Pointer &function, const Freedom freedom)
  {
    std::shared_ptr<CellField> on_mesh;
    if (const auto *given = dynamic_cast<const FieldOnMesh *>(function.get()))
      on_mesh = fields.on_meshes.emplace_back(std::make_shared<CellField>(given->cells));
    const bool is_constant =
        dynamic_cast<const dealii::Functions::ConstantFunction<2> *>(function.get()) != nullptr;

    Field field;
    for (int component = 0; function && component < static_cast<int>(function->n_components);
         ++component)
    {
      Component &added = field.emplace_back(
          Component{[function, on_mesh, component](const Point &point, const OnWall &)
                    {
                      return on_mesh ? on_mesh->value(point, component)
                                     : function->value({point[0], point[1]}, component);
                    },
                    is_constant});
      if (const FunctionLaw<2> law = on_mesh || is_constant
                                         ? FunctionLaw<2>()
                                         : law_of(name, function, component, freedom);
          law.function)
        added.law = std::make_shared<const Law>(law.function, law.has_time, law.has_u);
      added = added.at({});
    }
    return field;
  }

private:
  GivenFields &fields;
  LawMaker<2> law_of;
};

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

GivenFields fields_of(const Functions<2> &functions, const bool has_time)
{
  GivenFields fields;
  FieldMaker field_of(fields, has_time);
  fields.diffusion = field_of("diffusion", functions.diffusion, Freedom::time_and_u);
  fields.drift = field_of("drift", functions.drift, Freedom::time);
  fields.reaction = field_of("reaction", functions.reaction, Freedom::time_and_u);
  fields.source = field_of("source", functions.source, Freedom::time_and_u);
  fields.boundary_values = field_of("boundary_values", functions.boundary_values, Freedom::time);
  fields.exact_solution = field_of("exact_solution", functions.exact_solution, Freedom::time);
  fields.capacity = field_of("capacity", functions.capacity, Freedom::time_and_u);
  fields.initial_values = field_of("initial_values", functions.initial_values, Freedom::time);
  for (const auto &[id, function] : functions.boundary_values_by_id)
    if (function)
      fields.boundary_values_by_id[id] = field_of("boundary_values_by_id", function, Freedom::time);
  fields.flux_boundary = field_of("flux_boundary", functions.flux_boundary, Freedom::none);
  const auto wall_of = [&](const Functions<2>::FluxWall &wall)
  {
    return FluxWallFields{
        field_of("flux", wall.flux, Freedom::time_and_u),
        field_of("transfer_coefficient", wall.transfer_coefficient, Freedom::time_and_u)};
  };
  fields.flux_wall = wall_of(functions.flux_wall);
  for (const auto &[id, wall] : functions.flux_walls_by_id)
  {
    if (fields.boundary_values_by_id.count(id) > 0)
      throw InputError("Functions::flux_walls_by_id: the id " + std::to_string(id) +
                       " also has boundary values; give it one or the other");
    fields.flux_walls_by_id[id] = wall_of(wall);
  }
  for (const Functions<2>::Material &material : functions.materials)
  {
    if (material.shape && material.level_set)
      throw InputError("Functions::materials: '" + material.name +
                       "' has a shape and a level set; give one of them");
    Field level = field_of("level_set", material.level_set, Freedom::none);
    if (material.shape)
      level = {{[distance = implicit_shape_of(material.shape).level](
                    const Point &point, const OnWall &) { return distance(point); }}};
    fields.materials.push_back({material.name, level, material.material_id,
                                field_of("diffusion", material.diffusion, Freedom::time_and_u),
                                field_of("drift", material.drift, Freedom::time),
                                field_of("reaction", material.reaction, Freedom::time_and_u),
                                field_of("source", material.source, Freedom::time_and_u),
                                field_of("capacity", material.capacity, Freedom::time_and_u)});
  }
  return fields;
}

GivenFields fields_of(const Functions<2> &functions, const Settings &settings,
                      MPI_Comm communicator)
{
  GivenFields fields = fields_of(functions, settings.time.end > 0);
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
