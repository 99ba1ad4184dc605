// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// One operation on many numbers at once, with the widest vectors that the processor has.

#include <pddsparse/base/vector_clones.h>
#include <pddsparse/expression/graph.h>

namespace PDDSparse::internal::expression
{
constexpr int batch_size = 64;
/// Counts are multiples of this. No number is then left to scalar code, which rounds otherwise.
constexpr int batch_step = 8;

struct alignas(batch_step * sizeof(double)) Batch
{
  std::array<double, batch_size> values;
};

using Operands = std::array<const double *, 3>;

/// The first is exact, as scalar code is. The second takes the C library's vector functions, which
/// are good to four roundings.
void apply_arithmetic(Operation operation, const Operands &operands, int count, double *result);
void apply_library(Operation operation, const Operands &operands, int count, double *result);

/// A loop of its own for each operation from `first` to `last`.
template <Operation first, Operation last>
[[gnu::always_inline]] inline void apply_one_of(const Operation operation, const Operands &operands,
                                                const int count, double *__restrict result)
{
  if (operation == first)
    for (int i = 0; i < (count & -batch_step); ++i)
      result[i] = apply(first, operands[0][i], operands[1][i], operands[2][i]);
  else if constexpr (first != last)
    apply_one_of<static_cast<Operation>(static_cast<int>(first) + 1), last>(operation, operands,
                                                                            count, result);
}
} // namespace PDDSparse::internal::expression
