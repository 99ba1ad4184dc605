// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What each kind of work sends to a GPU, and takes back.

#include <pddsparse/gpu/workspace.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::gpu
{
/// The statistical schemes' jobs. The more paths a thread has, the more nearly a warp's end
/// together.
std::vector<trajectory::Tally> run_steps(const std::vector<trajectory::Batch> &batches,
                                         std::uint32_t paths_per_thread, Workspace &workspace);

/// Starts a call of the one-pass scheme, and returns the function that waits for its rows.
std::function<trajectory::SphereRows()> start_spheres(const trajectory::SphereCall &call,
                                                      int n_multiprocessors, Workspace &workspace);

/// Takes the seconds of each batch.
using Timekeeper = std::function<void(const StageSeconds &)>;

/// Copies the matrices to the device, where they stay. An application moves one vector each way.
std::unique_ptr<const trajectory::Products>
make_device_products(const trajectory::ProductPlan &plan, const std::shared_ptr<Device> &device,
                     Timekeeper timekeeper);
} // namespace PDDSparse::internal::gpu
