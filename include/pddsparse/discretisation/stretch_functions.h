// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A coarse space that holds at any contrast of the materials.

#include <pddsparse/discretisation/discretisation.h>

namespace PDDSparse::internal
{
/**
 * A constant and a linear function on each stretch of a square's edges, that is between two walls,
 * interfaces or crossings. They are zero on all other stretches. So whatever conducts well can rise
 * as a whole, apart from all that it hardly touches.
 */
struct StretchFunctions
{
  StretchFunctions(const Discretisation &discretisation, std::size_t square);

  /// As GridIds, which neighbours share.
  std::vector<std::uint64_t> ids;
  /// A row for each of the square's nodes, and a column for each id.
  Matrix values;
};
} // namespace PDDSparse::internal
