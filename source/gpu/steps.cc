// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/gpu/batches.h>
#include <pddsparse/gpu/kernels.h>

namespace PDDSparse::internal::gpu
{
namespace
{
struct Launch
{
  std::vector<PackedPatch> patches;
  std::vector<PackedJob> jobs;
  std::vector<Share> shares;
  std::vector<float> cells;
  std::vector<Piece> pieces;
  std::vector<double> edge_values;
  std::size_t n_paths = 0;
  std::size_t n_intervals = 0;
};

Launch pack(const std::vector<Batch> &batches, const std::uint32_t paths_per_thread)
{
  Launch launch;
  const PatchTables *packed_tables = nullptr;
  PackedPatch patch{};
  for (const Batch &batch : batches)
  {
    const PatchTables &tables = *batch.tables;
    if (&tables != packed_tables)
    {
      // A misaligned group of four floats would spoil the context.
      PDDSPARSE_ASSERT(tables.cells.size() % 4 == 0 && tables.layout.floats_per_cell % 4 == 0);
      packed_tables = &tables;
      patch = {
          tables.layout, {}, launch.cells.size(), launch.pieces.size(), launch.edge_values.size()};
      launch.pieces.insert(launch.pieces.end(), tables.pieces.begin(), tables.pieces.end());
      launch.cells.insert(launch.cells.end(), tables.cells.begin(), tables.cells.end());
      launch.edge_values.insert(launch.edge_values.end(), tables.edge_values.begin(),
                                tables.edge_values.end());
    }
    patch.method = batch.method;
    launch.patches.push_back(patch);
    const std::size_t first_path = launch.n_paths;
    for (const Job &job : batch.jobs)
    {
      launch.jobs.push_back({job, launch.patches.size() - 1, launch.n_paths, launch.n_intervals});
      launch.n_paths += job.n_paths;
      launch.n_intervals += tables.layout.n_intervals;
    }
    const std::size_t n_paths = launch.n_paths - first_path;
    const std::size_t most_paths = std::size_t{warp_size} * paths_per_thread;
    const std::size_t n_shares = (n_paths + most_paths - 1) / most_paths;
    for (std::size_t k = 0; k < n_shares; ++k)
    {
      const std::size_t begin = k * n_paths / n_shares;
      launch.shares.push_back({launch.patches.size() - 1, first_path + begin,
                               static_cast<std::uint32_t>((k + 1) * n_paths / n_shares - begin)});
    }
  }
  return launch;
}
} // namespace

std::vector<Tally> run_steps(const std::vector<Batch> &batches,
                             const std::uint32_t paths_per_thread, Workspace &workspace)
{
  PDDSPARSE_ASSERT(paths_per_thread > 0);
  const Launch launch = pack(batches, paths_per_thread);
  const std::size_t n_jobs = launch.jobs.size();
  const LaunchView view = {workspace.upload(launch.patches),
                           workspace.upload(launch.jobs),
                           n_jobs,
                           workspace.upload(launch.shares),
                           workspace.upload(launch.cells),
                           workspace.upload(launch.pieces),
                           workspace.upload(launch.edge_values),
                           workspace.room<Path>(launch.n_paths),
                           workspace.room<Score>(launch.n_paths),
                           workspace.room<Totals>(n_jobs),
                           workspace.room<IntervalTally>(launch.n_intervals)};
  workspace.launch({WalkPaths{view, launch.shares.size()}});
  workspace.launch({Threads<TallyInterval>{{view}, launch.n_intervals}});
  workspace.launch({Threads<TallyJob>{{view}, n_jobs}});
  const Totals *totals = workspace.download(view.totals, n_jobs);
  const IntervalTally *intervals = workspace.download(view.intervals, launch.n_intervals);
  workspace.wait();

  std::vector<Tally> tallies;
  for (const PackedJob &job : launch.jobs)
  {
    const IntervalTally *first = intervals + job.first_interval;
    tallies.push_back({*totals++, {first, first + launch.patches[job.patch].layout.n_intervals}});
  }
  return tallies;
}
} // namespace PDDSparse::internal::gpu
