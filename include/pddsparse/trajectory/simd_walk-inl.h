// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// Time steps in the lanes of `n_parts` vectors, each of which takes a new path when its own has
/// ended. This file has no guard: it is included once for each `n_parts` and instruction set.

#include <pddsparse/trajectory/simd_packs-inl.h>

#include <pddsparse/trajectory/random-inl.h>

#include <pddsparse/trajectory/step-inl.h>

/// A path may pass the step limit by so many steps, since a check reads every lane.
constexpr unsigned steps_between_checks = 1024;

template <bool walled>
HWY_INLINE void put_in_lane(const Path &path, const std::size_t lane, Walker &w)
{
  const Lane mask(lane);
  mask.put(path.x, w.x);
  mask.put(path.y, w.y);
  mask.put(path.loss, w.loss);
  mask.put(path.integral, w.integral);
  mask.put(path.control, w.control);
  mask.put(path.time_step, w.time_step);
  mask.put(std::sqrt(path.time_step), w.root_time_step);
  mask.put(path.random[0], w.random0);
  mask.put(path.random[1], w.random1);
  mask.put(path.random[2], w.random2);
  mask.put(path.random[3], w.random3);
  if (walled)
  {
    mask.put(path.least_time_step, w.least_time_step);
    mask.put(0.F, w.clearance);
  }
}

/// What a walk cannot change is left out, so that the compiler drops it from the lanes too.
template <Kind kind, bool brownian>
HWY_INLINE void take_from_lane(const Walker &w, const std::size_t lane, Path &path)
{
  path.x = lane_of(w.x, lane);
  path.y = lane_of(w.y, lane);
  if (!brownian)
    path.loss = lane_of(w.loss, lane);
  path.integral = lane_of(w.integral, lane);
  if (kind == Kind::source_and_control)
    path.control = lane_of(w.control, lane);
  path.random[0] = lane_of(w.random0, lane);
  path.random[1] = lane_of(w.random1, lane);
  path.random[2] = lane_of(w.random2, lane);
  path.random[3] = lane_of(w.random3, lane);
}

/// Which path each lane holds, and since which step.
class Queue
{
public:
  Queue(Path *paths, const std::size_t n_paths) : next(paths), end(paths + n_paths) {}

  /// The next path, or one that stands still once there is none.
  const Path &refill(const std::size_t lane, const std::uint32_t now)
  {
    while (next != end && next->flags != 0)
      ++next;
    held[lane] = next != end ? next++ : nullptr;
    busy = (busy & ~(1U << lane)) | (held[lane] != nullptr ? 1U << lane : 0);
    since[lane] = now;
    return held[lane] != nullptr ? *held[lane] : idle;
  }

  Path &finish(const std::size_t lane, const std::uint32_t now, const std::uint32_t flags)
  {
    held[lane]->n_steps = now - since[lane];
    held[lane]->flags = flags;
    return *held[lane];
  }

  /// Gives up all paths if one has taken too many steps.
  void check_limit(const std::uint32_t now, const std::uint32_t step_limit)
  {
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      if (held[lane] != nullptr && now - since[lane] >= step_limit)
        busy = 0;
    if (busy == 0)
      for (Path *path : held)
        if (path != nullptr)
          path->flags |= lost;
    for (; busy == 0 && next != end; ++next)
      next->flags |= lost;
  }

  /// A bit for each lane that holds a path.
  std::uint32_t busy_lanes() const { return busy; }

private:
  static constexpr Path idle = {0.5F, 0.5F, 0, 0, 0, 0, {1, 0, 0, 0}, 0, 0};
  Path *next;
  Path *end;
  std::uint32_t busy = 0;
  std::array<Path *, n_lanes> held{};
  std::array<std::uint32_t, n_lanes> since{};
};

template <Kind kind, bool brownian, Walls walls>
HWY_NOINLINE void walk(const PatchLayout patch, const float *table, const Rule rule, Queue queue)
{
  constexpr bool walled = walls != Walls::none;
  const Real zero = splat(0.F);
  const Bits no_bits = splat_bits(0);
  Walker w{zero,    zero,    zero,    zero,    zero, zero, zero,
           no_bits, no_bits, no_bits, no_bits, zero, zero, zero};
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    put_in_lane<walled>(queue.refill(lane, 0), lane, w);
  look_ahead(w);

  for (std::uint32_t now = 1; queue.busy_lanes() != 0; ++now)
  {
    const Overshoot overshoot = advance<kind, brownian, walls>(patch, table, rule, w);
    if (HWY_UNLIKELY(!are_negative(overshoot.x, overshoot.y) ||
                     (walled && !are_negative(overshoot.wall))))
    {
      const std::uint32_t out_in_x = not_negative(overshoot.x);
      const std::uint32_t out_in_y = not_negative(overshoot.y);
      const std::uint32_t in_wall = walled ? not_negative(overshoot.wall) & queue.busy_lanes() : 0;
      for (std::uint32_t ended = out_in_x | out_in_y | in_wall; ended != 0; ended &= ended - 1)
      {
        const std::size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero32(ended);
        const std::uint32_t flags = ((out_in_x >> lane) & 1U) * left_in_x |
                                    ((out_in_y >> lane) & 1U) * left_in_y |
                                    ((in_wall >> lane) & 1U) * hit_wall;
        take_from_lane<kind, brownian>(w, lane, queue.finish(lane, now, flags));
        put_in_lane<walled>(queue.refill(lane, now), lane, w);
      }
      look_ahead(w);
    }
    if (HWY_UNLIKELY(now % steps_between_checks == 0))
      queue.check_limit(now, rule.halt_flag != nullptr && *rule.halt_flag ? 0 : rule.step_limit);
  }
}

struct WalkIfSuited
{
  const PatchLayout &patch;
  const float *table;
  Rule rule;
  Queue queue;

  template <Kind kind, bool brownian, Walls walls>
  void run() const
  {
    // A search in a tree lasts as long as its slowest lane, so a second vector gains nothing.
    constexpr bool searches =
        walls != Walls::none || kind == Kind::line_sources || kind == Kind::line_sources_on_spheres;
    if constexpr (n_parts == (searches ? 1 : 2))
      walk<kind, brownian, walls>(patch, table, rule, queue);
  }
};
