// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/classical/shares.h>

namespace PDDSparse::internal
{
Shares::Shares(const TraceSystem &system)
  : shares(system.for_each(Pieces(system.n_parts()), [&](const std::size_t part, const Vector &)
                           { return system.stiffnesses(part); }))
{
  const Pieces sums = system.unknowns().distributed(system.unknowns().summed(shares));
  for (std::size_t part = 0; part < shares.size(); ++part)
    for (std::size_t k = 0; k < shares[part].size(); ++k)
      shares[part][k] /= sums[part][k];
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
