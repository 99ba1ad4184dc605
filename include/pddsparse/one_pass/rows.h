// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Each knot's row of G, where its paths leave its patch, and of W, where they spend their time.

#include <pddsparse/one_pass/knot_set.h>
#include <pddsparse/rows/monte_carlo.h>

namespace PDDSparse::internal::one_pass
{
/// A path takes about five steps. One that needs more than this is trapped, and a solve is cheaper.
constexpr std::uint32_t steps_before_solving = 1000;

struct WalkOptions
{
  const trajectory::Backend &backend;
  std::uint32_t seed;
  std::uint32_t n_paths;
  /// A path is given up after this many steps.
  std::uint32_t step_limit;
};

/// What one rank's paths did, those of trapped patches included.
struct WalkReport
{
  std::uint64_t n_paths = 0;
  std::uint64_t n_steps = 0;
  std::uint64_t n_redone_jobs = 0;
  /// Those of which many paths were given up. Their rows are left empty.
  std::vector<KnotRange> trapped;
};

/// Fills the rows of the patches that are `selected`, from paths. Collective.
WalkReport walk_rows(const KnotSet &knots, const PatchChoice &selected, const WalkOptions &options,
                     Rows &rows);

} // namespace PDDSparse::internal::one_pass
