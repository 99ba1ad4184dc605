// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The smooth functions on the grid's lines that the multigrid cycle for G corrects.

#include <pddsparse/base/sparse.h>
#include <pddsparse/one_pass/knots.h>

namespace PDDSparse::internal::one_pass
{
/// Functions that are linear along each stretch of the grid's lines. Their nodes are the crossings,
/// and the places where a line meets a wall, so they never tie together what a wall parts.
struct CoarseSpace
{
  explicit CoarseSpace(const Knots &knots);

  /// Of the nodes that this rank's knots need, as GridIds.
  std::vector<std::uint64_t> ids;
  /// From those nodes to each knot, the ghosts too.
  PackedRows prolongation;
};
} // namespace PDDSparse::internal::one_pass
