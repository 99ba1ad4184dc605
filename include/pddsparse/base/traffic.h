// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Counts of MPI calls, for the table that compares solvers.

#include <cstdint>

namespace PDDSparse::internal
{
/// What this process has asked of MPI so far.
struct Traffic
{
  /// Calls that need every rank: reductions, scans, gathers, broadcasts and barriers.
  std::uint64_t collectives = 0;
  std::uint64_t messages = 0;
  /// Sent in either way.
  std::uint64_t bytes = 0;
};

/// Null unless the program links PDDSparse::counted_mpi.
[[gnu::weak]] Traffic counted_traffic();
} // namespace PDDSparse::internal
