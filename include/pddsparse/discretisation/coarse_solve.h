// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Solves a small system on a few functions of the trace, such as the bottom of the cycle for G.

#include <pddsparse/base/halo.h>
#include <pddsparse/base/sparse.h>
#include <pddsparse/linear_system/stack.h>

namespace PDDSparse::internal
{
/// From this rank's shares of a load on some nodes to the values there. Collective.
using CoarseSolve = std::function<Vector(const Vector &)>;

/**
 * For a matrix that is a sum over the ranks, each of which has a share of the row of each of its
 * `ids`. Every rank factorises all of it: a solve is then one reduction, and the same on any number
 * of ranks. Collective.
 */
CoarseSolve solve_on_every_rank(const Stack &stack, const Team &team,
                                const std::vector<std::uint64_t> &ids,
                                const std::vector<SparseRow> &rows);

/// Up to this many squares a factorisation on every rank is cheap, and spares the many reductions
/// of multigrid.
constexpr double most_direct_squares = 5000;

/// The same up to `most_direct` squares, and past that a cycle of the stack's multigrid.
CoarseSolve make_coarse_solve(const Stack &stack, const Owners &owners,
                              const std::vector<std::uint64_t> &ids, std::vector<SparseRow> rows,
                              double most_direct = most_direct_squares);
} // namespace PDDSparse::internal
