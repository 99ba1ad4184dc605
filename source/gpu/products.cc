// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/gpu/batches.h>
#include <pddsparse/gpu/kernels.h>

#include <numeric>
#include <unordered_map>

namespace PDDSparse::internal::gpu
{
namespace
{
/// 8 MB: large enough to hide a copy's latency, and small beside the matrices.
constexpr std::size_t doubles_per_copy = 1U << 20U;

/// A plan as the kernels read it.
struct PackedPlan
{
  explicit PackedPlan(const ProductPlan &plan) : starts(plan.n_unknowns + 2, 0)
  {
    PDDSPARSE_ASSERT(plan.unknowns.size() <= UINT32_MAX);
    std::unordered_map<const double *, std::size_t> first_entries;
    for (const ProductPlan::Square &square : plan.squares)
    {
      PDDSPARSE_ASSERT(square.first_node == squares_of_nodes.size());
      const auto [place, is_new] = first_entries.try_emplace(square.matrix, n_entries);
      if (is_new)
      {
        distinct.push_back(square);
        n_entries += static_cast<std::size_t>(square.n_nodes) * square.n_nodes;
      }
      squares_of_nodes.insert(squares_of_nodes.end(), square.n_nodes, squares.size());
      squares.push_back({place->second, square.first_node, square.n_nodes});
    }

    // A counting sort of the nodes by their unknowns. It moves each start down one place.
    for (const int unknown : plan.unknowns)
      starts[unknown + 2] += unknown >= 0 ? 1 : 0;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    nodes.resize(starts.back());
    for (std::uint32_t node = 0; node < plan.unknowns.size(); ++node)
      if (plan.unknowns[node] >= 0)
        nodes[starts[plan.unknowns[node] + 1]++] = node;
  }

  std::vector<ProductPlan::Square> distinct;
  std::size_t n_entries = 0;
  std::vector<PackedSquare> squares;
  std::vector<std::uint32_t> squares_of_nodes;
  std::vector<std::uint32_t> starts;
  std::vector<std::uint32_t> nodes;
};

/// Copies pieces to consecutive places of the device, through little pinned memory.
class Conveyor
{
public:
  Conveyor(double *on_device, Workspace &workspace) : next(on_device), workspace(workspace) {}

  void add(const double *values, const std::size_t size)
  {
    gathered.insert(gathered.end(), values, values + size);
    if (gathered.size() >= doubles_per_copy)
      flush();
  }

  void flush()
  {
    workspace.begin_batch();
    workspace.upload(next, gathered.data(), gathered.size());
    workspace.wait();
    next += gathered.size();
    gathered.clear();
  }

private:
  double *next;
  Workspace &workspace;
  std::vector<double> gathered;
};

class DeviceProducts : public Products
{
public:
  DeviceProducts(const ProductPlan &plan, const std::shared_ptr<Device> &device,
                 Timekeeper timekeeper)
    : kept(device), workspace(device), timekeeper(std::move(timekeeper))
  {
    const PackedPlan packed(plan);
    auto *matrices = kept.room<double>(packed.n_entries);
    auto *fluxes = kept.room<double>(plan.unknowns.size());
    values_on_device = kept.room<double>(plan.n_unknowns);
    multiply = {{matrices, kept.upload(packed.squares), kept.upload(packed.squares_of_nodes),
                 kept.upload(plan.unknowns), values_on_device, fluxes},
                plan.unknowns.size()};
    sum = {{kept.upload(packed.starts), kept.upload(packed.nodes), fluxes,
            kept.room<double>(plan.n_unknowns)},
           plan.n_unknowns};
    kept.wait();

    Conveyor conveyor(matrices, workspace);
    for (const ProductPlan::Square &square : packed.distinct)
      conveyor.add(square.matrix, static_cast<std::size_t>(square.n_nodes) * square.n_nodes);
    conveyor.flush();
  }

  std::vector<double> apply(const std::vector<double> &values) const override
  {
    PDDSPARSE_ASSERT(values.size() == sum.n_threads);
    workspace.begin_batch();
    workspace.upload(values_on_device, values.data(), values.size());
    workspace.launch({multiply});
    workspace.launch({sum});
    const double *sums = workspace.download(sum.work.sums, values.size());
    workspace.wait();
    timekeeper(workspace.seconds());
    return {sums, sums + values.size()};
  }

private:
  /// It has one batch, which never ends.
  Workspace kept;
  mutable Workspace workspace;
  Timekeeper timekeeper;
  double *values_on_device;
  Threads<MultiplyRow> multiply;
  Threads<SumFluxes> sum;
};
} // namespace

std::unique_ptr<const Products> make_device_products(const ProductPlan &plan,
                                                     const std::shared_ptr<Device> &device,
                                                     Timekeeper timekeeper)
{
  return std::make_unique<DeviceProducts>(plan, device, std::move(timekeeper));
}
} // namespace PDDSparse::internal::gpu
