// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The back end that runs paths and products on a GPU.

#include <pddsparse/gpu/device.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::gpu
{
/// Runs everything on one device, or throws. After OutOfMemory it asks for smaller batches, and
/// once they would be tiny it throws DeviceError.
class GpuBackend : public trajectory::Backend
{
public:
  explicit GpuBackend(std::shared_ptr<Device> device);

  std::string name() const override { return "cuda (" + properties.name + ")"; }
  std::size_t preferred_paths() const override;
  std::vector<trajectory::Tally> run(const std::vector<trajectory::Batch> &batches) const override;
  std::future<trajectory::SphereRows>
  walk_on_spheres(const trajectory::SphereCall &call) const override;
  std::unique_ptr<const trajectory::Products>
  make_products(std::shared_ptr<const trajectory::ProductPlan> plan) const override;

  /// Summed over all batches since the last call.
  StageSeconds take_seconds() const;

private:
  class Pool;

  Device::Properties properties;
  std::shared_ptr<Pool> pool;
};
} // namespace PDDSparse::internal::gpu
