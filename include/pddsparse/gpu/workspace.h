// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The memory that batches of work use on a GPU.

#include <pddsparse/gpu/device.h>

#include <algorithm>
#include <vector>

namespace PDDSparse::internal::gpu
{
/// A stream, and buffers that are kept from one batch to the next: the n-th request of a batch gets
/// the n-th buffer. Pointers hold until the next batch begins. For one thread at a time.
class Workspace
{
public:
  explicit Workspace(std::shared_ptr<Device> device);

  /// The batch before must have been waited for.
  void begin_batch();

  /// On the device, and undefined.
  template <typename T>
  T *room(const std::size_t size)
  {
    return static_cast<T *>(next_buffer(Space::device, size * sizeof(T)));
  }

  /// `values` may change once this returns.
  template <typename T>
  void upload(T *on_device, const T *values, const std::size_t size)
  {
    T *pinned = static_cast<T *>(next_buffer(Space::pinned, size * sizeof(T)));
    std::copy_n(values, size, pinned);
    if (size > 0)
      stream->upload(on_device, pinned, size * sizeof(T));
  }

  template <typename T>
  T *upload(const std::vector<T> &values)
  {
    T *on_device = room<T>(values.size());
    upload(on_device, values.data(), values.size());
    return on_device;
  }

  void launch(const Kernel &kernel);

  /// The copy is there after `wait`.
  template <typename T>
  const T *download(const T *on_device, const std::size_t size)
  {
    T *pinned = static_cast<T *>(next_buffer(Space::pinned, size * sizeof(T)));
    if (size > 0)
      stream->download(pinned, on_device, size * sizeof(T));
    return pinned;
  }

  void wait();

  /// Of this batch.
  const StageSeconds &seconds() const { return spent; }

private:
  struct Buffer
  {
    Memory memory;
    std::size_t n_bytes = 0;
  };

  struct Shelf
  {
    std::vector<Buffer> buffers;
    std::size_t n_used = 0;
  };

  void *next_buffer(Space space, std::size_t n_bytes);

  std::shared_ptr<Device> device;
  Shelf on_device;
  Shelf pinned;
  StageSeconds spent;
  /// Last, so that it ends before its buffers.
  std::unique_ptr<Stream> stream;
};
} // namespace PDDSparse::internal::gpu
