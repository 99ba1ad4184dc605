// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/tensor_element.h>
#include <pddsparse/one_pass/cube_knots.h>
#include <pddsparse/one_pass/one_pass.h>
#include <pddsparse/space/patch_matrices.h>

namespace PDDSparse::internal::space
{
namespace
{

// All were fitted to the iterations of the problems in the tests.
/// A core is this share of the lesser width that its knot stands for, and a span of the greater.
constexpr double cube_core_per_width = 0.28;
constexpr double span_per_width = 0.5;
/// Waves shorter than the knot's depth are left to `short_waves`.
constexpr double cube_core_per_depth = 0.4;

/// The polynomials of a cut face are far from point loads, so its paths give only the smooth part
/// of an error.
constexpr double cut_widths_per_spacing = 6;

/// Up to so many cubes, every rank factorises the coarse problem.
constexpr double most_direct_cubes = 1000;
constexpr double most_factorised_in_space = 6000;
constexpr std::size_t most_knots_of_small_cube = 400;
constexpr int sweeps_beside_iterations = 2;

KnotSet::Traits traits_of(const Linearisation &system)
{
  const Model &model = system.grid().model;
  const auto has_branches = [](const Datum &datum)
  { return datum.formula && datum.formula->has_branches(); };
  const bool has_zones =
      model.media.size() > 1 ||
      std::any_of(model.media[0].diffusion.begin(), model.media[0].diffusion.end(), has_branches);
  bool has_held_nodes = false;
  std::size_t most_knots = 0;
  for (std::size_t cube = 0; cube < system.n_parts(); ++cube)
  {
    has_held_nodes = has_held_nodes || !system.space()[cube].held.empty();
    most_knots = std::max(most_knots, system.space()[cube].knot_dofs.size());
  }
  return {true,
          has_zones,
          !system.team().any(has_held_nodes) || has_zones,
          false,
          paths_in_space,
          most_factorised_in_space,
          system.team().any(most_knots > most_knots_of_small_cube),
          system.iterates() ? sweeps_beside_iterations : 1};
}
} // namespace

CubeKnots::CubeKnots(const Linearisation &system)
  : sketches(system), unknowns(&system), all(n_owned()), own_traits(traits_of(system))
{
  for (int axis = 0; axis < 3; ++axis)
    for (int strip = 0; strip < grid().mesh.n_strips(axis); ++strip)
      n_cells[axis].push_back(static_cast<int>(grid().mesh.lines_of(axis, strip).size()) - 1);
  const Vector at_knots = conductivities();
  system.team().for_each(system.n_parts(),
                         [&](const std::size_t cube) { describe(cube, at_knots); });
  index_from(0);
  add_ghosts();
}

Vector CubeKnots::conductivities() const
{
  const Pieces own = unknowns->for_each(
      Pieces(unknowns->n_parts()),
      [&](const std::size_t cube, const Vector &)
      {
        if (unknowns->is_continuous())
          return unknowns->stiffnesses(cube);
        Vector values;
        for (const NodeGroup &group : unknowns->space()[cube].knots)
          for (const Point3 &point : unknowns->space()[cube].nodes_of(group).points)
            values.push_back(sketches.conductivity(cube, group.material, point));
        return values;
      });
  Vector sums = unknowns->unknowns().summed(own);
  const Vector counts = unknowns->unknowns().summed(unknowns->for_each(
      own, [](std::size_t, const Vector &values) { return Vector(values.size(), 1.); }));
  std::transform(sums.begin(), sums.end(), counts.begin(), sums.begin(), std::divides<>());
  return sums;
}

double CubeKnots::depth(const int axis, const int plane) const
{
  const Vector &lines = grid().mesh.lines[axis];
  const auto line = std::lower_bound(lines.begin(), lines.end(), grid().mesh.planes[axis][plane]);
  const int degree = unknowns->space().degree;
  return (*(line + 1 == lines.end() ? line : line + 1) -
          *(line == lines.begin() ? line : line - 1)) /
         (degree * (degree + 1));
}

void CubeKnots::describe(const std::size_t cube, const Vector &conductivities)
{
  const Space &space = unknowns->space();
  const SketchCell &mean = sketches.own[cube].mean;
  const auto *tensor = dynamic_cast<const TensorElement *>(&space[cube]);
  int knot = space.first_knot(cube);
  for (const NodeGroup &group : space[cube].knots)
  {
    if (!space.owns(cube, group))
      continue;
    const Rule nodes = space[cube].nodes_of(group);
    Point3 depths{};
    for (int axis = 0; axis < 3; ++axis)
      depths[axis] =
          group.entity.extends_along(axis) ? HUGE_VAL : depth(axis, group.entity.vertex[axis]);
    for (std::size_t k = 0; k < nodes.points.size(); ++k, ++knot)
    {
      Point3 widths = depths;
      for (int axis = 0, rest = group.dofs[k]; axis < 3;
           rest /= tensor != nullptr ? tensor->n_nodes[axis] : 1, ++axis)
        if (group.entity.extends_along(axis))
          widths[axis] =
              tensor != nullptr
                  ? tensor->axes[axis]->widths[rest % tensor->n_nodes[axis]]
                  : cut_widths_per_spacing * std::sqrt(std::abs(nodes.measure()) /
                                                       static_cast<double>(nodes.points.size()));
      // It stands for a rectangle on each plane that it lies on.
      double area = 0;
      Point largest = {0, 0};
      double least_depth = HUGE_VAL;
      const auto in_metric = [&](const int axis) {
        return widths[axis % 3] * std::sqrt(mean.conductivity / mean.diffusion(axis % 3, axis % 3));
      };
      for (int axis = 0; axis < 3; ++axis)
        if (!group.entity.extends_along(axis))
        {
          area += widths[(axis + 1) % 3] * widths[(axis + 2) % 3];
          least_depth = std::min(least_depth, in_metric(axis));
          if (const Point sides = {in_metric(axis + 1), in_metric(axis + 2)};
              sides[0] * sides[1] > largest[0] * largest[1])
            largest = {std::min(sides[0], sides[1]), std::max(sides[0], sides[1])};
        }
      all[knot] = {space.owned_id(knot),
                   nodes.points[k],
                   conductivities[knot],
                   static_cast<float>(area),
                   static_cast<float>(cube_core_per_width * largest[0]),
                   static_cast<float>(cube_core_per_depth * least_depth),
                   static_cast<float>(
                       std::max(span_per_width * largest[1], cube_core_per_depth * least_depth))};
    }
  }
}

void CubeKnots::index_from(const int first)
{
  for (int knot = first, end = first; knot < size(); knot = end)
  {
    while (end < size() && all[end].id == all[knot].id + (end - knot))
      ++end;
    PDDSPARSE_ASSERT(all[knot].id % Grid::n_ordinals == 0);
    ranges[all[knot].id] = {knot, end};
  }
}

void CubeKnots::add_ghosts()
{
  const Team &team = unknowns->team();
  const Owners owners = grid().owners();
  std::set<std::uint64_t> wanted;
  const auto want = [&](const Sketch &sketch)
  {
    std::copy_if(sketch.entities.begin(), sketch.entities.end(),
                 std::inserter(wanted, wanted.end()),
                 [&](const std::uint64_t id) { return ranges.count(id) == 0; });
  };
  std::for_each(sketches.own.begin(), sketches.own.end(), want);
  for (const auto &sketch : sketches.foreign)
    want(sketch.second);
  std::map<int, Words> questions;
  for (const std::uint64_t id : wanted)
    questions[owners.rank_of(id)].push_back(id);

  std::map<int, Words> answers;
  for (const auto &[asker, ids] : team.exchange(questions))
  {
    std::vector<CubeKnot> found;
    for (const std::uint64_t id : ids)
      found.insert(found.end(), all.begin() + ranges.at(id).first, all.begin() + ranges.at(id).end);
    pack(answers[asker], found);
  }
  std::vector<Halo::Ghost> copies;
  for (const auto &[owner, message] : team.exchange(answers))
    for (const CubeKnot &knot : WordReader(message).take<std::vector<CubeKnot>>())
    {
      all.push_back(knot);
      copies.push_back({knot.id, owner});
    }
  index_from(n_owned());
  ghosts.emplace(team, n_owned(), copies, [&](const std::uint64_t id) { return index_of(id); });
}

KnotRange CubeKnots::on(const Entity &entity) const
{
  const auto entry = ranges.find(grid().id_of(entity));
  return entry == ranges.end() ? KnotRange() : entry->second;
}

std::vector<int> CubeKnots::on_closure_of(const Entity &entity) const
{
  Index3 n{};
  Index3 n_places{};
  for (int axis = 0; axis < 3; ++axis)
    std::tie(n[axis], n_places[axis]) = entity.extends_along(axis)
                                            ? std::pair(n_nodes(axis, entity.vertex[axis]), 3)
                                            : std::pair(1, 1);
  std::vector<int> lattice(size_of(n), -1);
  for_each_index({}, n_places,
                 [&](const Index3 &place)
                 {
                   KnotRange range = on(Entity::of(entity.vertex, place));
                   const auto [first, end] = nodes_at(place, n);
                   for_each_index(first, range.size() > 0 ? end : first,
                                  [&](const Index3 &node)
                                  { lattice[place_in(n, node)] = range.first++; });
                 });
  return lattice;
}

std::vector<std::vector<int>> CubeKnots::colours() const
{
  // By the axes along which their entities extend.
  std::vector<std::vector<int>> groups(7);
  constexpr std::array<int, 7> order = {0, 1, 2, 4, 3, 5, 6};
  for (int knot = 0; knot < n_owned(); ++knot)
    groups[order.at(id(knot) / Grid::n_ordinals % 8)].push_back(knot);
  if (!unknowns->is_continuous())
    groups.erase(groups.begin(), groups.begin() + 4);
  return groups;
}

std::vector<KnotRange> CubeKnots::patches(const std::size_t cube) const
{
  std::vector<KnotRange> result;
  for (int knot = unknowns->space().first_knot(cube); knot < unknowns->space().first_knot(cube + 1);
       knot = result.back().end)
    result.push_back(ranges.at(id(knot)));
  return result;
}

bool CubeKnots::is_near_boundary(const KnotRange &patch) const
{
  const Entity entity = entity_of(patch);
  bool is_near = false;
  for_each_index(entity.first_cube(), entity.end_of_cubes(),
                 [&](const Index3 &cube)
                 {
                   is_near = is_near || !grid().is_active(cube) || !sketches.of(cube).tiles.empty();
                   for (int face = 0; face < n_faces; ++face)
                     is_near = is_near || !grid().is_active(beyond(cube, face));
                 });
  return is_near;
}

void CubeKnots::solve_patches(const std::vector<KnotRange> &patches, Rows &rows) const
{
  std::vector<Entity> entities(patches.size());
  std::transform(patches.begin(), patches.end(), entities.begin(),
                 [&](const KnotRange &patch) { return entity_of(patch); });
  const PatchMatrices matrices(*unknowns, entities);
  const auto indices_of = [&](const std::vector<std::uint64_t> &ids)
  {
    std::vector<int> indices(ids.size());
    std::transform(ids.begin(), ids.end(), indices.begin(),
                   [&](const std::uint64_t id) { return index_of(id); });
    return indices;
  };
  // With A the patch's matrix, W = A_II^-1 and G = I + A_II^-1 A_IB.
  unknowns->team().for_each(
      patches.size(),
      [&](const std::size_t k)
      {
        PatchMatrix patch = matrices.round(entities[k], true);
        const std::vector<int> inner = indices_of(patch.inner);
        const std::vector<int> outer = indices_of(patch.outer);
        Matrix units(static_cast<int>(inner.size()), patches[k].size());
        for (int i = 0; i < units.n_rows(); ++i)
          if (is_index(inner[i] - patches[k].first, patches[k].size()))
            units(i, inner[i] - patches[k].first) = 1;
        const Matrix green = Factorisation(std::move(patch.on_inner)).solve(units, true);
        const Matrix exits = product(patch.from_outer, green, Transpose::first);
        for (int own = 0, knot = patches[k].first; knot < patches[k].end; ++own, ++knot)
        {
          rows.of_w[knot] = {inner, green.column(own)};
          rows.of_g[knot] = {outer, exits.column(own)};
          rows.of_g[knot].columns.push_back(knot);
          rows.of_g[knot].values.push_back(1);
          rows.n_steps[knot] = 0;
        }
      });
}

CoarseSpace CubeKnots::coarse_space() const
{
  CoarseSpace space{{}, {}, most_direct_cubes};
  std::unordered_map<std::uint64_t, int> indices;
  for (int knot = 0; knot < size();)
  {
    const Entity entity = grid().entity_of(id(knot));
    std::vector<std::pair<int, Index3>> corners;
    for (const Index3 &vertex : entity.vertices())
      if (on({vertex, 0}).size() > 0)
      {
        const auto [entry, is_new] =
            indices.try_emplace(grid().id_of({vertex, 0}), space.ids.size());
        if (is_new)
          space.ids.push_back(entry->first);
        corners.emplace_back(entry->second, vertex);
      }
    for (const int end = on(entity).end; knot < end; ++knot)
    {
      for (const auto &[node, vertex] : corners)
        space.prolongation.add(node, grid().hat(vertex, entity, all[knot].at));
      space.prolongation.end_row();
    }
  }
  return space;
}

GalerkinSolve CubeKnots::galerkin_solve() const
{
  return {*unknowns,
          [&](const std::size_t cube) { return unknowns->hats(cube); },
          {most_direct_cubes, unknowns->regularisation_of_hats()}};
}

std::shared_ptr<const KnotSet> CubeKnots::of(const TraceSystem &other) const
{
  return std::make_shared<const CubeKnots>(dynamic_cast<const Linearisation &>(other));
}
} // namespace PDDSparse::internal::space
