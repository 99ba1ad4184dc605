// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A simulated GPU, for tests on machines that have none.

#include <pddsparse/gpu/device.h>

#include <atomic>
#include <cstdint>

namespace PDDSparse::internal::gpu
{
/**
 * The host in a GPU's place. It runs the kernels' own code, and takes the liberties that a GPU may:
 * blocks and threads go in a shuffled order, nothing happens before `wait`, and new memory holds
 * rubbish. It refuses a copy that is not between pinned memory and its own.
 */
class StandIn : public Driver
{
public:
  /// What it is like, and what goes wrong with it.
  struct Conditions
  {
    Census census = {Census::ready, 1};
    bool has_code = true;
    int n_multiprocessors = 2;
    std::uint32_t seed_of_order = 1;
    std::atomic<std::size_t> device_bytes = SIZE_MAX;
    std::atomic<std::size_t> pinned_bytes = SIZE_MAX;
    /// The kernel after so many spoils the context: every call fails from then on.
    std::atomic<std::size_t> n_sound_kernels = SIZE_MAX;
    bool corrupts_downloads = false;
  };

  /// What was asked of it.
  struct Record
  {
    std::atomic<int> last_opened = -1;
    std::atomic<std::size_t> n_allocations = 0;
    std::atomic<std::size_t> device_bytes = 0;
    std::atomic<std::size_t> pinned_bytes = 0;
    std::atomic<std::size_t> n_kernels = 0;
    std::atomic<std::size_t> n_bytes_up = 0;
    std::atomic<std::size_t> n_bytes_down = 0;
    /// Those that began while another stream had a kernel to run.
    std::atomic<std::size_t> n_overlapping_uploads = 0;
    std::atomic<std::size_t> n_calls_while_spoilt = 0;
  };

  Census census() const override { return conditions->census; }
  std::shared_ptr<Device> open(int index) const override;

  /// Its devices share these.
  const std::shared_ptr<Conditions> conditions = std::make_shared<Conditions>();
  const std::shared_ptr<Record> record = std::make_shared<Record>();
};
} // namespace PDDSparse::internal::gpu
