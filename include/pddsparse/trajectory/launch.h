// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/trajectory/backend.h>
#include <pddsparse/trajectory/scoring.h>

// Many jobs on many patches, packed for a GPU, and the code of its threads.
namespace PDDSparse::internal::trajectory
{
/// A thread walks several paths, so that the threads of a warp end at about the same time.
constexpr std::uint32_t paths_per_thread = 8;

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
  const float *cells;
  const Piece *pieces;
  const double *edge_values;
  Path *paths;
  Score *scores;
  Totals *totals;
  IntervalTally *intervals;
};

struct Launch
{
  std::vector<PackedPatch> patches;
  std::vector<PackedJob> jobs;
  std::vector<float> cells;
  std::vector<Piece> pieces;
  std::vector<double> edge_values;
  std::size_t n_paths = 0;
  std::size_t n_threads = 0;
  /// The results.
  std::vector<Totals> totals;
  std::vector<IntervalTally> intervals;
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

/// One of `Launch::n_threads`: starts, walks and scores its paths, and then their partners.
PDDSPARSE_PORTABLE void walk_thread(const LaunchView &view, const std::size_t thread)
{
  const PackedJob &packed = job_of(view, &PackedJob::first_thread, thread);
  const Job &job = packed.job;
  const PackedPatch &patch = view.patches[packed.patch];
  const auto first = static_cast<std::uint32_t>(thread - packed.first_thread) * paths_per_thread;
  const std::uint32_t n_paths =
      job.n_paths - first < paths_per_thread ? job.n_paths - first : paths_per_thread;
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

/// One for each interval of each job. It reads all the job's scores, in place of atomic additions,
/// so that the sums are in path order.
PDDSPARSE_PORTABLE void interval_thread(const LaunchView &view, const std::size_t thread)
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

/// One for each job.
PDDSPARSE_PORTABLE void totals_thread(const LaunchView &view, const std::size_t thread)
{
  const PackedJob &packed = view.jobs[thread];
  Totals totals{};
  for (std::uint32_t i = 0; i < packed.job.n_paths; ++i)
    add_score(view.scores[packed.first_path + i], totals);
  view.totals[thread] = totals;
}

/// Runs the three kinds of threads in turn, and fills the launch's results.
using Launcher = void (*)(int device, Launch &);

/// Runs a thread for each path of the one-pass scheme, and fills tallies that have their sizes.
using SphereLauncher = void (*)(int device, const SphereCall &, SphereTallies &);

/// A back end that packs its batches into one launch.
std::unique_ptr<Backend> make_launch_backend(std::string name, Launcher launcher,
                                             SphereLauncher on_spheres, int device);
} // namespace PDDSparse::internal::trajectory
