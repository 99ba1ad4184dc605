// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/gpu/choice.h>
#include <pddsparse/gpu/fallback.h>
#include <pddsparse/trajectory/trial.h>

namespace PDDSparse::internal::gpu
{
namespace
{
using Census = Driver::Census;

std::string version_text(const int version)
{
  return "CUDA " + std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

std::string why_no_gpu(const Census &census)
{
  switch (census.state)
  {
  case Census::not_built:
    return "this build has no CUDA code: build again where CMake finds nvcc";
  case Census::not_installed:
    return "NVIDIA's driver is not installed";
  case Census::too_old:
    return "NVIDIA's driver is too old: it is for " + version_text(census.driver_version) +
           ", and this build is for " + version_text(census.build_version) +
           "; update it, or build with an older nvcc";
  case Census::broken:
    return "NVIDIA's driver does not start: " + census.error;
  default:
    return "the driver shows no GPU: see nvidia-smi and CUDA_VISIBLE_DEVICES";
  }
}

std::unique_ptr<GpuBackend> open_and_try(const Driver &driver, const int rank_on_node)
try
{
  std::unique_ptr<GpuBackend> gpu = open_gpu(driver, rank_on_node);
  if (!trajectory::agrees_with_scalar_kernel(*gpu))
    throw DeviceError(
        gpu->name() +
        " disagrees with the scalar kernel on a trial: see pddsparse-kernels --check");
  return gpu;
}
catch (const OutOfMemory &error)
{
  throw DeviceError(std::string(error.what()) + ", even for a trial");
}
} // namespace

bool has_no_gpu_at_all(const Driver &driver)
{
  const Census census = driver.census();
  return census.n_gpus == 0 && census.state != Census::too_old && census.state != Census::broken;
}

std::unique_ptr<GpuBackend> open_gpu(const Driver &driver, const int rank_on_node)
{
  PDDSPARSE_ASSERT(rank_on_node >= 0);
  const Census census = driver.census();
  if (census.n_gpus == 0)
    throw NoGpu(why_no_gpu(census));
  std::shared_ptr<Device> device = driver.open(rank_on_node % census.n_gpus);
  const Device::Properties card = device->properties();
  if (!card.lack_of_code.empty())
    throw DeviceError(
        "this build has no code for the " + card.name + " (" + card.lack_of_code +
        "): build with -DPDDSPARSE_CUDA_ARCHITECTURES=" + std::to_string(card.generation));
  return std::make_unique<GpuBackend>(std::move(device));
}

Choice choose_backend(const Driver &driver, const int rank_on_node, const bool is_required,
                      std::unique_ptr<trajectory::Backend> host)
{
  PDDSPARSE_ASSERT(rank_on_node >= 0 && host != nullptr);
  if (!is_required && has_no_gpu_at_all(driver))
    return {std::move(host), false};
  std::unique_ptr<GpuBackend> gpu;
  try
  {
    gpu = open_and_try(driver, rank_on_node);
  }
  catch (const DeviceError &error)
  {
    if (is_required)
      throw;
    return {with_warning(std::move(host), error.what()), false};
  }
  return {with_fallback(std::move(gpu), std::move(host)), true};
}
} // namespace PDDSparse::internal::gpu
