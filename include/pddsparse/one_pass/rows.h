// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Each knot's row of G, where its paths leave its patch, and of W, where they spend their time.

#include <pddsparse/one_pass/knots.h>
#include <pddsparse/rows/monte_carlo.h>

namespace PDDSparse::internal::one_pass
{
/// The owned knots' rows of G e = W r. Columns are local indices of Knots.
struct Rows
{
  explicit Rows(const int n_knots) : of_g(n_knots), of_w(n_knots), n_steps(n_knots, 0) {}

  bool is_from_paths(const int knot) const { return n_steps[knot] > 0; }

  std::vector<SparseRow> of_g;
  std::vector<SparseRow> of_w;
  /// Of all its paths; zero if the row is from a solve.
  std::vector<std::uint32_t> n_steps;
};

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
  std::vector<Patch> trapped;
};

/// Fills the rows of the patches that are `selected`, from paths. Collective.
WalkReport walk_rows(const Knots &knots, const std::function<bool(const Patch &)> &selected,
                     const WalkOptions &options, Rows &rows);

/// Fills the rows of these patches without noise or bias, by one solve on each. Collective.
void solve_rows(const Knots &knots, const std::vector<Patch> &patches, Rows &rows);
} // namespace PDDSparse::internal::one_pass
