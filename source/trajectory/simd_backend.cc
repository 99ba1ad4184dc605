// SPDX-License-Identifier: LGPL-2.1-or-later

// The SIMD back ends, and their product of a matrix with a vector.
#include <pddsparse/trajectory/simd_targets.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "trajectory/simd_backend.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace PDDSparse::internal::trajectory::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/// Adds some columns to all of y. They are read side by side, and each from its start to its end.
template <std::size_t n_columns, typename Tag>
HWY_INLINE void add_columns(const Tag tag, const double *columns, const std::size_t size,
                            const double *x, double *HWY_RESTRICT y, std::size_t row = 0)
{
  constexpr std::size_t width = hn::MaxLanes(Tag());
  for (; row + width <= size; row += width)
  {
    auto sum = hn::LoadU(tag, y + row);
    for (std::size_t j = 0; j < n_columns; ++j)
      sum = hn::MulAdd(hn::LoadU(tag, columns + j * size + row), hn::Set(tag, x[j]), sum);
    hn::StoreU(sum, tag, y + row);
  }
  if constexpr (width > 1)
    add_columns<n_columns>(hn::Half<Tag>(), columns, size, x, y, row);
}

void multiply_in_lanes(const double *matrix, const std::size_t size, const double *x, double *y)
{
  constexpr std::size_t group = 8;
  const hn::ScalableTag<double> tag;
  std::fill_n(y, size, 0.);
  std::size_t j = 0;
  for (; j + group <= size; j += group)
    add_columns<group>(tag, matrix + j * size, size, x + j, y);
  for (; j < size; ++j)
    add_columns<1>(tag, matrix + j * size, size, x + j, y);
}

SimdBackend backend_of(const std::size_t target)
{
  const std::string name =
      HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL ? "AVX-512" : hwy::TargetName(HWY_TARGET);
  return {make_host_backend("simd (" + name + ")",
                            {simd_walks[target], simd_walks_on_spheres[target], multiply_in_lanes}),
          HWY_NATIVE_FMA != 0};
}
} // namespace PDDSparse::internal::trajectory::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace PDDSparse::internal::trajectory
{
namespace
{
ForEachTarget<bool> targets_of_processor()
{
#if HWY_ARCH_X86
  const bool sse4 = __builtin_cpu_supports("sse4.2");
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi2");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  return {avx512, avx2, sse4, true};
#else
  return {false, false, false, true};
#endif
}
} // namespace

std::vector<SimdBackend> make_simd_backends()
{
  const ForEachTarget<SimdBackend (*)(std::size_t)> makers = PDDSPARSE_FOR_EACH_TARGET(backend_of);
  std::vector<SimdBackend> backends;
  for (std::size_t target = 0; target < makers.size(); ++target)
    if (makers[target] != nullptr && targets_of_processor()[target])
      backends.push_back(makers[target](target));
  return backends;
}
} // namespace PDDSparse::internal::trajectory
#endif
