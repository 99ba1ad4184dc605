// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// The lane operations of a time step, on several vectors side by side. A step is one long chain of
/// operations, so with one vector the processor mostly waits. It is included by simd_walk-inl.h,
/// with simd_lanes-inl.h in the namespace `one`.

namespace hn = one::hn;

constexpr std::size_t n_lanes = n_parts * one::n_lanes;

template <typename Vector>
struct Pack
{
  Vector parts[n_parts];
};
using Real = Pack<one::Real>;
using Bits = Pack<one::Bits>;

/// Defines a function of packs by what it gives for their parts number k.
#define PDDSPARSE_BY_PARTS(Result, signature, part)                                                \
  HWY_INLINE Result signature                                                                      \
  {                                                                                                \
    Result result;                                                                                 \
    _Pragma("GCC unroll 2") for (std::size_t k = 0; k < n_parts; ++k) result.parts[k] = part;      \
    return result;                                                                                 \
  }

// clang-format off
PDDSPARSE_BY_PARTS(Real, operator+(const Real &a, const Real &b), a.parts[k] + b.parts[k])
PDDSPARSE_BY_PARTS(Real, operator-(const Real &a, const Real &b), a.parts[k] - b.parts[k])
PDDSPARSE_BY_PARTS(Real, operator*(const Real &a, const Real &b), a.parts[k] * b.parts[k])
PDDSPARSE_BY_PARTS(Real, operator/(const Real &a, const Real &b), a.parts[k] / b.parts[k])
PDDSPARSE_BY_PARTS(Bits, operator+(const Bits &a, const Bits &b), a.parts[k] + b.parts[k])
PDDSPARSE_BY_PARTS(Bits, operator&(const Bits &a, const Bits &b), a.parts[k] & b.parts[k])
PDDSPARSE_BY_PARTS(Bits, operator|(const Bits &a, const Bits &b), a.parts[k] | b.parts[k])
PDDSPARSE_BY_PARTS(Bits, operator^(const Bits &a, const Bits &b), a.parts[k] ^ b.parts[k])
PDDSPARSE_BY_PARTS(Real, splat(const float value), one::splat(value))
PDDSPARSE_BY_PARTS(Bits, splat_bits(const std::uint32_t value), one::splat_bits(value))
PDDSPARSE_BY_PARTS(Real, fused(const Real &a, const Real &b, const Real &c), one::fused(a.parts[k], b.parts[k], c.parts[k]))
PDDSPARSE_BY_PARTS(Real, root(const Real &a), one::root(a.parts[k]))
PDDSPARSE_BY_PARTS(Real, magnitude(const Real &a), one::magnitude(a.parts[k]))
PDDSPARSE_BY_PARTS(Real, smaller(const Real &a, const Real &b), one::smaller(a.parts[k], b.parts[k]))
PDDSPARSE_BY_PARTS(Real, larger(const Real &a, const Real &b), one::larger(a.parts[k], b.parts[k]))
PDDSPARSE_BY_PARTS(Real, is_at_least(const Real &a, const Real &b), one::is_at_least(a.parts[k], b.parts[k]))
PDDSPARSE_BY_PARTS(Real, round_down(const Real &a), one::round_down(a.parts[k]))
PDDSPARSE_BY_PARTS(Real, as_real(const Bits &a), one::as_real(a.parts[k]))
PDDSPARSE_BY_PARTS(Bits, as_bits(const Real &a), one::as_bits(a.parts[k]))
PDDSPARSE_BY_PARTS(Real, to_real(const Bits &a), one::to_real(a.parts[k]))
template <int n> PDDSPARSE_BY_PARTS(Bits, shift_left(const Bits &a), one::shift_left<n>(a.parts[k]))
template <int n> PDDSPARSE_BY_PARTS(Bits, shift_right(const Bits &a), one::shift_right<n>(a.parts[k]))
// clang-format on
#undef PDDSPARSE_BY_PARTS

HWY_INLINE bool is_all_zero(const Real &a)
{
  bool is_zero = true;
  for (const one::Real part : a.parts)
    is_zero &= one::is_all_zero(part);
  return is_zero;
}

using Cell = Pack<one::Cell>;

HWY_INLINE void cell_at(const float *table, const Real &index, const int floats_per_cell,
                        Cell &cell)
{
#pragma GCC unroll 2
  for (std::size_t k = 0; k < n_parts; ++k)
    one::cell_at(table, index.parts[k], floats_per_cell, cell.parts[k]);
}

HWY_INLINE void load_cell(const Cell &cell, const int offset, Real &a, Real &b, Real &c, Real &d)
{
#pragma GCC unroll 2
  for (std::size_t k = 0; k < n_parts; ++k)
    one::load_cell(cell.parts[k], offset, a.parts[k], b.parts[k], c.parts[k], d.parts[k]);
}

/// Of all lanes of some packs.
template <typename... Reals>
HWY_INLINE bool are_negative(const Reals &...packs)
{
  const auto in_part = [&](const std::size_t k) HWY_ATTR
  { return (hn::VecFromMask(one::RealTag(), packs.parts[k] < one::splat(0.F)) & ...); };
  one::Real all = in_part(0);
  for (std::size_t k = 1; k < n_parts; ++k)
    all = all & in_part(k);
  return hn::AllTrue(one::RealTag(), hn::MaskFromVec(all));
}

/// A bit for each such lane, so also for one that is not a number.
HWY_INLINE std::uint32_t not_negative(const Real &a)
{
  std::uint32_t lanes = 0;
#pragma GCC unroll 2
  for (std::size_t k = 0; k < n_parts; ++k)
  {
    std::array<std::uint8_t, 8> bytes{};
    hn::StoreMaskBits(one::RealTag(), hn::Not(a.parts[k] < one::splat(0.F)), bytes.data());
    lanes |= (bytes[0] | static_cast<std::uint32_t>(bytes[1]) << 8U) << (k * one::n_lanes);
  }
  return lanes;
}

template <typename Vector>
HWY_INLINE auto lane_of(const Pack<Vector> &pack, const std::size_t lane)
{
  HWY_ALIGN hn::TFromV<Vector> values[n_lanes];
#pragma GCC unroll 2
  for (std::size_t k = 0; k < n_parts; ++k)
    hn::Store(pack.parts[k], hn::DFromV<Vector>(), values + k * one::n_lanes);
  return values[lane];
}

class Lane
{
public:
  HWY_INLINE explicit Lane(const std::size_t lane)
  {
#pragma GCC unroll 2
    for (std::size_t k = 0; k < n_parts; ++k)
      masks[k] = hn::Iota(one::BitsTag(), k * one::n_lanes) ==
                 one::splat_bits(static_cast<std::uint32_t>(lane));
  }

  template <typename Vector>
  HWY_INLINE void put(const hn::TFromV<Vector> value, Pack<Vector> &pack) const
  {
    const hn::DFromV<Vector> tag;
#pragma GCC unroll 2
    for (std::size_t k = 0; k < n_parts; ++k)
      pack.parts[k] =
          hn::IfThenElse(hn::RebindMask(tag, masks[k]), hn::Set(tag, value), pack.parts[k]);
  }

private:
  hn::Mask<one::BitsTag> masks[n_parts];
};
