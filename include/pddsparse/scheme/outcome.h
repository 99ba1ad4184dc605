// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/scheme/context.h>
#include <pddsparse/scheme/outflows.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal
{
/// One phase's part of `rows.csv`, for the owned knots.
struct PhaseRecord
{
  std::string name;
  Vector knot_values;
  std::vector<RowStatistics> rows;
};

/// What a scheme hands back. Values are of v, the solution less Problem::offset().
struct Outcome
{
  /// Collective.
  Outcome(const Context &context, Solution solution);

  Solution solution;
  /// With the autos that the scheme resolved.
  Settings settings;
  /// The scheme fills the phases, the budget and the warnings.
  Summary summary;
  Vector probe_values;
  Vector probe_bars;
  /// On rank 0 alone.
  std::vector<Sample> probe_samples;
  /// Where the largest bar is.
  std::string worst_place;

  std::shared_ptr<const Skeleton> skeleton;
  Vector knot_values;
  Vector knot_bars;
  std::vector<PhaseRecord> records;
  /// The last G v = b, if it is to be written.
  Equations system;
  /// If they are to be kept.
  std::shared_ptr<Operators> operators;

  Vector right_hand_side_for_u() const;

  void record_skeleton(std::shared_ptr<const Skeleton> used);

  /// Collective.
  void count_rows(const std::vector<RowStatistics> &rows);

  /// Says that the error is above the tolerance, where, and what to change.
  void fall_short(const std::string &remedy);
};

/// Over all ranks' errors; nothing if there are none. Collective.
std::optional<Summary::Error> error_summary(const Context &context, const Vector &errors);

/// Nothing without an exact solution. Collective.
std::optional<Summary::Error> error_at_knots(const Context &context, const Skeleton &skeleton,
                                             const Vector &knot_values);

/// The seconds of the slowest rank. Collective.
Summary::Seconds slowest(const Team &team, const Summary::Seconds &seconds);
} // namespace PDDSparse::internal
