// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/launch.h>
#include <pddsparse/trajectory/one_lane_spheres.h>

#include <cuda_runtime.h>

#include <stdexcept>

namespace PDDSparse::internal::trajectory
{
namespace
{
constexpr unsigned threads_per_block = 128;

void check(const cudaError_t status, const char *action)
{
  if (status != cudaSuccess)
    throw std::runtime_error(std::string("CUDA could not ") + action + ": " +
                             cudaGetErrorString(status));
}

/// Memory on the device. Each host thread has its own stream, so that their launches overlap.
template <typename T>
class DeviceArray
{
public:
  explicit DeviceArray(const std::size_t size) : n_bytes(size * sizeof(T))
  {
    if (n_bytes > 0)
      check(cudaMallocAsync(&pointer, n_bytes, cudaStreamPerThread), "allocate memory");
  }

  explicit DeviceArray(const std::vector<T> &values) : DeviceArray(values.size())
  {
    if (n_bytes > 0)
      check(cudaMemcpyAsync(pointer, values.data(), n_bytes, cudaMemcpyHostToDevice,
                            cudaStreamPerThread),
            "upload tables");
  }

  DeviceArray(const DeviceArray &) = delete;
  DeviceArray &operator=(const DeviceArray &) = delete;

  // A destructor cannot throw. A failure here stays as the last error, which the launch reads.
  ~DeviceArray()
  {
    if (pointer != nullptr)
      static_cast<void>(cudaFreeAsync(pointer, cudaStreamPerThread));
  }

  T *data() const { return pointer; }

  void download(std::vector<T> &values) const
  {
    if (n_bytes > 0)
      check(cudaMemcpyAsync(values.data(), pointer, n_bytes, cudaMemcpyDeviceToHost,
                            cudaStreamPerThread),
            "download tallies");
  }

private:
  std::size_t n_bytes;
  T *pointer = nullptr;
};

__device__ std::size_t thread_index()
{
  return std::size_t{blockIdx.x} * blockDim.x + threadIdx.x;
}

__global__ void walk_kernel(const LaunchView view, const std::size_t n_threads)
{
  if (thread_index() < n_threads)
    walk_thread(view, thread_index());
}

__global__ void interval_kernel(const LaunchView view, const std::size_t n_threads)
{
  if (thread_index() < n_threads)
    interval_thread(view, thread_index());
}

__global__ void totals_kernel(const LaunchView view, const std::size_t n_threads)
{
  if (thread_index() < n_threads)
    totals_thread(view, thread_index());
}

struct SphereLaunch
{
  SphereView view;
  PathEnd *ends;
  std::uint64_t *visits;
};

/// The usual 32 paths of a knot are one warp.
template <int dim>
__global__ void sphere_kernel(const SphereLaunch launch, const std::size_t n_threads)
{
  const auto add = [&](const std::size_t index, const std::uint32_t amount)
  { atomicAdd(reinterpret_cast<unsigned long long *>(launch.visits + index), amount); };
  if (thread_index() < n_threads)
    launch.ends[thread_index()] = one_lane::walk_on_spheres<dim>(launch.view, thread_index(), add);
}

template <typename View>
void start(void (*kernel)(View, std::size_t), const View &view, const std::size_t n_threads)
{
  if (n_threads == 0)
    return;
  const auto n_blocks =
      static_cast<unsigned>((n_threads + threads_per_block - 1) / threads_per_block);
  kernel<<<n_blocks, threads_per_block, 0, cudaStreamPerThread>>>(view, n_threads);
  check(cudaGetLastError(), "start a kernel");
}

void launch_on_device(const int device, Launch &launch)
{
  check(cudaSetDevice(device), "select the GPU");
  {
    const DeviceArray<PackedPatch> patches(launch.patches);
    const DeviceArray<PackedJob> jobs(launch.jobs);
    const DeviceArray<float> cells(launch.cells);
    const DeviceArray<Piece> pieces(launch.pieces);
    const DeviceArray<double> edge_values(launch.edge_values);
    const DeviceArray<Path> paths(launch.n_paths);
    const DeviceArray<Score> scores(launch.n_paths);
    const DeviceArray<Totals> totals(launch.totals.size());
    const DeviceArray<IntervalTally> intervals(launch.intervals.size());
    const LaunchView view = {patches.data(), jobs.data(),        launch.jobs.size(), cells.data(),
                             pieces.data(),  edge_values.data(), paths.data(),       scores.data(),
                             totals.data(),  intervals.data()};
    start(walk_kernel, view, launch.n_threads);
    start(interval_kernel, view, launch.intervals.size());
    start(totals_kernel, view, launch.totals.size());
    totals.download(launch.totals);
    intervals.download(launch.intervals);
    check(cudaStreamSynchronize(cudaStreamPerThread), "run the paths");
  }
  check(cudaGetLastError(), "free memory");
}

void launch_spheres(const int device, const SphereCall &call, SphereTallies &tallies)
{
  check(cudaSetDevice(device), "select the GPU");
  {
    const DeviceArray<SpherePatch> patches(call.patches);
    const DeviceArray<Facet> facets(call.facets);
    const DeviceArray<Source> sources(call.sources);
    const DeviceArray<float> cells(call.cells);
    const DeviceArray<SphereJob> jobs(call.jobs);
    const DeviceArray<PathEnd> ends(tallies.ends.size());
    const DeviceArray<std::uint64_t> visits(tallies.visits);
    const SphereLaunch launch = {{call.seed, call.n_paths, call.step_limit, patches.data(),
                                  facets.data(), sources.data(), cells.data(), jobs.data()},
                                 ends.data(),
                                 visits.data()};
    start(call.dim == 2 ? sphere_kernel<2> : sphere_kernel<3>, launch, tallies.ends.size());
    ends.download(tallies.ends);
    visits.download(tallies.visits);
    check(cudaStreamSynchronize(cudaStreamPerThread), "run the paths");
  }
  check(cudaGetLastError(), "free memory");
}
} // namespace

int n_gpus()
{
  int count = 0;
  return cudaGetDeviceCount(&count) == cudaSuccess ? count : 0;
}

std::unique_ptr<Backend> make_cuda_backend(const int device)
{
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, device), "query the GPU");
  auto backend = make_launch_backend(std::string("cuda (") + properties.name + ")",
                                     launch_on_device, launch_spheres, device);
  if (!agrees_with_scalar_kernel(*backend))
    throw std::runtime_error(backend->name() + " disagrees with the scalar kernel on a trial job");
  return backend;
}
} // namespace PDDSparse::internal::trajectory
