// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Marks a function whose loops the compiler should vectorise for each instruction set. The copy
/// that suits the processor is chosen when the program starts.

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define PDDSPARSE_VECTOR_CLONES [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define PDDSPARSE_VECTOR_CLONES
#endif

namespace PDDSparse::internal
{
/// So many doubles side by side, in as few registers as such a copy has.
template <int width>
struct Lanes
{
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias
  typedef double Type __attribute__((vector_size(width * sizeof(double)), aligned(sizeof(double))));
};
} // namespace PDDSparse::internal
