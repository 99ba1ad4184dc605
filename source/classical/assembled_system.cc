// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/classical/assembled_system.h>

namespace PDDSparse::internal
{
AssembledSystem::AssembledSystem(const Discretisation &discretisation,
                                 const std::vector<std::vector<std::uint64_t>> &ids,
                                 std::vector<Matrix> matrices, const double most_direct)
  : unknowns(discretisation.subdomains().partition(), ids)
{
  PDDSPARSE_ASSERT(matrices.size() == ids.size());
  std::vector<DenseBlock> blocks;
  for (std::size_t part = 0; part < ids.size(); ++part)
    blocks.push_back({unknowns.indices(part), std::move(matrices[part])});
  if (discretisation.team().any(unknowns.n_owned() > 0))
    inverse =
        sum_of_blocks(discretisation.stack(), discretisation.team(), blocks,
                      unknowns.halo().global_numbers([](int) { return true; }), unknowns.n_owned())
            ->multigrid(discretisation.is_symmetric(), most_direct);
}

Pieces AssembledSystem::solve(const Pieces &loads) const
{
  return inverse ? unknowns.distributed(inverse(Matrix(unknowns.summed(loads))).values()) : loads;
}
} // namespace PDDSparse::internal
