// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The list of all GPU kernels.

#include <pddsparse/gpu/product_kernels.h>
#include <pddsparse/gpu/sphere_kernel.h>
#include <pddsparse/gpu/step_kernels.h>

#include <variant>

namespace PDDSparse::internal::gpu
{
/// Any of the kernels, with its arguments.
struct Kernel
{
  std::variant<WalkPaths, Threads<TallyInterval>, Threads<TallyJob>, WalkKnots<2, true>,
               WalkKnots<2, false>, WalkKnots<3, true>, WalkKnots<3, false>, Threads<MultiplyRow>,
               Threads<SumFluxes>>
      which;
};
} // namespace PDDSparse::internal::gpu
