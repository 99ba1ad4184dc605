// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Paths one at a time: the scalar reference, and the work of one GPU thread.

#include <pddsparse/trajectory/scalar_lane.h>
#include <pddsparse/trajectory/stages.h>

#include <cstddef>

namespace PDDSparse::internal::trajectory::one_lane
{
#define PDDSPARSE_STEP PDDSPARSE_PORTABLE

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
             0,
             0};
        look_ahead(w);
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
