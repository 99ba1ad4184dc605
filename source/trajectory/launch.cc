// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/host_backend.h>
#include <pddsparse/trajectory/launch.h>

#include <utility>

namespace PDDSparse::internal::trajectory
{
namespace
{
Launch pack(const std::vector<Batch> &batches)
{
  Launch launch;
  std::size_t n_intervals = 0;
  const PatchTables *packed_tables = nullptr;
  PackedPatch patch{};
  for (const Batch &batch : batches)
  {
    const PatchTables &tables = *batch.tables;
    if (&tables != packed_tables)
    {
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
    for (const Job &job : batch.jobs)
    {
      launch.jobs.push_back(
          {job, launch.patches.size() - 1, launch.n_paths, launch.n_threads, n_intervals});
      launch.n_paths += job.n_paths;
      launch.n_threads += (job.n_paths + paths_per_thread - 1) / paths_per_thread;
      n_intervals += tables.layout.n_intervals;
    }
  }
  launch.totals.resize(launch.jobs.size());
  launch.intervals.resize(n_intervals);
  return launch;
}

std::vector<Tally> unpack(const Launch &launch)
{
  std::vector<Tally> tallies;
  for (const PackedJob &job : launch.jobs)
  {
    const IntervalTally *first = launch.intervals.data() + job.first_interval;
    tallies.push_back({launch.totals[tallies.size()],
                       {first, first + launch.patches[job.patch].layout.n_intervals}});
  }
  return tallies;
}

class LaunchBackend : public Backend
{
public:
  LaunchBackend(std::string name, const Launcher launcher, const SphereLauncher on_spheres,
                const int device)
    : label(std::move(name)), launcher(launcher), on_spheres(on_spheres), device(device)
  {
  }

  std::string name() const override { return label; }

  std::size_t preferred_paths() const override { return std::size_t{131072} * paths_per_thread; }

  std::vector<Tally> run(const std::vector<Batch> &batches) const override
  {
    Launch launch = pack(batches);
    launcher(device, launch);
    return unpack(launch);
  }

  SphereTallies walk_on_spheres(const SphereCall &call) const override
  {
    SphereTallies tallies(call);
    on_spheres(device, call, tallies);
    return tallies;
  }

private:
  std::string label;
  Launcher launcher;
  SphereLauncher on_spheres;
  int device;
};

void launch_on_host(int /*device*/, Launch &launch)
{
  std::vector<Path> paths(launch.n_paths);
  std::vector<Score> scores(launch.n_paths);
  const LaunchView view = {launch.patches.data(),  launch.jobs.data(),   launch.jobs.size(),
                           launch.cells.data(),    launch.pieces.data(), launch.edge_values.data(),
                           paths.data(),           scores.data(),        launch.totals.data(),
                           launch.intervals.data()};
  // Backwards, since a GPU promises no order.
  for (std::size_t thread = launch.n_threads; thread-- > 0;)
    walk_thread(view, thread);
  for (std::size_t thread = launch.intervals.size(); thread-- > 0;)
    interval_thread(view, thread);
  for (std::size_t thread = launch.totals.size(); thread-- > 0;)
    totals_thread(view, thread);
}
} // namespace

std::unique_ptr<Backend> make_launch_backend(std::string name, const Launcher launcher,
                                             const SphereLauncher on_spheres, const int device)
{
  return std::make_unique<LaunchBackend>(std::move(name), launcher, on_spheres, device);
}

std::unique_ptr<Backend> make_emulated_cuda_backend()
{
  return make_launch_backend(
      "cuda (on the host)", launch_on_host,
      [](int, const SphereCall &call, SphereTallies &tallies)
      { walk_on_spheres_one_by_one(call, tallies); },
      0);
}
} // namespace PDDSparse::internal::trajectory
