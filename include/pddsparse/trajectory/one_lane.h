// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/trajectory/stages.h>

#include <cstddef>
#include <cstring>

// Paths one at a time: the scalar reference, and the work of one GPU thread.
namespace PDDSparse::internal::trajectory::one_lane
{
#define PDDSPARSE_STEP PDDSPARSE_PORTABLE

using Real = float;
using Bits = std::uint32_t;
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
  a = cell[offset];
  b = cell[offset + 1];
  c = cell[offset + 2];
  d = cell[offset + 3];
}

#include <pddsparse/trajectory/step-inl.h>
#undef PDDSPARSE_STEP

struct Walk
{
  const PatchLayout &patch;
  const float *table;
  Rule rule;
  Path *first;
  Path *end;

  /// One flat loop, so that a GPU thread starts its next path while its neighbours go on
  /// stepping. After a lost path the rest are given up.
  template <Kind kind, bool brownian, Walls walls>
  PDDSPARSE_PORTABLE void run() const
  {
    Walker w{};
    std::uint32_t n_steps = 0;
    for (Path *path = first; path != end;)
    {
      if (n_steps == 0)
      {
        if (path->flags != 0)
        {
          ++path;
          continue;
        }
        w = {path->x,
             path->y,
             path->loss,
             path->integral,
             path->control,
             path->time_step,
             root(path->time_step),
             path->random[0],
             path->random[1],
             path->random[2],
             path->random[3],
             path->least_time_step,
             0};
      }
      const Overshoot overshoot = advance<kind, brownian, walls>(patch, table, rule, w);
      ++n_steps;
      // Written so that a position that is not a number ends the path.
      const std::uint32_t flags = (overshoot.x < 0 ? 0U : left_in_x) |
                                  (overshoot.y < 0 ? 0U : left_in_y) |
                                  (overshoot.wall < 0 ? 0U : hit_wall);
      if (flags != 0)
      {
        *path++ = {w.x,
                   w.y,
                   w.loss,
                   w.integral,
                   w.control,
                   w.time_step,
                   {w.random0, w.random1, w.random2, w.random3},
                   n_steps,
                   flags,
                   w.least_time_step};
        n_steps = 0;
      }
      else if (n_steps >= rule.step_limit)
        for (; path != end; ++path)
          path->flags |= lost;
    }
  }
};

PDDSPARSE_PORTABLE void walk(const PatchLayout &patch, const float *table, const Rule &rule,
                             Path *paths, const std::size_t n_paths)
{
  specialise(patch, Walk{patch, table, rule, paths, paths + n_paths});
}
} // namespace PDDSparse::internal::trajectory::one_lane
