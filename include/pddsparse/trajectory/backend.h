// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The interface of whatever runs the random paths: scalar code, SIMD or a GPU.

#include <pddsparse/trajectory/products.h>
#include <pddsparse/trajectory/spheres.h>

#include <future>
#include <memory>
#include <string>

namespace PDDSparse::internal::trajectory
{
/// Runs the kernels. Several threads may call one back end at once.
class Backend
{
public:
  virtual ~Backend() = default;

  virtual std::string name() const = 0;

  /// How many paths a call needs to keep the hardware busy. It falls if memory runs short.
  virtual std::size_t preferred_paths() const = 0;

  /// A tally for each job, in the order given. Scores are summed in the order of their paths.
  virtual std::vector<Tally> run(const std::vector<Batch> &batches) const = 0;

  /// For the one-pass scheme. A GPU works while the caller prepares its next call. `call` and the
  /// back end must outlive the result.
  virtual std::future<SphereRows> walk_on_spheres(const SphereCall &call) const = 0;

  virtual std::unique_ptr<const Products>
  make_products(std::shared_ptr<const ProductPlan> plan) const = 0;

  /// What went wrong and was worked round, if that has not been told yet.
  virtual std::string take_warning() const { return ""; }
};

std::unique_ptr<Backend> make_scalar_backend();

struct SimdBackend
{
  std::unique_ptr<Backend> backend;
  /// Without that instruction it rounds otherwise than the scalar kernel.
  bool has_fused_multiply_add;
};

/// One for each set of instructions that this processor has, the widest first.
std::vector<SimdBackend> make_simd_backends();

inline std::unique_ptr<Backend> make_simd_backend()
{
  return std::move(make_simd_backends().front().backend);
}
} // namespace PDDSparse::internal::trajectory
