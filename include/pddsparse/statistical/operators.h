// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the statistical schemes keep for further loads: all that depends on neither f nor g nor q.
/// A further load copies it, and changes nothing that it points to.

#include <pddsparse/discretisation/run.h>
#include <pddsparse/linear_system/knot_system.h>
#include <pddsparse/rows/deterministic.h>
#include <pddsparse/rows/tables.h>

namespace PDDSparse::internal
{
/// Rows of G that come from patch solves, and not from paths.
struct SolvedRows
{
  /// Empty if only their system is needed.
  std::vector<SparseRow> rows;
  std::shared_ptr<const KnotSystem> system;
  /// What gives b for another load.
  PatchResponses responses;
};

/// A part is null until it has been made, and stays so unless it is to be kept.
struct Operators : KeptOperators
{
  std::shared_ptr<const Skeleton> skeleton;
  std::shared_ptr<const Subdomains> subdomains;

  // For the estimate of the error.
  std::shared_ptr<const Skeleton> finer_skeleton;
  std::shared_ptr<const Subdomains> finer_subdomains;
  std::shared_ptr<const SolvedRows> chosen_rows;
  std::shared_ptr<const SolvedRows> rows_of_higher_degree;
  std::shared_ptr<const SolvedRows> rows_of_more_knots;
  std::shared_ptr<const std::vector<Factorisation>> edge_factors;

  // For paths: the rows that need none, and the defect scheme's tables and last G.
  std::shared_ptr<const SolvedRows> given_rows;
  std::shared_ptr<const Tables> tables;
  std::shared_ptr<const KnotSystem> sampled_system;
};
} // namespace PDDSparse::internal
