// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/space/patch_matrices.h>

#include <unordered_map>

namespace PDDSparse::internal::space
{
std::map<Index3, Words> ask_owners(const Grid &grid, const std::set<Index3> &cubes,
                                   const std::function<Words(std::size_t)> &answer)
{
  std::map<int, Words> questions;
  for (const Index3 &cube : cubes)
    pack(questions[grid.rank_of(cube)], cube);
  const std::map<int, Words> asked = grid.team.exchange(questions);
  std::map<int, Words> answers;
  grid.team.collectively(
      [&]
      {
        for (const auto &[asker, message] : asked)
          for (WordReader reader(message); !reader.is_at_end();)
          {
            const auto cube = reader.take<Index3>();
            pack(answers[asker], cube, answer(grid.index_of(cube)));
          }
      });
  std::map<Index3, Words> result;
  for (const auto &message : grid.team.exchange(answers))
    for (WordReader reader(message.second); !reader.is_at_end();)
    {
      const auto cube = reader.take<Index3>();
      result[cube] = reader.take<Words>();
    }
  return result;
}

PatchMatrices::PatchMatrices(const Linearisation &system, const std::vector<Entity> &entities)
  : system(system)
{
  const Grid &grid = system.grid();
  std::set<Index3> wanted;
  for (const Entity &entity : entities)
    for_each_index(entity.first_cube(), entity.end_of_cubes(),
                   [&](const Index3 &cube)
                   {
                     if (grid.is_active(cube) && grid.index_of(cube) < 0)
                       wanted.insert(cube);
                   });
  const auto describe = [&](const std::size_t cube)
  {
    Words words;
    pack(words, system.ids(cube), system.solver(cube).schur_complement().values());
    return words;
  };
  for (const auto &[cube, words] : ask_owners(grid, wanted, describe))
  {
    WordReader reader(words);
    Foreign &own = foreign[cube];
    own.ids = reader.take<Words>();
    own.matrix = Matrix(static_cast<int>(own.ids.size()), static_cast<int>(own.ids.size()),
                        reader.take<Vector>());
  }
}

std::vector<const void *> PatchMatrices::signature(const Entity &entity) const
{
  std::vector<const void *> solvers;
  bool is_own = true;
  for_each_index(entity.first_cube(), entity.end_of_cubes(),
                 [&](const Index3 &cube)
                 {
                   const int own = system.grid().index_of(cube);
                   is_own = is_own && (own >= 0 || !system.grid().is_active(cube));
                   solvers.push_back(own >= 0 ? &system.solver(own) : nullptr);
                 });
  return is_own ? solvers : std::vector<const void *>();
}

PatchMatrix PatchMatrices::round(const Entity &entity, const bool with_outer) const
{
  const Grid &grid = system.grid();
  const Index3 first = entity.first_cube();
  const auto is_inner = [&](const std::uint64_t id)
  {
    const Entity own = grid.entity_of(id);
    bool is_within = true;
    for_each_index(own.first_cube(), own.end_of_cubes(),
                   [&](const Index3 &cube)
                   {
                     for (int axis = 0; axis < 3 && grid.is_active(cube); ++axis)
                       is_within = is_within && cube[axis] >= first[axis] &&
                                   cube[axis] <= entity.vertex[axis];
                   });
    return is_within;
  };

  PatchMatrix patch;
  // An outer knot's place is negative, and counts from -1.
  std::unordered_map<std::uint64_t, int> known;
  std::vector<std::pair<const Matrix *, std::vector<int>>> parts;
  for_each_index(
      first, entity.end_of_cubes(),
      [&](const Index3 &cube)
      {
        if (!grid.is_active(cube))
          return;
        const int own = grid.index_of(cube);
        parts.push_back(
            {own >= 0 ? &system.solver(own).schur_complement() : &foreign.at(cube).matrix, {}});
        for (const std::uint64_t id : own >= 0 ? system.ids(own) : foreign.at(cube).ids)
        {
          const auto [entry, is_new] = known.try_emplace(id, 0);
          if (is_new)
          {
            const bool is_inside = is_inner(id);
            entry->second = is_inside ? static_cast<int>(patch.inner.size())
                                      : -1 - static_cast<int>(patch.outer.size());
            (is_inside ? patch.inner : patch.outer).push_back(id);
          }
          parts.back().second.push_back(entry->second);
        }
      });

  const auto n = static_cast<int>(patch.inner.size());
  patch.on_inner = Matrix(n, n);
  patch.from_outer = Matrix(n, with_outer ? static_cast<int>(patch.outer.size()) : 0);
  for (const auto &[matrix, places] : parts)
    for (int j = 0; j < matrix->n_columns(); ++j)
      for (int i = 0; i < matrix->n_rows() && (places[j] >= 0 || with_outer); ++i)
        if (places[i] >= 0)
          (places[j] >= 0 ? patch.on_inner(places[i], places[j])
                          : patch.from_outer(places[i], -1 - places[j])) += (*matrix)(i, j);
  return patch;
}
} // namespace PDDSparse::internal::space
