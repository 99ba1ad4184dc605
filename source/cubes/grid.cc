// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/cubes/grid.h>
#include <pddsparse/solid/survey.h>

namespace PDDSparse::internal::space
{
namespace
{
/// Whether the octants whose bits are set hang together by their faces.
bool hang_together(const unsigned octants)
{
  unsigned reached = octants & (~octants + 1);
  for (int round = 0; round < 8; ++round)
    for (unsigned octant = 0; octant < 8; ++octant)
      for (unsigned bit = 1; bit < 8 && (reached >> octant & 1U) == 1; bit *= 2)
        reached |= octants & 1U << (octant ^ bit);
  return reached == octants;
}
} // namespace

Grid::Grid(const Model &model, Mesh given, const Team &team)
  : model(model), mesh(std::move(given)), team(team), curve(mesh.n_cubes())
{
  team.collectively(
      [&]
      {
        for_each_index({}, mesh.n_cubes(),
                       [&](const Index3 &cube)
                       {
                         activity.push_back(model.is_curved()
                                                ? model.body.may_reach(mesh.box_of(cube))
                                                : model.body.holds(mesh.box_of(cube).centre()));
                       });
        n_active = static_cast<double>(std::count(activity.begin(), activity.end(), true));
        if (!model.is_curved() && n_active < size_of(mesh.n_cubes()))
          check_contacts();
      });
  std::vector<Curve<3>::Weight> weights;
  if (team.n_ranks() > 1 && mesh.lines != mesh.planes)
    weights.emplace_back(
        [&](const Index3 &cube)
        {
          return static_cast<unsigned>(
                     size_of({static_cast<int>(mesh.lines_of(0, cube[0]).size()) - 1,
                              static_cast<int>(mesh.lines_of(1, cube[1]).size()) - 1,
                              static_cast<int>(mesh.lines_of(2, cube[2]).size()) - 1})) *
                 10;
        });
  owned = curve.distribute(
      team, [&](const Index3 &cube) { return is_active(cube); },
      team.n_ranks() == 1 || n_active == size_of(mesh.n_cubes()), weights);
}

void Grid::check_contacts() const
{
  // The octants on one side of a vertex are the cubes round an edge.
  constexpr std::array<unsigned, 4> round_vertex_and_edges = {0xff, 0xaa, 0xcc, 0xf0};
  for_each_index({}, Entity{mesh.n_cubes(), 0}.end_of_cubes(),
                 [&](const Index3 &vertex)
                 {
                   unsigned octants = 0;
                   for (int k = 0; k < 8; ++k)
                     octants |= is_active({vertex[0] - 1 + (k & 1), vertex[1] - 1 + (k >> 1 & 1),
                                           vertex[2] - 1 + (k >> 2)})
                                    ? 1U << k
                                    : 0;
                   for (const unsigned mask : round_vertex_and_edges)
                     if (!hang_together(octants & mask))
                       throw InputError(text(
                           model.body.cut_outs.empty() ? "Domain/Level set" : "Domain/Cut-outs",
                           ": two parts of the domain touch only along an edge or at a corner, at ",
                           point_text(Point3{mesh.planes[0][vertex[0]], mesh.planes[1][vertex[1]],
                                             mesh.planes[2][vertex[2]]}),
                           "; let them overlap, or part them"));
                 });
}

int Grid::index_of(const Index3 &cube) const
{
  if (!is_active(cube))
    return -1;
  const auto found = std::lower_bound(owned.begin(), owned.end(), curve.position(cube),
                                      [&](const Index3 &own, const std::uint64_t position)
                                      { return curve.position(own) < position; });
  return found != owned.end() && *found == cube ? static_cast<int>(found - owned.begin()) : -1;
}

Side Grid::side_of(const Index3 &cube, const int face) const
{
  PDDSPARSE_ASSERT(is_active(cube) && !model.is_curved());
  if (is_active(beyond(cube, face)))
    return {Side::shared};
  const Point3 middle = face_of(mesh.box_of(cube), face).centre();
  const int id =
      model.body.wall_id(middle, moved(Point3{}, model.body.nudge, outward_normal(face)));
  return {WallPoint{middle, outward_normal(face), id, false, 0}.value_of(model.walls(id).is_flux, 0,
                                                                         0) != 0
              ? Side::flux
              : Side::held,
          id};
}

bool Grid::is_held(const Entity &entity) const
{
  bool found = false;
  for_each_index(entity.first_cube(), entity.end_of_cubes(),
                 [&](const Index3 &cube)
                 {
                   for (int axis = 0; axis < 3 && !found && is_active(cube); ++axis)
                     found = !entity.extends_along(axis) &&
                             side_of(cube, 2 * axis + entity.vertex[axis] - cube[axis]).kind ==
                                 Side::held;
                 });
  return found;
}

double Grid::hat(const Index3 &vertex, const Entity &entity, const Point3 &point) const
{
  double value = 1;
  for (int axis = 0; axis < 3; ++axis)
    if (const Vector &planes = mesh.planes[axis]; entity.extends_along(axis))
      value *= 1 - std::abs(point[axis] - planes[vertex[axis]]) /
                       (planes[entity.vertex[axis] + 1] - planes[entity.vertex[axis]]);
  return value;
}

Index3 Grid::owner_of(const Entity &entity) const
{
  Index3 last = entity.vertex;
  if (!is_active(last))
    for_each_index(entity.first_cube(), entity.end_of_cubes(),
                   [&](const Index3 &cube) { last = is_active(cube) ? cube : last; });
  PDDSPARSE_DEBUG_ASSERT(is_active(last));
  return last;
}

std::uint64_t Grid::id_of(const Entity &entity, const int ordinal) const
{
  PDDSPARSE_DEBUG_ASSERT(is_index(ordinal, n_ordinals));
  std::uint64_t number = 0;
  for (int axis = 2; axis >= 0; --axis)
    number = number * mesh.planes[axis].size() + entity.vertex[axis];
  return (number * 8 + entity.axes) * n_ordinals + ordinal;
}

Entity Grid::entity_of(const std::uint64_t id) const
{
  Entity entity{{}, static_cast<int>(id / n_ordinals % 8)};
  std::uint64_t number = id / n_ordinals / 8;
  for (int axis = 0; axis < 3; number /= mesh.planes[axis++].size())
    entity.vertex[axis] = static_cast<int>(number % mesh.planes[axis].size());
  return entity;
}

Owners Grid::owners() const
{
  return {&team,
          [this](const std::uint64_t id)
          { return team.n_ranks() == 1 ? 0 : rank_of(owner_of(entity_of(id))); },
          n_active};
}
} // namespace PDDSparse::internal::space
