// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How a value is divided among the squares or cubes that meet there.

#include <pddsparse/discretisation/trace_system.h>

namespace PDDSparse::internal
{
/// Each part's share of each of its unknowns, in proportion to its stiffness there.
class Shares
{
public:
  /// Collective.
  explicit Shares(const TraceSystem &system);

  /// Each piece times its part's shares.
  Pieces of(Pieces pieces) const;

private:
  Pieces shares;
};
} // namespace PDDSparse::internal
