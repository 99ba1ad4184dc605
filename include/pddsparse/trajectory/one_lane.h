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

/// `take()` gives the next path, or null if there is none.
template <typename Take>
struct Walk
{
  /// A copy, which the stores to paths cannot alias, so that it may stay in registers.
  PatchLayout patch;
  const float *table;
  Rule rule;
  Take take;

  /// One flat loop, so that a GPU thread starts its next path while its neighbours go on
  /// stepping. After a lost path the rest are given up.
  template <Kind kind, bool brownian, Walls walls>
  PDDSPARSE_PORTABLE void run() const
  {
    Walker w{};
    std::uint32_t n_steps = 0;
    for (Path *path = resume_next(w); path != nullptr;)
    {
      const Overshoot overshoot = advance<kind, brownian, walls>(patch, table, rule, w);
      ++n_steps;
      // Written so that a position that is not a number ends the path.
      if (overshoot.x < 0 && overshoot.y < 0 && overshoot.wall < 0 && n_steps < rule.step_limit)
        continue;
      const std::uint32_t flags = (overshoot.x < 0 ? 0U : left_in_x) |
                                  (overshoot.y < 0 ? 0U : left_in_y) |
                                  (overshoot.wall < 0 ? 0U : hit_wall);
      if (flags != 0)
        *path = {w.x,
                 w.y,
                 w.loss,
                 w.integral,
                 w.control,
                 w.time_step,
                 {w.random0, w.random1, w.random2, w.random3},
                 n_steps,
                 flags,
                 w.least_time_step};
      else
        for (; path != nullptr; path = take())
          path->flags |= lost;
      n_steps = 0;
      path = resume_next(w);
    }
  }

  /// Skips the paths that have ended.
  PDDSPARSE_PORTABLE Path *resume_next(Walker &w) const
  {
    Path *path = take();
    while (path != nullptr && path->flags != 0)
      path = take();
    if (path == nullptr)
      return nullptr;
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
    return path;
  }
};

template <typename Take>
PDDSPARSE_PORTABLE void walk(const PatchLayout &patch, const float *table, const Rule &rule,
                             const Take &take)
{
  const Walk<Take> walk{patch, table, rule, take};
  specialise(walk.patch, walk);
}
} // namespace PDDSparse::internal::trajectory::one_lane
