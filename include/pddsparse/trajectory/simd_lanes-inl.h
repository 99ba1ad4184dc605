// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// The lane operations of the step functions, on Highway's vectors. This file has no guard: it is
/// included once for each instruction set, in that one's namespace.

namespace hn = hwy::HWY_NAMESPACE;

using RealTag = hn::ScalableTag<float>;
using BitsTag = hn::RebindToUnsigned<RealTag>;
using IndexTag = hn::RebindToSigned<RealTag>;
using Real = hn::Vec<RealTag>;
using Bits = hn::Vec<BitsTag>;
using Mask = hn::Mask<RealTag>;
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
HWY_INLINE Bits to_whole(const Real a) { return hn::BitCast(BitsTag(), hn::ConvertTo(IndexTag(), a)); }
HWY_INLINE Mask is_less(const Real a, const Real b) { return a < b; }
HWY_INLINE Mask both(const Mask a, const Mask b) { return hn::And(a, b); }
HWY_INLINE bool is_none(const Mask a) { return hn::AllFalse(RealTag(), a); }
HWY_INLINE Real choose(const Mask a, const Real yes, const Real no) { return hn::IfThenElse(a, yes, no); }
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
  // Cheaper than Highway's conversion, which checks for overflow.
  const Bits whole = as_bits(index + splat(0x1p23F)) & splat_bits(0x007fffffU);
  hn::Store(whole * splat_bits(floats_per_cell), BitsTag(), cell.offsets);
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
