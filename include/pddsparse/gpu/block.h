// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How a GPU kernel is written here, so that the host can run the same code.

#include <pddsparse/trajectory/types.h>

#include <cstddef>

/*
 * A kernel is a struct that is copied to the device. It has `block_size`, `n_blocks()` and
 * `shared_bytes()`, and `run(block)`, which a GPU and the host's stand-in for one both call for
 * each block of threads. A block has:
 * - `index()`, its number;
 * - `shared()`, its shared memory, which starts undefined;
 * - `each_thread(work)`, which calls `work(thread)` in no order, and returns once all are done.
 *
 * Outside of `each_thread` a kernel must not touch memory that any thread writes.
 */
namespace PDDSparse::internal::gpu
{
constexpr int warp_size = 32;
/// What a block may have without asking for more, on every card.
constexpr std::size_t most_shared_bytes = std::size_t{48} * 1024;

/// Returns the sum as it was. The host runs one thread at a time.
PDDSPARSE_PORTABLE std::uint32_t atomic_add(std::uint32_t &sum, const std::uint32_t amount)
{
#ifdef __CUDA_ARCH__
  return atomicAdd(&sum, amount);
#else
  return (sum += amount) - amount;
#endif
}

/// The kernel that calls `work(0)` to `work(n_threads - 1)`.
template <typename Work>
struct Threads
{
  static constexpr unsigned block_size = 128;
  std::size_t n_blocks() const { return (n_threads + block_size - 1) / block_size; }
  std::size_t shared_bytes() const { return 0; }

  template <typename Block>
  PDDSPARSE_PORTABLE void run(const Block &block) const
  {
    block.each_thread(
        [&](const int thread)
        {
          if (const std::size_t index = block.index() * block_size + thread; index < n_threads)
            work(index);
        });
  }

  Work work;
  std::size_t n_threads;
};
} // namespace PDDSparse::internal::gpu
