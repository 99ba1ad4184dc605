// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/solver/adapters.h>
#include <pddsparse/solver/function_laws.h>

namespace PDDSparse::internal
{
namespace
{
class DataMaker
{
public:
  explicit DataMaker(const bool has_time) : law_of(has_time) {}

  space::Data operator()(const char *name, const Functions<3>::Pointer &function,
                         const Freedom freedom)
  {
    space::Data data;
    for (int component = 0; function && component < static_cast<int>(function->n_components);
         ++component)
      if (dynamic_cast<const dealii::Functions::ConstantFunction<3> *>(function.get()) != nullptr)
        data.emplace_back(name, function->value({}, component));
      else if (const FunctionLaw<3> law = law_of(name, function, component, freedom); law.function)
        data.emplace_back(name, law.function, law.has_time, law.has_u);
      else
        data.emplace_back(
            name,
            [function, component](const Point3 &point, double, double)
            { return function->value(to_deal_ii<3>(point), component); },
            false, false);
    return data;
  }

  space::GivenData::FluxWall operator()(const Functions<3>::FluxWall &wall)
  {
    return {(*this)("flux", wall.flux, Freedom::time_and_u),
            (*this)("transfer_coefficient", wall.transfer_coefficient, Freedom::time_and_u)};
  }

private:
  LawMaker<3> law_of;
};

/// A shape's signed distance is a level set like any other.
space::Datum level_of_shape(const std::shared_ptr<const Shape<3>> &shape)
{
  return {"Functions::shape",
          [shape](const Point3 &at, double, double)
          {
            const dealii::Point<3> point = to_deal_ii<3>(at);
            return (shape->contains(point) ? -1 : 1) *
                   point.distance(shape->closest_boundary_point(point).point);
          },
          false, false};
}
} // namespace

space::GivenData fields_of(const Functions<3> &functions, const bool has_time)
{
  if (functions.triangulation != nullptr)
    throw InputError("Functions::triangulation: three dimensions take no meshes; use a Box with "
                     "Cut-outs, or a Shape");
  DataMaker data_of(has_time);
  space::GivenData given;
  given.diffusion = data_of("diffusion", functions.diffusion, Freedom::time_and_u);
  given.drift = data_of("drift", functions.drift, Freedom::time);
  given.reaction = data_of("reaction", functions.reaction, Freedom::time_and_u);
  given.source = data_of("source", functions.source, Freedom::time_and_u);
  given.capacity = data_of("capacity", functions.capacity, Freedom::time_and_u);
  given.boundary_values = data_of("boundary_values", functions.boundary_values, Freedom::time);
  given.flux_boundary = data_of("flux_boundary", functions.flux_boundary, Freedom::none);
  given.initial_values = data_of("initial_values", functions.initial_values, Freedom::time);
  given.exact_solution = data_of("exact_solution", functions.exact_solution, Freedom::time);
  given.flux_wall = data_of(functions.flux_wall);
  for (const auto &[id, function] : functions.boundary_values_by_id)
    given.boundary_values_by_id[id] = data_of("boundary_values_by_id", function, Freedom::time);
  for (const auto &[id, wall] : functions.flux_walls_by_id)
    given.flux_walls_by_id[id] = data_of(wall);
  for (const Functions<3>::Material &material : functions.materials)
  {
    if (material.material_id || (material.shape && material.level_set))
      throw InputError("Functions::materials: in three dimensions give '" + material.name +
                       "' either a level_set or a shape");
    given.materials.push_back({material.name,
                               material.shape
                                   ? space::Data{level_of_shape(material.shape)}
                                   : data_of("level_set", material.level_set, Freedom::none),
                               data_of("diffusion", material.diffusion, Freedom::time_and_u),
                               data_of("drift", material.drift, Freedom::time),
                               data_of("reaction", material.reaction, Freedom::time_and_u),
                               data_of("source", material.source, Freedom::time_and_u),
                               data_of("capacity", material.capacity, Freedom::time_and_u)});
  }
  if (const std::shared_ptr<const Shape<3>> &shape = functions.shape)
  {
    // The box round a shape touches it, which would leave slivers.
    constexpr double margin = 0.03;
    const auto [lower, upper] = shape->bounding_box().get_boundary_points();
    const Box3 box = {from_deal_ii(lower), from_deal_ii(upper)};
    given.shape = {level_of_shape(shape), box.grown(margin * box.diameter()),
                   [shape](const Point3 &at)
                   { return shape->closest_boundary_point(to_deal_ii<3>(at)).id; }};
  }
  return given;
}
} // namespace PDDSparse::internal
