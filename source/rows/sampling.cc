// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/rows/time_steps.h>

// The members of MonteCarloRows that cut rows into jobs, and hand these to a back end.
namespace PDDSparse::internal
{
namespace
{
/// A row with more paths is several jobs, which threads can share.
constexpr std::uint64_t most_paths_per_job = 8192;

/// The jobs of one call of the back end, and the patch and knot of each.
struct Call
{
  std::vector<trajectory::Batch> batches;
  std::vector<std::pair<std::size_t, int>> rows;
  std::size_t n_paths = 0;
  std::vector<trajectory::Tally> tallies;
};
} // namespace

/// Consecutive patches with enough paths between them to fill a call, and how far they have got.
struct MonteCarloRows::Group
{
  const std::vector<std::uint64_t> *targets;
  std::vector<const Patch *> patches;
  std::size_t next_patch = 0;
  int next_knot = 0;
  std::uint64_t next_path = 0;
};

void MonteCarloRows::sample(const std::vector<std::uint64_t> &n_paths,
                            const trajectory::Backend &backend, Progress &progress,
                            const std::function<bool()> &is_out_of_time)
{
  // Limits the tables that a group holds at once.
  const std::size_t most_patches =
      std::max(1, (1 << 18) / (tables->cells_per_side() * tables->cells_per_side()));
  std::vector<Group> groups;
  std::uint64_t n_in_group = 0;
  for (const Patch &patch : skeleton->patches())
  {
    std::uint64_t n_new = 0;
    for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
      n_new += n_paths[knot] - std::min(n_paths[knot], this->n_paths(knot));
    if (n_new == 0 || pass.time_steps[patch.first_knot] == 0)
      continue;
    if (groups.empty() || n_in_group >= backend.preferred_paths() ||
        groups.back().patches.size() >= most_patches)
    {
      groups.push_back({&n_paths, {}});
      n_in_group = 0;
    }
    groups.back().patches.push_back(&patch);
    n_in_group += n_new;
  }
  skeleton->partition().team().for_each(groups.size(), [&](const std::size_t i)
                                        { sample(groups[i], backend, progress, is_out_of_time); });
}

void MonteCarloRows::sample(Group &group, const trajectory::Backend &backend, Progress &progress,
                            const std::function<bool()> &is_out_of_time)
{
  const bool has_paths = n_paths(group.patches.front()->first_knot) > 0;
  if (has_paths && is_out_of_time())
    return;
  std::vector<PatchEdge> edges;
  std::vector<trajectory::PatchTables> patch_tables;
  for (const Patch *patch : group.patches)
  {
    patch_tables.push_back(tables->pack(*patch));
    const PatchEdge &edge = edges.emplace_back(*skeleton, *patch, tables->has_wall(*patch));
    if (pass.defect)
    {
      edge.describe(patch_tables.back());
      pass.defect->append_lines(*patch, tables->time_unit() / tables->value_unit(),
                                patch_tables.back());
    }
    else
      edge.describe(*problem, *mesh, pass.knot_values, tables->value_unit(), patch_tables.back());
  }

  // A job's tally is dense, so a call's jobs are limited as well as its paths.
  const std::size_t most_jobs = std::max<std::size_t>(64, backend.preferred_paths() / 64);
  const auto next_call = [&]
  {
    Call call;
    while (group.next_patch < group.patches.size() && call.n_paths < backend.preferred_paths() &&
           call.rows.size() < most_jobs)
    {
      const Patch &patch = *group.patches[group.next_patch];
      const int knot = patch.first_knot + group.next_knot;
      const std::uint64_t target = (*group.targets)[knot];
      const std::uint64_t first_path = std::max(group.next_path, n_paths(knot));
      const auto count = static_cast<std::uint32_t>(
          std::min<std::uint64_t>(target - std::min(target, first_path), most_paths_per_job));
      if (count > 0)
      {
        if (call.rows.empty() || call.rows.back().first != group.next_patch)
          call.batches.push_back(empty_batch(patch, patch_tables[group.next_patch]));
        call.batches.back().jobs.push_back(job(patch, knot, first_path, count));
        call.rows.emplace_back(group.next_patch, knot);
        call.n_paths += count;
      }
      group.next_path = first_path + count < target ? first_path + count : 0;
      group.next_knot = (group.next_knot + (group.next_path == 0 ? 1 : 0)) % patch.n_knots;
      group.next_patch += group.next_path == 0 && group.next_knot == 0 ? 1 : 0;
    }
    return call;
  };

  // Calls run side by side, so that one patch can use all threads, and are recorded in order.
  const Team &team = skeleton->partition().team();
  while (group.next_patch < group.patches.size() && !(has_paths && is_out_of_time()))
  {
    std::vector<Call> calls(std::size_t{2} * team.n_threads());
    std::generate(calls.begin(), calls.end(), next_call);
    team.on_threads(calls.size(),
                    [&](const std::size_t i)
                    {
                      if (calls[i].n_paths > 0)
                        calls[i].tallies = backend.run(calls[i].batches);
                      progress.advance(static_cast<double>(calls[i].n_paths));
                    });
    for (const Call &call : calls)
      for (std::size_t i = 0; i < call.rows.size(); ++i)
        record(call.rows[i].second, edges[call.rows[i].first], call.tallies[i]);
  }
}

trajectory::Batch MonteCarloRows::empty_batch(const Patch &patch,
                                              const trajectory::PatchTables &patch_tables) const
{
  const auto first = pass.time_steps.begin() + patch.first_knot;
  const double usual = diffusive_steps(skeleton->grid(), tables->extremes(patch),
                                       *std::min_element(first, first + patch.n_knots));
  trajectory::Batch batch{&patch_tables, pass.method, {}};
  batch.method.step_limit = static_cast<std::uint32_t>(std::clamp(2000 * usual, 1e6, 1e9));
  return batch;
}

trajectory::Job MonteCarloRows::job(const Patch &patch, const int knot,
                                    const std::uint64_t first_path,
                                    const std::uint32_t n_paths) const
{
  const Point position = skeleton->grid_position(knot);
  double time_step = pass.time_steps[knot] / tables->time_unit();
  double least_time_step = pass.wall_step_shares[knot] * time_step;
  // Spheres need only a few more jumps for a much thinner shell.
  if (pass.method.integrator == trajectory::Integrator::spheres)
    time_step = least_time_step = std::min(least_time_step / 16, time_step / 64);
  return {skeleton->id(knot),
          first_path,
          n_paths,
          static_cast<float>(position[0] - patch.lower[0]),
          static_cast<float>(position[1] - patch.lower[1]),
          static_cast<float>(time_step),
          pass.defect ? 0 : pass.knot_values[knot] / tables->value_unit(),
          static_cast<float>(least_time_step)};
}

void MonteCarloRows::record(const int knot, const PatchEdge &edge, const trajectory::Tally &tally)
{
  const trajectory::Totals &totals = tally.totals;
  if (totals.n_lost > 0)
    throw RunError("a path from the knot at " + point_text(skeleton->position(knot)) +
                   " reached the step limit without leaving its patch; Problem/Drift may hold it "
                   "there. Use more Subdomains, or Rows = deterministic");
  if (!std::isfinite(totals.value_squared + totals.difference_squared))
    throw RunError("the paths from the knot at " + point_text(skeleton->position(knot)) +
                   " overflow: the data vary too much for single precision");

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
