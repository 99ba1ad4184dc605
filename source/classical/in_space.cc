// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/classical/in_space.h>
#include <pddsparse/classical/schwarz.h>
#include <pddsparse/space/patch_matrices.h>

namespace PDDSparse::internal::space
{
namespace
{
/// The factors of this many unknowns on the faces take a few gigabytes.
constexpr double most_dissected_in_space = 8e4;
} // namespace

InterfacePreconditioner make_schwarz(const Linearisation &system)
{
  const Grid &grid = system.grid();
  std::vector<Entity> edges;
  std::vector<SchwarzBlock> blocks;
  for (const Index3 &cube : grid.cubes())
    for_each_index({}, {3, 3, 3},
                   [&](const Index3 &place)
                   {
                     if (const Entity entity = Entity::of(cube, place);
                         std::count(place.begin(), place.end(), 1) == 1 &&
                         grid.owner_of(entity) == cube)
                       edges.push_back(entity);
                   });
  const PatchMatrices matrices(system, edges);
  blocks.resize(edges.size());
  SharedCache<std::pair<int, std::vector<const void *>>, std::shared_ptr<const Factorisation>>
      shared;
  system.team().for_each(
      edges.size(),
      [&](const std::size_t k)
      {
        PatchMatrix patch = matrices.round(edges[k], false);
        const auto factorise = [&]
        { return std::make_shared<const Factorisation>(std::move(patch.on_inner)); };
        const std::vector<const void *> signature = matrices.signature(edges[k]);
        blocks[k] = {patch.inner, signature.empty()
                                      ? factorise()
                                      : shared.get({edges[k].axes, signature}, factorise)};
      });
  for (int knot = 0; knot < system.unknowns().n_owned(); ++knot)
    if (grid.entity_of(system.owned_id(knot)).axes == 0)
      blocks.push_back(
          {{system.owned_id(knot)},
           std::make_shared<const Factorisation>(Matrix(Vector{system.diagonal()[knot]}))});
  std::vector<PartFunctions> functions(system.n_parts());
  system.team().for_each(functions.size(),
                         [&](const std::size_t cube) { functions[cube] = system.hats(cube); });
  return internal::make_schwarz(system, std::move(blocks), std::move(functions),
                                system.regularisation_of_hats());
}

std::unique_ptr<TraceSolver> make_classical_solver(const Settings &settings,
                                                   const Linearisation &system)
{
  return internal::make_classical_solver(
      settings, system,
      {[&] { return make_schwarz(system); }, [&] { return make_bddc(system); },
       [&] { return make_global(system, most_dissected_in_space); }});
}
} // namespace PDDSparse::internal::space
