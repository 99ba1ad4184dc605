// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/host_backend.h>
#include <pddsparse/trajectory/stages.h>

#include <algorithm>
#include <array>

// Lanes live in structs, which vectors of unknown length cannot.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "trajectory/simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace PDDSparse::internal::trajectory::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
#define PDDSPARSE_STEP HWY_INLINE

using RealTag = hn::ScalableTag<float>;
using BitsTag = hn::RebindToUnsigned<RealTag>;
using IndexTag = hn::RebindToSigned<RealTag>;
using Real = hn::Vec<RealTag>;
using Bits = hn::Vec<BitsTag>;
constexpr std::size_t n_lanes = hn::MaxLanes(RealTag());

// clang-format off
HWY_INLINE Real splat(const float value) { return hn::Set(RealTag(), value); }
HWY_INLINE Bits splat_bits(const std::uint32_t value) { return hn::Set(BitsTag(), value); }
HWY_INLINE Real fused(const Real a, const Real b, const Real c) { return hn::MulAdd(a, b, c); }
HWY_INLINE Real root(const Real a) { return hn::Sqrt(a); }
HWY_INLINE Real magnitude(const Real a) { return hn::Abs(a); }
HWY_INLINE Real smaller(const Real a, const Real b) { return hn::Min(a, b); }
HWY_INLINE Real larger(const Real a, const Real b) { return hn::Max(a, b); }
HWY_INLINE Real is_at_least(const Real a, const Real b) { return hn::IfThenZeroElse(a < b, splat(1.F)); }
HWY_INLINE bool is_all_zero(const Real a) { return hn::AllTrue(RealTag(), a == splat(0.F)); }
HWY_INLINE Real round_down(const Real a) { return hn::Floor(a); }
HWY_INLINE Real as_real(const Bits a) { return hn::BitCast(RealTag(), a); }
HWY_INLINE Bits as_bits(const Real a) { return hn::BitCast(BitsTag(), a); }
HWY_INLINE Real to_real(const Bits a) { return hn::ConvertTo(RealTag(), hn::BitCast(IndexTag(), a)); }
template <int n> HWY_INLINE Bits shift_left(const Bits a) { return hn::ShiftLeft<n>(a); }
template <int n> HWY_INLINE Bits shift_right(const Bits a) { return hn::ShiftRight<n>(a); }
// clang-format on

struct Cell
{
  const float *table;
  HWY_ALIGN std::uint32_t offsets[n_lanes];
};

HWY_INLINE void cell_at(const float *table, const Real index, const int floats_per_cell, Cell &cell)
{
  cell.table = table;
  hn::Store(
      hn::BitCast(BitsTag(),
                  hn::ConvertTo(IndexTag(), index * splat(static_cast<float>(floats_per_cell)))),
      BitsTag(), cell.offsets);
  // Keeps the offsets in memory: loading each is far cheaper than extracting it from a register.
  asm("" : "+m"(cell.offsets));
}

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE void load_cell(const Cell &cell, const int offset, Real &a, Real &b, Real &c, Real &d)
{
  const float *values = cell.table + offset + cell.offsets[0];
  a = splat(values[0]);
  b = splat(values[1]);
  c = splat(values[2]);
  d = splat(values[3]);
}
#else
/// The four floats of every fourth lane's cell, side by side.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> load_blocks(const Tag tag, const float *table, const std::uint32_t *offsets)
{
  constexpr std::size_t width = hn::MaxLanes(Tag());
  if constexpr (width == 4)
    return hn::LoadU(tag, table + offsets[0]);
  else
    return hn::Combine(tag, load_blocks(hn::Half<Tag>(), table, offsets + width / 2),
                       load_blocks(hn::Half<Tag>(), table, offsets));
}

/// One load a lane and a transpose, in place of four gathers, which many processors do slowly.
HWY_INLINE void load_cell(const Cell &cell, const int offset, Real &a, Real &b, Real &c, Real &d)
{
  const RealTag tag;
  const Real first = load_blocks(tag, cell.table + offset, cell.offsets);
  const Real second = load_blocks(tag, cell.table + offset, cell.offsets + 1);
  const Real third = load_blocks(tag, cell.table + offset, cell.offsets + 2);
  const Real fourth = load_blocks(tag, cell.table + offset, cell.offsets + 3);
  const Real odd_ab = hn::InterleaveLower(tag, first, third);
  const Real even_ab = hn::InterleaveLower(tag, second, fourth);
  const Real odd_cd = hn::InterleaveUpper(tag, first, third);
  const Real even_cd = hn::InterleaveUpper(tag, second, fourth);
  a = hn::InterleaveLower(tag, odd_ab, even_ab);
  b = hn::InterleaveUpper(tag, odd_ab, even_ab);
  c = hn::InterleaveLower(tag, odd_cd, even_cd);
  d = hn::InterleaveUpper(tag, odd_cd, even_cd);
}
#endif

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
  return make_host_backend("simd (" + name + ")", HWY_DYNAMIC_DISPATCH(walk_in_lanes));
}
} // namespace PDDSparse::internal::trajectory
#endif
