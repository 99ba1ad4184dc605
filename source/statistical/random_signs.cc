// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/random_signs.h>
#include <pddsparse/trajectory/philox.h>

namespace PDDSparse::internal
{
Matrix with_random_signs(const Skeleton &skeleton, const Vector &sizes, const int n_columns,
                         const std::uint32_t seed)
{
  PDDSPARSE_ASSERT(static_cast<int>(sizes.size()) >= skeleton.n_owned() &&
                   n_columns <= static_cast<int>(8 * sizeof(trajectory::RandomWords)));
  // No pass has this number.
  constexpr std::uint32_t stream = 0xffffffffU;
  Matrix result(skeleton.n_owned(), n_columns);
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
  {
    const trajectory::RandomWords bits = trajectory::philox(0, skeleton.id(knot), seed, stream);
    for (int k = 0; k < n_columns; ++k)
      result(knot, k) = ((bits.at[k / 32] >> (k % 32)) & 1U) != 0 ? sizes[knot] : -sizes[knot];
  }
  return result;
}

Vector mean_squares(const Matrix &samples, const int n_columns)
{
  PDDSPARSE_ASSERT(n_columns > 0 && n_columns <= samples.n_columns());
  Vector means(samples.n_rows(), 0.);
  for (int k = 0; k < n_columns; ++k)
    for (int i = 0; i < samples.n_rows(); ++i)
      means[i] += samples(i, k) * samples(i, k) / n_columns;
  return means;
}
} // namespace PDDSparse::internal
