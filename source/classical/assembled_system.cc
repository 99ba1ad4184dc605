// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/classical/assembled_system.h>

namespace PDDSparse::internal
{
AssembledSystem::AssembledSystem(const TraceSystem &system,
                                 const std::vector<std::vector<std::uint64_t>> &ids,
                                 std::vector<Matrix> matrices,
                                 const std::optional<double> most_direct)
  : unknowns(system.owners(), ids)
{
  PDDSPARSE_ASSERT(matrices.size() == ids.size());
  std::vector<DenseBlock> blocks;
  for (std::size_t part = 0; part < ids.size(); ++part)
    blocks.push_back({unknowns.indices(part), std::move(matrices[part])});
  if (system.team().any(unknowns.n_owned() > 0))
    inverse =
        sum_of_blocks(system.stack(), system.team(), blocks,
                      unknowns.halo().global_numbers([](int) { return true; }), unknowns.n_owned())
            ->multigrid(system.is_symmetric(),
                        most_direct.value_or(system.dimension() == 2 ? most_direct_in_plane
                                                                     : most_direct_in_space));
}

Pieces AssembledSystem::solve(const Pieces &loads) const
{
  return inverse ? unknowns.distributed(inverse(Matrix(unknowns.summed(loads))).values()) : loads;
}
} // namespace PDDSparse::internal
