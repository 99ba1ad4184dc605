// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/linear_system/knot_system.h>
#include <pddsparse/rows/deterministic.h>
#include <pddsparse/rows/tables.h>
#include <pddsparse/statistical/context.h>

namespace PDDSparse::internal
{
/// Deterministic rows. They are made for the first load, and later ones only add their b.
class KeptRows
{
public:
  explicit KeptRows(const bool is_kept = true) : is_kept(is_kept) {}

  /// Collective.
  Vector right_hand_side(const StatisticalContext &context, const Skeleton &skeleton,
                         const Subdomains &subdomains,
                         const std::function<bool(const Patch &)> &selected = {})
  {
    if (std::exchange(is_made, is_kept))
      return deterministic_load(skeleton, subdomains, responses);
    context.n_patch_solves +=
        std::count_if(skeleton.patches().begin(), skeleton.patches().end(),
                      [&](const Patch &patch) { return !selected || selected(patch); });
    Equations equations =
        deterministic_rows(skeleton, subdomains, selected, is_kept ? &responses : nullptr);
    rows = std::move(equations.rows);
    return std::move(equations.right_hand_side);
  }

  std::vector<SparseRow> rows;
  std::shared_ptr<const KnotSystem> system;

private:
  bool is_kept;
  bool is_made = false;
  PatchResponses responses;
};

/// All that depends on neither f nor g nor q, kept for further loads.
struct Operators : KeptOperators
{
  std::shared_ptr<const Skeleton> skeleton;
  std::shared_ptr<const Subdomains> subdomains;

  /// For the estimate of the error, if there was one.
  std::shared_ptr<const Skeleton> finer_skeleton;
  std::shared_ptr<const Subdomains> finer_subdomains;
  KeptRows chosen_rows;
  KeptRows rows_of_higher_degree;
  KeptRows rows_of_more_knots;
  std::vector<std::optional<Factorisation>> edge_factors;

  /// For paths: the rows that need none, and the defect scheme's tables and last G.
  KeptRows given_rows;
  std::shared_ptr<Tables> tables;
  std::shared_ptr<const KnotSystem> sampled_system;
};
} // namespace PDDSparse::internal
