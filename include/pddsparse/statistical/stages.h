// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/statistical/knot_refinement.h>

namespace PDDSparse::internal
{
/// What a scheme's passes start from.
struct Start
{
  KnotDiscretisation chosen;
  /// A solution on any squares, for the first u0.
  std::optional<Solution> guess;
  /// So that the paths are independent of those that made the guess.
  std::uint32_t first_pass = 0;
  /// Earlier runs' tolerances on this discretisation. Meeting them first retraces their passes.
  Vector looser_tolerances = {};
};

using Stage = std::function<Outcome(Start, double tolerance)>;

/**
 * Runs `stage` to the tolerance. If the checkpoint comes from looser ones, their discretisation is
 * kept as long as it is good enough, so that their paths still count. Otherwise their solution is
 * the guess. Collective.
 */
Outcome run_stages(const StatisticalContext &context, double tolerance, const Stage &stage);
} // namespace PDDSparse::internal
