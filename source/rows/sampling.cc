// SPDX-License-Identifier: LGPL-2.1-or-later

// The members of MonteCarloRows that cut rows into jobs, and add up their tallies.
#include <pddsparse/base/assert.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/rows/time_steps.h>

#include <algorithm>
#include <condition_variable>
#include <deque>

namespace PDDSparse::internal
{
namespace
{
/// Keeps the tables that a group of patches holds under 40 MB.
constexpr int most_cells_per_group = 1 << 18;
/// A job's tally is dense, so a call is limited to the jobs that it would have at this many paths
/// each, or to that many jobs if that is more.
constexpr std::size_t least_paths_per_job = 64;
/// A prime, so that the knots of one call seldom share a lock.
constexpr std::size_t n_locks = 61;

// A path is lost after this many times its usual steps, and within these bounds. The chance of that
// falls exponentially, but slowly where flux walls hide the way out.
constexpr double steps_per_usual = 2000;
constexpr double least_step_limit = 1e6;
constexpr double least_limit_at_flux_walls = 1e8;
constexpr double most_step_limit = 1e9;
// Spheres need only a few more jumps for a much thinner shell, so they take these shares of the
// step at a wall and of the knot's own.
constexpr double shell_per_wall_step = 1. / 16;
constexpr double shell_per_step = 1. / 64;
} // namespace

/// Hands out a round's calls, and records each row's tallies in the order of their paths, so that
/// sums do not depend on who ran what.
class MonteCarloRows::Round
{
public:
  Round(MonteCarloRows &rows, const PathCounts &targets, const trajectory::Backend &backend,
        Progress &progress)
    : rows(rows), targets(targets), backend(backend), progress(progress)
  {
  }

  std::optional<Call> next_call()
  {
    std::unique_lock<std::mutex> lock(mutex);
    while (open.empty())
    {
      std::vector<const Patch *> patches = claim_patches();
      if (patches.empty() && n_preparing == 0)
        return std::nullopt;
      if (patches.empty())
        is_prepared.wait(lock);
      else
        prepare(std::move(patches), lock);
    }
    const std::shared_ptr<Group> group = open.front();
    Call call = cut_call(group);
    if (group->next_patch == group->patches.size())
      open.pop_front();
    return call;
  }

private:
  /// A row with more paths is several jobs, which threads and ranks can share.
  static constexpr std::uint64_t most_paths_per_job = 8192;

  /// Consecutive patches with enough paths between them to fill a call, and how far they have got.
  struct Group
  {
    std::vector<const Patch *> patches;
    std::vector<PatchEdge> edges;
    std::vector<trajectory::PatchTables> tables;
    std::size_t next_patch = 0;
    int next_knot = 0;
    std::uint64_t next_path = 0;
  };

  struct Destination
  {
    std::size_t patch;
    int knot;
    std::uint64_t first_path;
  };

  /// Tallies that came before their turn, by knot and first path.
  struct Waiting
  {
    std::mutex mutex;
    std::map<std::pair<int, std::uint64_t>, trajectory::Tally> tallies;
  };

  std::vector<const Patch *> claim_patches()
  {
    const std::size_t paths_per_call = backend.preferred_paths();
    const std::size_t most_patches = std::max(
        1, most_cells_per_group / (rows.tables->cells_per_side() * rows.tables->cells_per_side()));
    const std::vector<Patch> &all = rows.skeleton->patches();
    std::vector<const Patch *> patches;
    for (std::uint64_t n_paths = 0;
         n_claimed < all.size() && n_paths < paths_per_call && patches.size() < most_patches;)
    {
      const Patch &patch = all[n_claimed++];
      const std::uint64_t before = n_paths;
      for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
        n_paths += rows.n_missing(knot, targets);
      if (n_paths > before)
        patches.push_back(&patch);
    }
    return patches;
  }

  /// Packs the tables, without the lock.
  void prepare(std::vector<const Patch *> patches, std::unique_lock<std::mutex> &lock)
  {
    const auto group = std::make_shared<Group>();
    group->patches = std::move(patches);
    ++n_preparing;
    lock.unlock();
    const auto relock = [&](Round *round)
    {
      lock.lock();
      --round->n_preparing;
      is_prepared.notify_all();
    };
    {
      const std::unique_ptr<Round, decltype(relock)> guard(this, relock);
      for (const Patch *patch : group->patches)
        group->tables.push_back(
            rows.patch_tables(*patch, group->edges.emplace_back(*rows.skeleton, *patch,
                                                                rows.tables->has_wall(*patch))));
    }
    open.push_back(group);
  }

  Call cut_call(const std::shared_ptr<Group> &group)
  {
    const std::size_t paths_per_call = backend.preferred_paths();
    const std::size_t most_jobs =
        std::max(least_paths_per_job, paths_per_call / least_paths_per_job);
    Call call;
    std::vector<Destination> destinations;
    std::uint64_t n_paths = 0;
    while (group->next_patch < group->patches.size())
    {
      const Patch &patch = *group->patches[group->next_patch];
      const int knot = patch.first_knot + group->next_knot;
      const std::uint64_t first = group->next_path > 0 ? group->next_path : rows.n_paths(knot);
      const auto count = static_cast<std::uint32_t>(
          std::min(targets[knot] - std::min(targets[knot], first), most_paths_per_job));
      if (count > 0 && (n_paths >= paths_per_call || destinations.size() >= most_jobs))
        break;
      if (count > 0)
      {
        if (destinations.empty() || destinations.back().patch != group->next_patch)
          call.batches.push_back(rows.empty_batch(patch, group->tables[group->next_patch]));
        call.batches.back().jobs.push_back(rows.job(patch, knot, first, count));
        destinations.push_back({group->next_patch, knot, first});
        n_paths += count;
      }
      group->next_path = first + count < targets[knot] ? first + count : 0;
      group->next_knot = (group->next_knot + (group->next_path == 0 ? 1 : 0)) % patch.n_knots;
      group->next_patch += group->next_path == 0 && group->next_knot == 0 ? 1 : 0;
    }
    call.deliver = [this, group, destinations, n_paths](std::vector<trajectory::Tally> tallies)
    {
      for (std::size_t i = 0; i < destinations.size(); ++i)
        deliver(destinations[i], group->edges[destinations[i].patch], std::move(tallies[i]));
      progress.advance(static_cast<double>(n_paths));
    };
    return call;
  }

  void deliver(const Destination &destination, const PatchEdge &edge, trajectory::Tally tally)
  {
    const int knot = destination.knot;
    Waiting &own = waiting[knot % waiting.size()];
    const std::lock_guard<std::mutex> lock(own.mutex);
    own.tallies.emplace(std::pair(knot, destination.first_path), std::move(tally));
    while (const auto due = own.tallies.extract({knot, rows.n_paths(knot)}))
      rows.record(knot, edge, due.mapped());
  }

  MonteCarloRows &rows;
  const PathCounts &targets;
  const trajectory::Backend &backend;
  Progress &progress;

  std::mutex mutex;
  std::condition_variable is_prepared;
  std::size_t n_claimed = 0;
  int n_preparing = 0;
  std::deque<std::shared_ptr<Group>> open;
  std::array<Waiting, n_locks> waiting;
};

bool MonteCarloRows::sample(const PathCounts &targets, const trajectory::Backend &backend,
                            Progress &progress, const std::function<bool()> &should_pause,
                            Labour &labour)
{
  PDDSPARSE_ASSERT(targets.size() == tallies.size());
  const Team &team = skeleton->partition().team();
  Round round(*this, targets, backend, progress);
  run_calls(
      team, backend, [&] { return should_pause() ? std::nullopt : round.next_call(); }, labour);
  bool is_complete = true;
  for (int knot = 0; knot < skeleton->n_owned(); ++knot)
    is_complete = is_complete && n_missing(knot, targets) == 0;
  return !team.any(!is_complete);
}

trajectory::PatchTables MonteCarloRows::patch_tables(const Patch &patch,
                                                     const PatchEdge &edge) const
{
  trajectory::PatchTables result = tables->pack(patch);
  if (pass.defect)
  {
    edge.describe(result);
    pass.defect->append_lines(patch, tables->time_unit() / tables->value_unit(), result);
  }
  else
    edge.describe(*problem, *mesh, pass.knot_values, tables->value_unit(), result);
  if (tables->has_flux_wall(patch))
    edge.describe_openings(patch, result);
  return result;
}

trajectory::Batch MonteCarloRows::empty_batch(const Patch &patch,
                                              const trajectory::PatchTables &patch_tables) const
{
  const auto first = pass.time_steps.begin() + patch.first_knot;
  const double usual = diffusive_steps(skeleton->grid(), tables->extremes(patch),
                                       *std::min_element(first, first + patch.n_knots));
  trajectory::Batch batch{&patch_tables, pass.method, {}};
  batch.method.step_limit = static_cast<std::uint32_t>(
      std::clamp(steps_per_usual * usual,
                 tables->has_flux_wall(patch) ? least_limit_at_flux_walls : least_step_limit,
                 most_step_limit));
  return batch;
}

trajectory::Job MonteCarloRows::job(const Patch &patch, const int knot,
                                    const std::uint64_t first_path,
                                    const std::uint32_t n_paths) const
{
  PDDSPARSE_ASSERT(n_paths > 0 && pass.time_steps[knot] > 0);
  const Point position = skeleton->start(knot);
  double time_step = pass.time_steps[knot] / tables->time_unit();
  double least_time_step = pass.wall_step_shares[knot] * time_step;
  if (pass.method.integrator == trajectory::Integrator::spheres)
    time_step = least_time_step =
        std::min(least_time_step * shell_per_wall_step, time_step * shell_per_step);
  return {skeleton->id(knot),
          first_path,
          n_paths,
          static_cast<float>(position[0] - patch.lower[0]),
          static_cast<float>(position[1] - patch.lower[1]),
          static_cast<float>(time_step),
          pass.defect ? 0
                      : skeleton->start_row(knot).times(pass.knot_values) / tables->value_unit(),
          static_cast<float>(least_time_step)};
}

void MonteCarloRows::record(const int knot, const PatchEdge &edge, const trajectory::Tally &tally)
{
  const trajectory::Totals &totals = tally.totals;
  if (totals.n_lost > 0)
    throw RunError("a path from the knot at " + point_text(skeleton->position(knot)) +
                   " reached the step limit without leaving its patch; Problem/Drift or flux walls "
                   "may hold it there. Use more Subdomains, or Rows = deterministic");

  RowTally &row = tallies[knot];
  using trajectory::Totals;
  row.totals.n_paths += totals.n_paths;
  row.totals.n_steps += totals.n_steps;
  for (const auto sum : Totals::sums())
    row.totals.*sum += totals.*sum;

  row.weights.resize(edge.stencils().columns.size(), 0.);
  edge.add_weights(tally.intervals, row.weights);
  row.spreads.resize(tally.intervals.size(), Spread{});
  for (std::size_t i = 0; i < tally.intervals.size(); ++i)
    if (const trajectory::IntervalTally &on = tally.intervals[i]; on.weight[0] != 0)
    {
      const std::array<double, 7> sums = {
          on.weight[0],         on.weight[1],         on.weight_squared[0], on.weight_squared[1],
          on.weight_squared[2], on.weighted_value[0], on.weighted_value[1]};
      for (std::size_t k = 0; k < sums.size(); ++k)
        row.spreads[i][k] += static_cast<float>(sums[k]);
    }
}
} // namespace PDDSparse::internal
