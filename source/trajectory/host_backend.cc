// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/trajectory/host_backend.h>
#include <pddsparse/trajectory/scoring.h>

#include <utility>

namespace PDDSparse::internal::trajectory
{
namespace
{
/// Lanes idle only while the last paths of a batch end, so a batch fills them hundreds of times.
constexpr std::size_t paths_per_host_call = 8192;

template <typename Action>
void for_each_path(const Batch &batch, const Action &action)
{
  std::size_t path = 0;
  for (const Job &job : batch.jobs)
    for (std::uint32_t index = 0; index < job.n_paths; ++index)
      action(job, index, path++);
}

class HostBackend : public Backend
{
public:
  HostBackend(std::string name, const HostKernels &kernels)
    : label(std::move(name)), kernels(kernels)
  {
  }

  std::string name() const override { return label; }

  std::size_t preferred_paths() const override { return paths_per_host_call; }

  std::vector<Tally> run(const std::vector<Batch> &batches) const override
  {
    std::vector<Tally> tallies;
    for (const Batch &batch : batches)
    {
      // Kept, since fresh pages take as long as a short path.
      thread_local std::vector<Path> paths;
      thread_local std::vector<Score> scores;
      score(batch, paths, scores);
      const Score *next = scores.data();
      for (const Job &job : batch.jobs)
      {
        Tally &tally = tallies.emplace_back();
        tally.intervals.resize(batch.tables->layout.n_intervals);
        for (const Score *end = next + job.n_paths; next != end; ++next)
        {
          add_score(*next, tally.totals);
          add_score(*next, tally.intervals[next->interval]);
        }
      }
    }
    return tallies;
  }

  std::future<SphereRows> walk_on_spheres(const SphereCall &call) const override
  {
    PDDSPARSE_ASSERT(call.dim == 2 || call.dim == 3);
    return std::async(std::launch::deferred, kernels.walk_on_spheres, std::cref(call));
  }

  std::unique_ptr<const Products>
  make_products(std::shared_ptr<const ProductPlan> plan) const override
  {
    PDDSPARSE_ASSERT(plan != nullptr);
    return make_host_products(std::move(plan), kernels.multiply);
  }

private:
  void score(const Batch &batch, std::vector<Path> &paths, std::vector<Score> &scores) const
  {
    PDDSPARSE_ASSERT(batch.tables != nullptr);
    const PatchLayout &patch = batch.tables->layout;
    const float *table = batch.tables->cells.data();
    const Exits exits = {table, batch.tables->pieces.data(), batch.tables->edge_values.data()};
    std::size_t n_paths = 0;
    for (const Job &job : batch.jobs)
      n_paths += job.n_paths;

    const auto rule = [&](const bool is_partner)
    {
      Rule result = rule_of(batch.method, is_partner);
      result.halt_flag = batch.halt_flag;
      return result;
    };
    paths.resize(n_paths);
    scores.resize(n_paths);
    for_each_path(batch, [&](const Job &job, const std::uint32_t index, const std::size_t i)
                  { paths[i] = start_path(batch.method, job, index); });
    kernels.walk(patch, table, rule(false), paths.data(), n_paths);
    for_each_path(batch, [&](const Job &job, std::uint32_t, const std::size_t i)
                  { scores[i] = score_path(patch, exits, job, paths[i]); });
    if (batch.method.partner == Partner::none)
      return;

    for_each_path(batch, [&](const Job &job, const std::uint32_t index, const std::size_t i)
                  { start_partner(patch, batch.method, job, index, paths[i]); });
    kernels.walk(patch, table, rule(true), paths.data(), n_paths);
    for_each_path(batch, [&](const Job &job, std::uint32_t, const std::size_t i)
                  { add_partner(score_path(patch, exits, job, paths[i]), scores[i]); });
  }

  std::string label;
  HostKernels kernels;
};
} // namespace

std::unique_ptr<Backend> make_host_backend(std::string name, const HostKernels &kernels)
{
  PDDSPARSE_ASSERT(kernels.walk != nullptr && kernels.walk_on_spheres != nullptr &&
                   kernels.multiply != nullptr);
  return std::make_unique<HostBackend>(std::move(name), kernels);
}
} // namespace PDDSparse::internal::trajectory
