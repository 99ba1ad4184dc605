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
  /// Where the job's share starts among all paths and all intervals.
  std::size_t first_path;
  std::size_t first_interval;
};

/// Consecutive paths on one patch, which one warp walks. They may be of several jobs.
struct Share
{
  std::size_t patch;
  std::size_t first_path;
  std::uint32_t n_paths;
};

/// The arrays of a launch, in the memory of whatever runs it.
struct LaunchView
{
  const PackedPatch *patches;
  const PackedJob *jobs;
  std::size_t n_jobs;
  const Share *shares;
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

/// Starts, walks and scores a share, and then its partners. Paths differ much in length, so a lane
/// takes the share's next path whenever its own ends.
struct WalkPaths
{
  static constexpr unsigned block_size = warp_size;
  std::size_t n_blocks() const { return n_shares; }
  std::size_t shared_bytes() const { return sizeof(std::uint32_t); }

  template <typename Block>
  PDDSPARSE_PORTABLE void run(const Block &block) const
  {
    const Share share = view.shares[block.index()];
    const PackedPatch &patch = view.patches[share.patch];
    const Exits exits = {view.cells + patch.first_cell_float, view.pieces + patch.first_piece,
                         view.edge_values + patch.first_edge_value};
    auto &n_taken = *reinterpret_cast<std::uint32_t *>(block.shared());
    const auto take = [&n_taken, paths = view.paths + share.first_path, n = share.n_paths]
    {
      const std::uint32_t next = atomic_add(n_taken, 1);
      return next < n ? paths + next : nullptr;
    };
    for (int leg = 0; leg < (patch.method.partner == Partner::none ? 1 : 2); ++leg)
    {
      block.each_thread(
          [&](const int lane)
          {
            if (lane == 0)
              n_taken = 0;
            for_each_path(share, lane,
                          [&](const Job &job, const std::uint32_t index, const std::size_t i)
                          {
                            if (leg == 0)
                              view.paths[i] = start_path(patch.method, job, index);
                            else
                              start_partner(patch.layout, patch.method, job, index, view.paths[i]);
                          });
          });
      block.each_thread(
          [&](int)
          { one_lane::walk(patch.layout, exits.table, rule_of(patch.method, leg == 1), take); });
      block.each_thread(
          [&](const int lane)
          {
            for_each_path(share, lane,
                          [&](const Job &job, std::uint32_t, const std::size_t i)
                          {
                            const Score score = score_path(patch.layout, exits, job, view.paths[i]);
                            if (leg == 0)
                              view.scores[i] = score;
                            else
                              add_partner(score, view.scores[i]);
                          });
          });
    }
  }

  /// Gives `action` a lane's paths: the job, and the path's index in it and in the launch.
  template <typename Action>
  PDDSPARSE_PORTABLE void for_each_path(const Share &share, const int lane,
                                        const Action &action) const
  {
    const PackedJob *packed = &job_of(view, &PackedJob::first_path, share.first_path);
    for (std::size_t i = share.first_path + lane; i < share.first_path + share.n_paths;
         i += warp_size)
    {
      while (i >= packed->first_path + packed->job.n_paths)
        ++packed;
      action(packed->job, static_cast<std::uint32_t>(i - packed->first_path), i);
    }
  }

  LaunchView view;
  std::size_t n_shares;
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
