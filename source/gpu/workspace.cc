// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/gpu/kernels.h>
#include <pddsparse/gpu/workspace.h>

namespace PDDSparse::internal::gpu
{
namespace
{
/// A buffer gets a quarter more than is asked, up to this, which is little of any card's memory.
constexpr std::size_t most_bytes_of_headroom = 1U << 24U;
} // namespace

Workspace::Workspace(std::shared_ptr<Device> given)
  : device(std::move(given)), stream(device->make_stream())
{
}

void Workspace::begin_batch()
{
  on_device.n_used = pinned.n_used = 0;
  spent = {};
}

void Workspace::launch(const Kernel &kernel)
{
  // CUDA refuses an empty grid.
  if (std::visit([](const auto &which) { return which.n_blocks(); }, kernel.which) > 0)
    stream->launch(kernel);
}

void Workspace::wait()
{
  spent += stream->wait();
}

void *Workspace::next_buffer(const Space space, const std::size_t n_bytes)
{
  Shelf &shelf = space == Space::device ? on_device : pinned;
  shelf.buffers.resize(std::max(shelf.buffers.size(), shelf.n_used + 1));
  Buffer &buffer = shelf.buffers[shelf.n_used++];
  if (buffer.n_bytes < n_bytes)
  {
    // Batches differ a little, and freeing memory makes every stream wait.
    const std::size_t with_headroom = n_bytes + std::min(n_bytes / 4, most_bytes_of_headroom);
    buffer = {};
    buffer = {device->allocate(space, with_headroom), with_headroom};
  }
  device->reuse(buffer.memory.get(), n_bytes, buffer.n_bytes);
  return buffer.memory.get();
}
} // namespace PDDSparse::internal::gpu
