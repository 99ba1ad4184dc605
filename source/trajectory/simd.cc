// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/host_backend.h>
#include <pddsparse/trajectory/simd_targets.h>
#include <pddsparse/trajectory/stages.h>

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "trajectory/simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace PDDSparse::internal::trajectory::HWY_NAMESPACE
{
#define PDDSPARSE_STEP HWY_INLINE
#include <pddsparse/trajectory/simd_lanes-inl.h>

#include <pddsparse/trajectory/step-inl.h>
#undef PDDSPARSE_STEP

template <typename Vector>
HWY_INLINE auto lane_of(const Vector vector, const std::size_t lane)
{
  const hn::DFromV<Vector> tag;
  HWY_ALIGN hn::TFromV<Vector> values[n_lanes];
  hn::Store(vector, tag, values);
  return values[lane];
}

template <bool walled>
HWY_INLINE void put_in_lane(const Path &path, const std::size_t lane, Walker &w)
{
  const auto bits_mask = hn::Iota(BitsTag(), 0) == splat_bits(static_cast<std::uint32_t>(lane));
  const auto mask = hn::RebindMask(RealTag(), bits_mask);
  w.x = hn::IfThenElse(mask, splat(path.x), w.x);
  w.y = hn::IfThenElse(mask, splat(path.y), w.y);
  w.loss = hn::IfThenElse(mask, splat(path.loss), w.loss);
  w.integral = hn::IfThenElse(mask, splat(path.integral), w.integral);
  w.control = hn::IfThenElse(mask, splat(path.control), w.control);
  w.time_step = hn::IfThenElse(mask, splat(path.time_step), w.time_step);
  w.root_time_step = hn::IfThenElse(mask, splat(std::sqrt(path.time_step)), w.root_time_step);
  w.random0 = hn::IfThenElse(bits_mask, splat_bits(path.random[0]), w.random0);
  w.random1 = hn::IfThenElse(bits_mask, splat_bits(path.random[1]), w.random1);
  w.random2 = hn::IfThenElse(bits_mask, splat_bits(path.random[2]), w.random2);
  w.random3 = hn::IfThenElse(bits_mask, splat_bits(path.random[3]), w.random3);
  if (walled)
  {
    w.least_time_step = hn::IfThenElse(mask, splat(path.least_time_step), w.least_time_step);
    w.clearance = hn::IfThenZeroElse(mask, w.clearance);
  }
}

HWY_INLINE void take_from_lane(const Walker &w, const std::size_t lane, Path &path)
{
  path.x = lane_of(w.x, lane);
  path.y = lane_of(w.y, lane);
  path.loss = lane_of(w.loss, lane);
  path.integral = lane_of(w.integral, lane);
  path.control = lane_of(w.control, lane);
  path.random[0] = lane_of(w.random0, lane);
  path.random[1] = lane_of(w.random1, lane);
  path.random[2] = lane_of(w.random2, lane);
  path.random[3] = lane_of(w.random3, lane);
}

/// A bit for each lane that is not inside, so also for one whose position is not a number.
HWY_INLINE std::uint32_t outside(const Real overshoot)
{
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(RealTag(), hn::Not(overshoot < splat(0.F)), bytes.data());
  return bytes[0] | static_cast<std::uint32_t>(bytes[1]) << 8U;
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
           no_bits, no_bits, no_bits, no_bits, zero, zero};
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    put_in_lane<walled>(queue.refill(lane, 0), lane, w);

  for (std::uint32_t now = 1; queue.busy_lanes() != 0; ++now)
  {
    const Overshoot overshoot = advance<kind, brownian, walls>(patch, table, rule, w);
    const std::uint32_t out_in_x = outside(overshoot.x);
    const std::uint32_t out_in_y = outside(overshoot.y);
    const std::uint32_t in_wall = walled ? outside(overshoot.wall) & queue.busy_lanes() : 0;
    for (std::uint32_t ended = out_in_x | out_in_y | in_wall; HWY_UNLIKELY(ended != 0);
         ended &= ended - 1)
    {
      const std::size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero32(ended);
      const std::uint32_t flags = ((out_in_x >> lane) & 1U) * left_in_x |
                                  ((out_in_y >> lane) & 1U) * left_in_y |
                                  ((in_wall >> lane) & 1U) * hit_wall;
      take_from_lane(w, lane, queue.finish(lane, now, flags));
      put_in_lane<walled>(queue.refill(lane, now), lane, w);
    }
    if (HWY_UNLIKELY(now % 1024 == 0))
      queue.check_limit(now, rule.step_limit);
  }
}

struct Walk
{
  const PatchLayout &patch;
  const float *table;
  Rule rule;
  Queue queue;

  template <Kind kind, bool brownian, Walls walls>
  void run() const
  {
    walk<kind, brownian, walls>(patch, table, rule, queue);
  }
};

void walk_in_lanes(const PatchLayout &patch, const float *table, const Rule &rule, Path *paths,
                   const std::size_t n_paths)
{
  specialise(patch, Walk{patch, table, rule, {paths, n_paths}});
}

const char *instruction_set()
{
  return HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL ? "AVX-512"
                                                             : hwy::TargetName(HWY_TARGET);
}
} // namespace PDDSparse::internal::trajectory::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace PDDSparse::internal::trajectory
{
HWY_EXPORT(walk_in_lanes);
HWY_EXPORT(instruction_set);

std::unique_ptr<Backend> make_simd_backend()
{
  // The first dispatch chooses the target.
  const std::string name = HWY_DYNAMIC_DISPATCH(instruction_set)();
  return make_host_backend("simd (" + name + ")", HWY_DYNAMIC_DISPATCH(walk_in_lanes),
                           walk_on_spheres_in_lanes);
}
} // namespace PDDSparse::internal::trajectory
#endif
