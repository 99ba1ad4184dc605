// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The small global problem that a classical preconditioner solves on top of its local ones.

#include <pddsparse/discretisation/trace_system.h>
#include <pddsparse/linear_system/assembly.h>

namespace PDDSparse::internal
{
/// The sum of small dense matrices over all ranks, such as a coarse problem, and a solver for it:
/// direct up to `most_direct` unknowns, and one multigrid cycle above that. Collective.
class AssembledSystem
{
public:
  /// About where a factorisation of BDDC's coarse problem on one rank stops being the faster.
  static constexpr double most_direct_in_plane = 30000;
  static constexpr double most_direct_in_space = 3000;

  AssembledSystem(const TraceSystem &system, const std::vector<std::vector<std::uint64_t>> &ids,
                  std::vector<Matrix> matrices, std::optional<double> most_direct = std::nullopt);

  /// Sums the loads, and gives each part its values.
  Pieces solve(const Pieces &loads) const;

private:
  SharedUnknowns unknowns;
  LinearMap inverse;
};
} // namespace PDDSparse::internal
