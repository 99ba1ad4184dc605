// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Chooses among the SIMD instruction sets when the program runs.

#include <pddsparse/trajectory/host_backend.h>

// Lanes live in structs, which vectors of unknown length cannot.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)

// Highway's own dispatch and assertions need its shared library, which a bare machine lacks.
#define HWY_IS_DEBUG_BUILD 0

/// A function's copies, in the order of ForEachTarget. One that was not compiled is null.
#define PDDSPARSE_FOR_EACH_TARGET(function)                                                        \
  {                                                                                                \
    HWY_CHOOSE_AVX3(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_SSE4(function),               \
        &HWY_STATIC_DISPATCH(function)                                                             \
  }

namespace PDDSparse::internal::trajectory
{
/// For AVX-512, AVX2, SSE4, and the instructions that the compiler takes for granted.
template <typename T>
using ForEachTarget = std::array<T, 4>;

extern const ForEachTarget<HostKernels::Walk> simd_walks;
extern const ForEachTarget<HostKernels::WalkOnSpheres> simd_walks_on_spheres;
} // namespace PDDSparse::internal::trajectory
