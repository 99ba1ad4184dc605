// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/gpu/batches.h>
#include <pddsparse/gpu/gpu_backend.h>

#include <mutex>
#include <utility>

namespace PDDSparse::internal::gpu
{
using namespace trajectory;

namespace
{
/// More than any kernel that walks has at once.
constexpr std::size_t threads_per_multiprocessor = 1024;
/// Gives each of them a few paths, or each warp a few knots.
constexpr std::size_t paths_per_multiprocessor = 4 * threads_per_multiprocessor;
/// With room for no more than this, a GPU is no help.
constexpr std::size_t fewest_paths = 512;
} // namespace

/// The workspaces that no batch is using. That of a failed batch does not come back.
class GpuBackend::Pool
{
public:
  Pool(std::shared_ptr<Device> device, const std::size_t batch_paths)
    : device(std::move(device)), batch_paths(batch_paths)
  {
  }

  std::unique_ptr<Workspace> take()
  {
    if (const Lock lock(mutex); !idle.empty())
    {
      std::unique_ptr<Workspace> workspace = std::move(idle.back());
      idle.pop_back();
      workspace->begin_batch();
      return workspace;
    }
    return std::make_unique<Workspace>(device);
  }

  void give_back(std::unique_ptr<Workspace> workspace)
  {
    count(workspace->seconds());
    const Lock lock(mutex);
    idle.push_back(std::move(workspace));
  }

  void free_idle()
  {
    const Lock lock(mutex);
    idle.clear();
  }

  /// Runs a part of a batch of `n_paths`, and asks for smaller ones if memory runs out.
  template <typename Work>
  auto within_memory(const std::size_t n_paths, const Work &work)
  {
    // Batches that fail side by side halve the size once.
    const std::size_t asked = preferred_paths();
    try
    {
      return work();
    }
    catch (const OutOfMemory &error)
    {
      const Lock lock(mutex);
      idle.clear();
      batch_paths = std::min(batch_paths, std::clamp(n_paths, asked / 4, asked) / 2);
      if (batch_paths < fewest_paths)
        throw DeviceError(std::string(error.what()) + ", even for a small batch");
      throw;
    }
  }

  std::size_t preferred_paths()
  {
    const Lock lock(mutex);
    return batch_paths;
  }

  void count(const StageSeconds &seconds)
  {
    const Lock lock(mutex);
    spent += seconds;
  }

  StageSeconds take_seconds()
  {
    const Lock lock(mutex);
    return std::exchange(spent, {});
  }

  const std::shared_ptr<Device> device;

private:
  using Lock = std::lock_guard<std::mutex>;

  std::mutex mutex;
  std::vector<std::unique_ptr<Workspace>> idle;
  std::size_t batch_paths;
  StageSeconds spent;
};

GpuBackend::GpuBackend(std::shared_ptr<Device> device)
  : properties(device->properties()),
    pool(std::make_shared<Pool>(std::move(device),
                                paths_per_multiprocessor * properties.n_multiprocessors))
{
}

std::size_t GpuBackend::preferred_paths() const
{
  return pool->preferred_paths();
}

std::vector<Tally> GpuBackend::run(const std::vector<Batch> &batches) const
{
  std::size_t n_paths = 0;
  for (const Batch &batch : batches)
    for (const Job &job : batch.jobs)
      n_paths += job.n_paths;
  const auto paths_per_thread = static_cast<std::uint32_t>(
      1 + n_paths / (threads_per_multiprocessor * properties.n_multiprocessors));
  const auto work = [&]
  {
    std::unique_ptr<Workspace> workspace = pool->take();
    std::vector<Tally> tallies = run_steps(batches, paths_per_thread, *workspace);
    pool->give_back(std::move(workspace));
    return tallies;
  };
  return pool->within_memory(n_paths, work);
}

std::future<SphereRows> GpuBackend::walk_on_spheres(const SphereCall &call) const
{
  PDDSPARSE_ASSERT(call.dim == 2 || call.dim == 3);
  const std::size_t n_paths = call.jobs.size() * call.n_paths;
  const auto start = [&]
  {
    std::unique_ptr<Workspace> workspace = pool->take();
    std::function<SphereRows()> finish =
        start_spheres(call, properties.n_multiprocessors, *workspace);
    return std::async(
        std::launch::deferred,
        [this, n_paths, finish = std::move(finish), started = std::move(workspace)]() mutable
        {
          std::unique_ptr<Workspace> own = std::move(started);
          SphereRows rows = pool->within_memory(n_paths, finish);
          pool->give_back(std::move(own));
          return rows;
        });
  };
  return pool->within_memory(n_paths, start);
}

std::unique_ptr<const Products>
GpuBackend::make_products(const std::shared_ptr<const ProductPlan> plan) const
{
  PDDSPARSE_ASSERT(plan != nullptr);
  const auto make = [&]
  {
    return make_device_products(*plan, pool->device,
                                [shared = pool](const StageSeconds &seconds)
                                { shared->count(seconds); });
  };
  try
  {
    return make();
  }
  catch (const OutOfMemory &)
  {
    pool->free_idle();
    return make();
  }
}

StageSeconds GpuBackend::take_seconds() const
{
  return pool->take_seconds();
}
} // namespace PDDSparse::internal::gpu
