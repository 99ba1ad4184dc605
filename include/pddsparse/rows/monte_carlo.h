// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Rows of the statistical schemes' G, as means over paths, with their variances.

#include <pddsparse/base/progress.h>
#include <pddsparse/checkpoint/records.h>
#include <pddsparse/rows/calls.h>
#include <pddsparse/rows/defect.h>
#include <pddsparse/rows/patch_edge.h>
#include <pddsparse/rows/tables.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal
{
using PathCounts = std::vector<std::uint64_t>;

/// Starting and scoring a path costs about as much as this many steps.
constexpr double steps_per_start = 50;

/// What the paths of one row showed. All zero for a knot without paths.
struct RowStatistics
{
  double n_paths = 0;
  double steps_per_path = 0;
  double time_step = 0;
  /// Of one path's score, with and without the control variate.
  double variance = 0;
  double plain_variance = 0;
  double correlation_squared = 0;
  /// The time step's bias as the partners show it, and the variance of one pair's estimate.
  double bias = 0;
  double bias_variance = 0;
};

/**
 * One pass of paths from every owned knot. It estimates G d = r for the correction d = u - u0,
 * where r is the mean of S = Z + xi + Y u0(exit) - u0(knot). Sampling may go on in several rounds.
 */
class MonteCarloRows
{
public:
  struct AdditionalData
  {
    trajectory::Method method;
    /// For each owned knot; zero for one whose row is given.
    Vector time_steps;
    Vector wall_step_shares;
    /// u0, with the ghosts.
    Vector knot_values;
    /// If set, S is only what paths collect of it.
    std::shared_ptr<const Defect> defect = nullptr;
  };

  MonteCarloRows(const Problem &problem, const Mesh &mesh, const Skeleton &skeleton,
                 const Tables &tables, AdditionalData data);

  /// Runs paths until each row has its count, which it returns true for, or until `should_pause`.
  /// Throws RunError if a path is lost. Collective.
  bool sample(const PathCounts &targets, const trajectory::Backend &backend, Progress &progress,
              const std::function<bool()> &should_pause, Labour &labour);

  /// The tallies of some rows, in a form that does not depend on the partition.
  Records records(const std::vector<int> &knots) const;
  /// Takes a record that has the row's time step, and brings it closer to its count without passing
  /// it.
  RecordSink restorer(const PathCounts &targets);

  const AdditionalData &data() const { return pass; }
  std::uint64_t n_paths(const int knot) const { return tallies[knot].totals.n_paths; }
  std::uint64_t n_steps(const int knot) const { return tallies[knot].totals.n_steps; }

  std::uint64_t n_missing(const int knot, const PathCounts &targets) const
  {
    return pass.time_steps[knot] > 0 ? targets[knot] - std::min(targets[knot], n_paths(knot)) : 0;
  }
  PathCounts counts() const;
  double own_steps() const;

  /// `given` has G u = b for the knots without paths. If G is known, only r is needed.
  Equations equations(const Equations &given, bool with_rows = true) const;

  /// A row's variance is that of S + Y d(exit), so it needs the correction, with the ghosts.
  /// If G came from other paths, the two terms are independent.
  std::vector<RowStatistics> statistics(const Vector &correction, bool gave_rows = true) const;

private:
  /// The sums of Y and Y t, Y^2 t^k and Y S t^k on one interval.
  using Spread = std::array<float, 7>;

  struct RowTally
  {
    trajectory::Totals totals{};
    Vector weights;
    std::vector<Spread> spreads;
  };

  class Round;

  trajectory::PatchTables patch_tables(const Patch &patch, const PatchEdge &edge) const;
  trajectory::Batch empty_batch(const Patch &patch,
                                const trajectory::PatchTables &patch_tables) const;
  trajectory::Job job(const Patch &patch, int knot, std::uint64_t first_path,
                      std::uint32_t n_paths) const;
  void record(int knot, const PatchEdge &edge, const trajectory::Tally &tally);
  RowStatistics statistics(int knot, const std::vector<Point> &corrections, bool gave_rows) const;

  const Problem *problem;
  const Mesh *mesh;
  const Skeleton *skeleton;
  const Tables *tables;
  AdditionalData pass;
  std::vector<RowTally> tallies;
};
} // namespace PDDSparse::internal
