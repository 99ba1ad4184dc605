// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Finds out whether a GPU is there and works, and else takes the CPU.

#include <pddsparse/gpu/gpu_backend.h>

namespace PDDSparse::internal::gpu
{
/// The build or the driver offers none.
struct NoGpu : DeviceError
{
  using DeviceError::DeviceError;
};

/// Whether nobody would expect a GPU to be used: there is none, or no driver, or no CUDA in the
/// build.
bool has_no_gpu_at_all(const Driver &driver);

/// The ranks of a node take the GPUs that they see in turn. Throws DeviceError with the cause and
/// the remedy.
std::unique_ptr<GpuBackend> open_gpu(const Driver &driver, int rank_on_node);

struct Choice
{
  std::unique_ptr<trajectory::Backend> backend;
  bool has_gpu;
};

/// A GPU that agrees with the scalar kernel on a trial, with `host` to fall back on. If there is
/// none, it throws DeviceError if one `is_required`, and otherwise takes `host`.
Choice choose_backend(const Driver &driver, int rank_on_node, bool is_required,
                      std::unique_ptr<trajectory::Backend> host);
} // namespace PDDSparse::internal::gpu
