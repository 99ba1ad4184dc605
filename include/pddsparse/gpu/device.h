// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// All that we ask of CUDA. The host can stand in for it, so everything above runs without a GPU.

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

namespace PDDSparse::internal::gpu
{
struct Kernel;

/// The device must not be used again: CUDA cannot recover from most errors within a process.
struct DeviceError : std::runtime_error
{
  using std::runtime_error::runtime_error;
};

/// Of the device's own memory, or of pinned memory. The device is still sound.
struct OutOfMemory : std::runtime_error
{
  using std::runtime_error::runtime_error;
};

struct StageSeconds
{
  enum Stage
  {
    upload,
    kernel,
    download
  };

  StageSeconds &operator+=(const StageSeconds &other)
  {
    for (const Stage stage : {upload, kernel, download})
      of[stage] += other.of[stage];
    return *this;
  }

  double of[3] = {};
};

/// Does its tasks in order, some time before `wait` returns. Streams run side by side. Destroying
/// one ends its use of memory.
class Stream
{
public:
  virtual ~Stream() = default;

  virtual void upload(void *on_device, const void *pinned, std::size_t n_bytes) = 0;
  virtual void launch(const Kernel &kernel) = 0;
  virtual void download(void *pinned, const void *on_device, std::size_t n_bytes) = 0;
  /// What the tasks since the last call took.
  virtual StageSeconds wait() = 0;
};

enum class Space
{
  device,
  /// The host's, and locked, so that copies need not hold up the caller.
  pinned
};

using Memory = std::unique_ptr<void, std::function<void(void *)>>;

/// Any thread may call it. It must outlive its memory and its streams.
class Device
{
public:
  struct Properties
  {
    std::string name;
    /// Such as 90 for sm_90.
    int generation;
    int n_multiprocessors;
    /// Why our kernels do not load, if they do not.
    std::string lack_of_code;
  };

  virtual ~Device() = default;

  virtual Properties properties() const = 0;
  virtual Memory allocate(Space space, std::size_t n_bytes) = 0;
  /// Says that kept memory is used anew, and only its first bytes. The stand-in guards the rest.
  virtual void reuse(void * /*memory*/, std::size_t /*n_used*/, std::size_t /*n_bytes*/) {}
  virtual std::unique_ptr<Stream> make_stream() = 0;
};

class Driver
{
public:
  struct Census
  {
    enum State
    {
      ready,
      not_built,
      not_installed,
      too_old,
      broken
    };

    State state = ready;
    /// Those that this process sees.
    int n_gpus = 0;
    /// Of CUDA, such as 12040 for 12.4.
    int driver_version = 0;
    int build_version = 0;
    std::string error = {};
  };

  virtual ~Driver() = default;

  virtual Census census() const = 0;
  virtual std::shared_ptr<Device> open(int index) const = 0;
};

const Driver &cuda_driver();
} // namespace PDDSparse::internal::gpu
