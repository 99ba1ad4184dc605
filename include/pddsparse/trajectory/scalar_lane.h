// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The operations that the step functions are written in, for one path at a time.

#include <pddsparse/trajectory/types.h>

#include <cmath>
#include <cstring>

// For the host's entry points. Without the instruction each fused multiply-add is a library call,
// with the same result.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define PDDSPARSE_WITH_FMA __attribute__((target_clones("fma", "default"), flatten))
#else
#define PDDSPARSE_WITH_FMA
#endif

namespace PDDSparse::internal::trajectory::one_lane
{
#define PDDSPARSE_STEP PDDSPARSE_PORTABLE

using Real = float;
using Bits = std::uint32_t;
using Mask = bool;
using Cell = const float *;

// clang-format off
PDDSPARSE_STEP Real splat(const float value) { return value; }
PDDSPARSE_STEP Bits splat_bits(const std::uint32_t value) { return value; }
PDDSPARSE_STEP Real fused(const Real a, const Real b, const Real c) { return fmaf(a, b, c); }
PDDSPARSE_STEP Real root(const Real a) { return sqrtf(a); }
PDDSPARSE_STEP Real magnitude(const Real a) { return fabsf(a); }
PDDSPARSE_STEP Real smaller(const Real a, const Real b) { return a < b ? a : b; }
PDDSPARSE_STEP Real larger(const Real a, const Real b) { return a > b ? a : b; }
PDDSPARSE_STEP Real is_at_least(const Real a, const Real b) { return a < b ? 0.F : 1.F; }
PDDSPARSE_STEP bool is_all_zero(const Real a) { return a == 0; }
PDDSPARSE_STEP Real round_down(const Real a) { return floorf(a); }
PDDSPARSE_STEP Real to_real(const Bits a) { return static_cast<float>(static_cast<int>(a)); }
PDDSPARSE_STEP Bits to_whole(const Real a) { return static_cast<Bits>(static_cast<int>(a)); }
PDDSPARSE_STEP Mask is_less(const Real a, const Real b) { return a < b; }
PDDSPARSE_STEP Mask both(const Mask a, const Mask b) { return a && b; }
PDDSPARSE_STEP bool is_none(const Mask a) { return !a; }
PDDSPARSE_STEP Real choose(const Mask a, const Real yes, const Real no) { return a ? yes : no; }
template <unsigned n> PDDSPARSE_STEP Bits shift_left(const Bits a) { return a << n; }
template <unsigned n> PDDSPARSE_STEP Bits shift_right(const Bits a) { return a >> n; }
// clang-format on

PDDSPARSE_STEP Real as_real(const Bits bits)
{
  Real real = 0;
  memcpy(&real, &bits, sizeof real);
  return real;
}

PDDSPARSE_STEP Bits as_bits(const Real real)
{
  Bits bits = 0;
  memcpy(&bits, &real, sizeof bits);
  return bits;
}

PDDSPARSE_STEP void cell_at(const float *table, const Real index, const int floats_per_cell,
                            Cell &cell)
{
  cell = table + static_cast<std::ptrdiff_t>(static_cast<int>(index) * floats_per_cell);
}

PDDSPARSE_STEP void load_cell(const Cell &cell, const int offset, Real &a, Real &b, Real &c,
                              Real &d)
{
  // Tables are made of groups of four, which a GPU reads in one access if it knows that.
  struct alignas(16) Group
  {
    float a, b, c, d;
  };
  const Group group = *reinterpret_cast<const Group *>(cell + offset);
  a = group.a;
  b = group.b;
  c = group.c;
  d = group.d;
}

#include <pddsparse/trajectory/random-inl.h>
#undef PDDSPARSE_STEP
} // namespace PDDSparse::internal::trajectory::one_lane
