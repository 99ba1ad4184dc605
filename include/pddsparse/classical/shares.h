// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How a value on a grid line is divided among the squares that meet there.

#include <pddsparse/discretisation/discretisation.h>

namespace PDDSparse::internal
{
/// Each square's share of each of its unknowns, in proportion to its diagonal entry.
class Shares
{
public:
  /// Collective.
  explicit Shares(const Discretisation &discretisation);

  /// Each piece times its square's shares.
  Pieces of(Pieces pieces) const;

private:
  Pieces shares;
};
} // namespace PDDSparse::internal
