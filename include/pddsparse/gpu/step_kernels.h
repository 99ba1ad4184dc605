// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The statistical schemes on a GPU: many jobs on many patches, and the code of their threads.

#include <pddsparse/gpu/block.h>
#include <pddsparse/trajectory/scoring.h>

namespace PDDSparse::internal::gpu
{
using namespace trajectory;

struct PackedPatch
{
  PatchLayout layout;
  Method method;
  std::size_t first_cell_float;
  std::size_t first_piece;
  std::size_t first_edge_value;
};

struct PackedJob
{
  Job job;
  std::size_t patch;
  /// Where the job's share starts among all paths, walking threads and intervals.
  std::size_t first_path;
  std::size_t first_thread;
  std::size_t first_interval;
};

/// The arrays of a launch, in the memory of whatever runs it.
struct LaunchView
{
  const PackedPatch *patches;
  const PackedJob *jobs;
  std::size_t n_jobs;
  std::uint32_t paths_per_thread;
  const float *cells;
  const Piece *pieces;
  const double *edge_values;
  Path *paths;
  Score *scores;
  Totals *totals;
  IntervalTally *intervals;
};

/// The last job whose share of `first` starts at or before `index`.
PDDSPARSE_PORTABLE const PackedJob &job_of(const LaunchView &view, std::size_t PackedJob::*first,
                                           const std::size_t index)
{
  std::size_t low = 0;
  for (std::size_t high = view.n_jobs; high - low > 1;)
  {
    const std::size_t middle = (low + high) / 2;
    (view.jobs[middle].*first <= index ? low : high) = middle;
  }
  return view.jobs[low];
}

/// Starts, walks and scores its paths, and then their partners.
struct WalkPaths
{
  PDDSPARSE_PORTABLE void operator()(const std::size_t thread) const
  {
    const PackedJob &packed = job_of(view, &PackedJob::first_thread, thread);
    const Job &job = packed.job;
    const PackedPatch &patch = view.patches[packed.patch];
    const auto first =
        static_cast<std::uint32_t>(thread - packed.first_thread) * view.paths_per_thread;
    const std::uint32_t n_paths =
        job.n_paths - first < view.paths_per_thread ? job.n_paths - first : view.paths_per_thread;
    Path *paths = view.paths + packed.first_path + first;
    Score *scores = view.scores + packed.first_path + first;

    const Exits exits = {view.cells + patch.first_cell_float, view.pieces + patch.first_piece,
                         view.edge_values + patch.first_edge_value};
    for (int leg = 0; leg < (patch.method.partner == Partner::none ? 1 : 2); ++leg)
    {
      for (std::uint32_t i = 0; i < n_paths; ++i)
        if (leg == 0)
          paths[i] = start_path(patch.method, job, first + i);
        else
          start_partner(patch.layout, patch.method, job, first + i, paths[i]);
      one_lane::walk(patch.layout, exits.table, rule_of(patch.method, leg == 1), paths, n_paths);
      for (std::uint32_t i = 0; i < n_paths; ++i)
      {
        const Score score = score_path(patch.layout, exits, job, paths[i]);
        if (leg == 0)
          scores[i] = score;
        else
          add_partner(score, scores[i]);
      }
    }
  }

  LaunchView view;
};

/// One for each interval of each job. It reads all the job's scores, in place of atomic additions,
/// so that the sums are in path order.
struct TallyInterval
{
  PDDSPARSE_PORTABLE void operator()(const std::size_t thread) const
  {
    const PackedJob &packed = job_of(view, &PackedJob::first_interval, thread);
    const auto interval = static_cast<int>(thread - packed.first_interval);
    const Score *scores = view.scores + packed.first_path;
    IntervalTally tally{};
    for (std::uint32_t i = 0; i < packed.job.n_paths; ++i)
      if (scores[i].interval == interval)
        add_score(scores[i], tally);
    view.intervals[thread] = tally;
  }

  LaunchView view;
};

/// One for each job.
struct TallyJob
{
  PDDSPARSE_PORTABLE void operator()(const std::size_t thread) const
  {
    const PackedJob &packed = view.jobs[thread];
    Totals totals{};
    for (std::uint32_t i = 0; i < packed.job.n_paths; ++i)
      add_score(view.scores[packed.first_path + i], totals);
    view.totals[thread] = totals;
  }

  LaunchView view;
};
} // namespace PDDSparse::internal::gpu
