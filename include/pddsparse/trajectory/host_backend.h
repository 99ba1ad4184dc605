// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the back ends on a CPU have in common.

#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal::trajectory
{
struct HostKernels
{
  /// Takes each path whose flags are zero to its end.
  using Walk = void (*)(const PatchLayout &, const float *table, const Rule &, Path *paths,
                        std::size_t n_paths);
  using WalkOnSpheres = SphereRows (*)(const SphereCall &);
  /// y = A x, adding one column after another.
  using Multiply = void (*)(const double *matrix, std::size_t size, const double *x, double *y);

  Walk walk;
  WalkOnSpheres walk_on_spheres;
  Multiply multiply;
};

/// A back end that starts, scores and tallies paths on the calling thread.
std::unique_ptr<Backend> make_host_backend(std::string name, const HostKernels &kernels);

std::unique_ptr<const Products> make_host_products(std::shared_ptr<const ProductPlan> plan,
                                                   HostKernels::Multiply multiply);
} // namespace PDDSparse::internal::trajectory
