// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Values on a lattice in space, and matrices that act along one axis at a time. x runs fastest.

#include <pddsparse/base/dense.h>

#include <array>

namespace PDDSparse::internal
{
/// A place in a lattice, or its size.
using Index3 = std::array<int, 3>;

inline int size_of(const Index3 &n)
{
  return n[0] * n[1] * n[2];
}

inline int place_in(const Index3 &n, const Index3 &index)
{
  PDDSPARSE_DEBUG_ASSERT(is_index(index[0], n[0]) && is_index(index[1], n[1]) &&
                         is_index(index[2], n[2]));
  return index[0] + n[0] * (index[1] + n[1] * index[2]);
}

/// The inverse of place_in.
inline Index3 index_at(const Index3 &n, const int place)
{
  PDDSPARSE_DEBUG_ASSERT(is_index(place, size_of(n)));
  return {place % n[0], place / n[0] % n[1], place / n[0] / n[1]};
}

inline Index3 shifted(Index3 index, const int axis, const int step)
{
  index[axis] += step;
  return index;
}

/// Calls `action` with each index from `first` up to `end`, in the order of the lattice.
template <typename Action>
void for_each_index(const Index3 &first, const Index3 &end, const Action &action)
{
  for (int k = first[2]; k < end[2]; ++k)
    for (int j = first[1]; j < end[1]; ++j)
      for (int i = first[0]; i < end[0]; ++i)
        action(Index3{i, j, k});
}

/// The places of those.
std::vector<int> places_in(const Index3 &n, const Index3 &first, const Index3 &end);

/// The interval of an ascending list that holds a coordinate, or the nearest one.
int interval_at(const Vector &list, double coordinate);

/// The matrix times each line along an axis of a lattice of size `n`.
Vector times_along(int axis, const Matrix &matrix, const Vector &values, const Index3 &n);

/// The same along each axis in turn, which is sum factorisation.
Vector times_along_each(const std::array<const Matrix *, 3> &matrices, const Vector &values);

/// a[i] b[j] c[k]
Vector outer_product(const Vector &a, const Vector &b, const Vector &c);

/// a[k] *= b[k]
void multiply(const Vector &b, Vector &a);

/// a(i, j) b(i, j)
Matrix entrywise_product(const Matrix &a, const Matrix &b);
/// sum[k] += factor * a[k] * b[k]. An empty sum counts as zero.
void add_products(double factor, const Vector &a, const Vector &b, Vector &sum);
} // namespace PDDSparse::internal
