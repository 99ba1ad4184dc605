// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/classical/shares.h>

namespace PDDSparse::internal
{
Shares::Shares(const Discretisation &discretisation)
  : shares(discretisation.unknowns().distributed(discretisation.diagonal()))
{
  for (std::size_t square = 0; square < shares.size(); ++square)
    for (std::size_t k = 0; k < shares[square].size(); ++k)
    {
      const int node = discretisation.nodes(square)[k];
      shares[square][k] =
          std::abs(discretisation.subdomains()[square].schur_complement()(node, node)) /
          shares[square][k];
    }
}

Pieces Shares::of(Pieces pieces) const
{
  PDDSPARSE_ASSERT(pieces.size() == shares.size());
  for (std::size_t square = 0; square < pieces.size(); ++square)
    for (std::size_t k = 0; k < pieces[square].size(); ++k)
      pieces[square][k] *= shares[square][k];
  return pieces;
}
} // namespace PDDSparse::internal
