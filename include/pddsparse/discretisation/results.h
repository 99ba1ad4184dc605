// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a solve has found beside the solution itself, in any dimension.

#include <pddsparse/base/point.h>
#include <pddsparse/base/sparse.h>
#include <pddsparse/discretisation/run.h>
#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/settings.h>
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

/// A rank's rows of a linear system, which follow those of the ranks before it.
struct NumberedRows
{
  std::int64_t first_row = 0;
  std::vector<std::size_t> row_starts = {0};
  std::vector<std::int64_t> columns;
  Vector values;
  Vector right_hand_side;
};

/// Values are of v, which is u less the offset of the outcome that holds these.
template <std::size_t dimension>
struct Results
{
  static constexpr std::size_t dim = dimension;

  /// With the autos that the scheme resolved.
  Settings settings;
  /// The scheme fills the phases, the budget and the warnings.
  Summary summary;
  /// Where they were taken.
  std::vector<PointIn<dim>> probe_places;
  Vector probe_values;
  Vector probe_bars;
  /// On rank 0 alone.
  std::vector<SampleIn<dim>> probe_samples;
  /// Where the largest bar is.
  std::string worst_place;

  /// The classical solvers have none.
  bool has_knots = false;
  /// These are of the owned knots. The values may go on with the ghosts.
  std::vector<PointIn<dim>> knot_positions;
  Vector knot_values;
  Vector knot_bars;
  std::vector<PhaseRecord> records;
  /// The last G v = b, and the global number of each local column, if they are to be written.
  Equations system;
  std::vector<std::int64_t> knot_numbers;
  /// If they are to be kept.
  std::shared_ptr<const KeptOperators> operators;

  /// In time: how many entries of the history come from a checkpoint.
  std::size_t n_restored_instants = 0;

  /// That system for u, with global columns. Collective.
  NumberedRows system_for_u(const Team &team, double offset) const;

  /// Says that the error is above the tolerance, where, and what to change.
  void fall_short(const std::string &remedy);
};

/// Over all ranks' errors; nothing if there are none. Collective.
std::optional<Summary::Error> error_summary(const Team &team, double tolerance,
                                            const Vector &errors);

/// Adds a later round of the same phase.
void add_round(const Summary::Phase &round, Summary::Phase &phase);

inline Summary::Seconds sum_of(const Summary::Seconds &a, const Summary::Seconds &b)
{
  return {a.rows + b.rows, a.solve + b.solve, a.subdomains + b.subdomains};
}

/// The seconds of the slowest rank. Collective.
Summary::Seconds slowest(const Team &team, const Summary::Seconds &seconds);
} // namespace PDDSparse::internal
