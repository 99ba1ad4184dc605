// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/gpu/device.h>
#include <pddsparse/gpu/fallback.h>

#include <atomic>
#include <mutex>
#include <utility>

namespace PDDSparse::internal::gpu
{
namespace
{
using namespace trajectory;

/// What a back end shares with its products.
class Health
{
public:
  bool has_gpu() const { return !is_lost; }

  void lose_gpu(const std::string &cause)
  {
    if (!is_lost.exchange(true))
      warn(cause);
  }

  void lack_room()
  {
    if (!has_lacked_room.exchange(true))
      warn("the squares' matrices do not fit the GPU's memory, so their products stay on the host; "
           "use more GPUs");
  }

  std::string take_warning()
  {
    const std::lock_guard<std::mutex> lock(mutex);
    return std::exchange(warning, {});
  }

  /// Notes a DeviceError of `work`, and passes it on.
  template <typename Work>
  auto watch(const Work &work)
  try
  {
    return work();
  }
  catch (const DeviceError &error)
  {
    lose_gpu(std::string("the GPU failed, and the run went on without it: ") + error.what());
    throw;
  }

private:
  void warn(const std::string &text)
  {
    const std::lock_guard<std::mutex> lock(mutex);
    warning += (warning.empty() ? "" : "; ") + text;
  }

  std::atomic<bool> is_lost = false;
  std::atomic<bool> has_lacked_room = false;
  std::mutex mutex;
  std::string warning;
};

class FallbackProducts : public Products
{
public:
  FallbackProducts(const Backend &gpu, const Backend &host,
                   const std::shared_ptr<const ProductPlan> &plan, std::shared_ptr<Health> health)
    : health(std::move(health)), on_host(host.make_products(plan))
  {
    attempt([&] { on_gpu = gpu.make_products(plan); });
  }

  std::vector<double> apply(const std::vector<double> &values) const override
  {
    std::vector<double> fluxes;
    if (on_gpu && health->has_gpu() && attempt([&] { fluxes = on_gpu->apply(values); }))
      return fluxes;
    on_gpu.reset();
    return on_host->apply(values);
  }

private:
  bool attempt(const std::function<void()> &work) const
  {
    try
    {
      health->watch(work);
      return true;
    }
    catch (const OutOfMemory &)
    {
      health->lack_room();
      return false;
    }
    catch (const DeviceError &)
    {
      return false;
    }
  }

  std::shared_ptr<Health> health;
  std::unique_ptr<const Products> on_host;
  mutable std::unique_ptr<const Products> on_gpu;
};

class FallbackBackend : public Backend
{
public:
  FallbackBackend(std::unique_ptr<Backend> gpu, std::unique_ptr<Backend> host,
                  std::shared_ptr<Health> health)
    : gpu(std::move(gpu)), host(std::move(host)), health(std::move(health))
  {
  }

  std::string name() const override
  {
    return (gpu && !health->has_gpu() ? gpu->name() + ", then " : "") + current().name();
  }

  std::size_t preferred_paths() const override { return current().preferred_paths(); }

  std::vector<Tally> run(const std::vector<Batch> &batches) const override
  {
    return health->watch([&] { return current().run(batches); });
  }

  std::future<SphereRows> walk_on_spheres(const SphereCall &call) const override
  {
    return std::async(
        std::launch::deferred,
        [this, rows = health->watch([&] { return current().walk_on_spheres(call); })]() mutable
        { return health->watch([&] { return rows.get(); }); });
  }

  std::unique_ptr<const Products>
  make_products(std::shared_ptr<const ProductPlan> plan) const override
  {
    if (!health->has_gpu())
      return host->make_products(std::move(plan));
    return std::make_unique<FallbackProducts>(*gpu, *host, plan, health);
  }

  std::string take_warning() const override { return health->take_warning(); }

private:
  const Backend &current() const { return health->has_gpu() ? *gpu : *host; }

  std::unique_ptr<Backend> gpu;
  std::unique_ptr<Backend> host;
  std::shared_ptr<Health> health;
};
} // namespace

std::unique_ptr<Backend> with_fallback(std::unique_ptr<Backend> gpu, std::unique_ptr<Backend> host)
{
  PDDSPARSE_ASSERT(gpu != nullptr && host != nullptr);
  return std::make_unique<FallbackBackend>(std::move(gpu), std::move(host),
                                           std::make_shared<Health>());
}

std::unique_ptr<Backend> with_warning(std::unique_ptr<Backend> host, const std::string &cause)
{
  PDDSPARSE_ASSERT(host != nullptr && !cause.empty());
  const auto health = std::make_shared<Health>();
  health->lose_gpu("the GPU is not used, since " + cause);
  return std::make_unique<FallbackBackend>(nullptr, std::move(host), health);
}
} // namespace PDDSparse::internal::gpu
