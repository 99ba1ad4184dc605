// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What it does to u that the tips of cusps are cut off.

#include <pddsparse/subdomain/solution.h>

namespace PDDSparse::internal
{
struct CuspError
{
  /// No cells remove it.
  double size = 0;
  /// Names the worst cusp.
  std::string remedy = {};
};

/// Collective.
CuspError error_of_cusps(const Solution &solution);
} // namespace PDDSparse::internal
