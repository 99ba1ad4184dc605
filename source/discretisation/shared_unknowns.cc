// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/shared_unknowns.h>

#include <unordered_map>

namespace PDDSparse::internal
{
SharedUnknowns::SharedUnknowns(const Owners &owners,
                               const std::vector<std::vector<std::uint64_t>> &ids_by_part,
                               const std::vector<std::uint64_t> &first)
{
  std::unordered_map<std::uint64_t, int> index_of;
  index_of.reserve(first.size());
  for (const std::uint64_t id : first)
    index_of.try_emplace(id, index_of.size());
  std::vector<Halo::Ghost> wanted;
  for (const bool takes_ghosts : {false, true})
  {
    for (const std::vector<std::uint64_t> &ids : ids_by_part)
      for (const std::uint64_t id : ids)
        if (const int owner = owners.rank_of(id); (owner != owners.team->rank()) == takes_ghosts)
          if (index_of.try_emplace(id, index_of.size()).second && takes_ghosts)
            wanted.push_back({id, owner});
    owned_count = takes_ghosts ? owned_count : static_cast<int>(index_of.size());
  }
  local_count = index_of.size();
  for (const std::vector<std::uint64_t> &ids : ids_by_part)
  {
    by_part.emplace_back();
    for (const std::uint64_t id : ids)
      by_part.back().push_back(index_of[id]);
  }
  ghosts.emplace(*owners.team, owned_count, wanted,
                 [&](const std::uint64_t id) { return index_of.at(id); });
}

SharedUnknowns::Pieces SharedUnknowns::distributed(const Vector &values) const
{
  PDDSPARSE_ASSERT(has_size(values, owned_count));
  const Vector all = ghosts->with_ghosts(values);
  Pieces pieces;
  for (const std::vector<int> &indices : by_part)
    pieces.push_back(gathered(all, indices));
  return pieces;
}

Vector SharedUnknowns::summed(const Pieces &pieces) const
{
  PDDSPARSE_ASSERT(pieces.size() == by_part.size());
  Vector all(local_count, 0.);
  for (std::size_t part = 0; part < by_part.size(); ++part)
    add_at(1, pieces[part], by_part[part], all);
  return ghosts->summed_to_owners(all);
}
} // namespace PDDSparse::internal
