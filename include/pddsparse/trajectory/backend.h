// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/trajectory/spheres.h>

#include <cstddef>
#include <memory>
#include <string>

namespace PDDSparse::internal::trajectory
{
/// Runs jobs. Several threads may call one back end at once.
class Backend
{
public:
  virtual ~Backend() = default;

  virtual std::string name() const = 0;

  /// How many paths a call needs to keep the hardware busy.
  virtual std::size_t preferred_paths() const = 0;

  /// A tally for each job, in the order given. Scores are summed in the order of their paths.
  virtual std::vector<Tally> run(const std::vector<Batch> &batches) const = 0;

  /// For the one-pass scheme.
  virtual SphereTallies walk_on_spheres(const SphereCall &call) const = 0;
};

std::unique_ptr<Backend> make_scalar_backend();

/// Takes the widest instructions that this processor has.
std::unique_ptr<Backend> make_simd_backend();

/// Zero without a driver, or in a build without CUDA.
int n_gpus();

/// Throws std::runtime_error if the device fails, or disagrees with the scalar kernel on a trial.
std::unique_ptr<Backend> make_cuda_backend(int device);

/// The CUDA back end with the host standing in for the device.
std::unique_ptr<Backend> make_emulated_cuda_backend();

/// Whether `backend` gives the scalar kernel's tallies for small jobs that use every term.
bool agrees_with_scalar_kernel(const Backend &backend);
} // namespace PDDSparse::internal::trajectory
