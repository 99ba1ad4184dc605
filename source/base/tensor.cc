// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/tensor.h>
#include <pddsparse/base/vector_clones.h>

#include <algorithm>
#include <cstring>

namespace PDDSparse::internal
{
namespace
{
/// c = a b. The columns of a and c are contiguous, and b has these strides.
struct SmallProduct
{
  int n_rows;
  int n_columns;
  int depth;
  const double *a;
  const double *b;
  std::ptrdiff_t b_row;
  std::ptrdiff_t b_column;
  double *c;
};

/// The last block each way overlaps the one before it, so that none is partial.
template <int width, int n_at_once>
[[gnu::always_inline]] inline void multiply_in_blocks(const SmallProduct &p)
{
  using Pack = typename Lanes<width>::Type;
  for (int next_row = 0; next_row < p.n_rows; next_row += width)
    for (int next_column = 0; next_column < p.n_columns; next_column += n_at_once)
    {
      const int row = std::min(next_row, p.n_rows - width);
      const std::ptrdiff_t column = std::min(next_column, p.n_columns - n_at_once);
      const double *a = p.a + row;
      const double *b = p.b + column * p.b_column;
      Pack sums[n_at_once] = {}; // NOLINT(modernize-avoid-c-arrays): as above
      for (int k = 0; k < p.depth; ++k, a += p.n_rows, b += p.b_row)
      {
        Pack factor;
        std::memcpy(&factor, a, sizeof factor);
        for (int j = 0; j < n_at_once; ++j)
          sums[j] += factor * b[j * p.b_column];
      }
      for (int j = 0; j < n_at_once; ++j)
        std::memcpy(p.c + row + (column + j) * p.n_rows, &sums[j], sizeof(Pack));
    }
}

template <int width>
[[gnu::always_inline]] inline void multiply_in_lanes(const SmallProduct &p)
{
  if (p.n_columns >= 5 && (p.n_columns <= 5 || p.n_columns == 9 || p.n_columns == 10))
    multiply_in_blocks<width, 5>(p);
  else if (p.n_columns >= 6)
    multiply_in_blocks<width, 6>(p);
  else
    multiply_in_blocks<width, 1>(p);
}

/// BLAS copies its operands into blocks first, which at these sizes takes as long as the product.
PDDSPARSE_VECTOR_CLONES
void multiply_small(const SmallProduct &p)
{
  if (p.n_rows >= 8)
    multiply_in_lanes<8>(p);
  else if (p.n_rows >= 4)
    multiply_in_lanes<4>(p);
  else
    multiply_in_lanes<1>(p);
}
} // namespace

std::vector<int> places_in(const Index3 &n, const Index3 &first, const Index3 &end)
{
  std::vector<int> places;
  places.reserve(size_of({end[0] - first[0], end[1] - first[1], end[2] - first[2]}));
  for_each_index(first, end, [&](const Index3 &index) { places.push_back(place_in(n, index)); });
  return places;
}

Vector times_along(const int axis, const Matrix &matrix, const Vector &values, const Index3 &n)
{
  PDDSPARSE_ASSERT(is_index(axis, 3) && matrix.n_columns() == n[axis] &&
                   has_size(values, size_of(n)));
  const int m = matrix.n_rows();
  const int before = axis == 0 ? 1 : (axis == 1 ? n[0] : n[0] * n[1]);
  const int after = axis == 2 ? 1 : (axis == 1 ? n[2] : n[1] * n[2]);
  Vector result(static_cast<std::size_t>(before) * m * after);
  if (before == 1)
    multiply_small(
        {m, after, n[axis], matrix.column_data(0), values.data(), 1, n[axis], result.data()});
  else
    for (std::ptrdiff_t slab = 0; slab < after; ++slab)
      multiply_small({before, m, n[axis], values.data() + slab * before * n[axis],
                      matrix.column_data(0), m, 1, result.data() + slab * before * m});
  return result;
}

Vector times_along_each(const std::array<const Matrix *, 3> &matrices, const Vector &values)
{
  Index3 n = {matrices[0]->n_columns(), matrices[1]->n_columns(), matrices[2]->n_columns()};
  Vector result;
  for (int axis = 0; axis < 3; ++axis)
  {
    result = times_along(axis, *matrices[axis], axis == 0 ? values : result, n);
    n[axis] = matrices[axis]->n_rows();
  }
  return result;
}

Vector outer_product(const Vector &a, const Vector &b, const Vector &c)
{
  Vector result(a.size() * b.size() * c.size());
  double *next = result.data();
  for (const double third : c)
    for (const double second : b)
      for (const double first : a)
        *next++ = first * (second * third);
  return result;
}

PDDSPARSE_VECTOR_CLONES
void multiply(const Vector &b, Vector &a)
{
  PDDSPARSE_ASSERT(a.size() == b.size());
  for (std::size_t k = 0; k < a.size(); ++k)
    a[k] *= b[k];
}

PDDSPARSE_VECTOR_CLONES
void add_products(const double factor, const Vector &a, const Vector &b, Vector &sum)
{
  PDDSPARSE_ASSERT(a.size() == b.size() && (sum.empty() || sum.size() == a.size()));
  sum.resize(a.size(), 0.);
  for (std::size_t k = 0; k < a.size(); ++k)
    sum[k] += factor * a[k] * b[k];
}

Matrix entrywise_product(const Matrix &a, const Matrix &b)
{
  PDDSPARSE_ASSERT(a.n_rows() == b.n_rows() && a.n_columns() == b.n_columns());
  Vector entries = a.values();
  multiply(b.values(), entries);
  return {a.n_rows(), a.n_columns(), std::move(entries)};
}

int interval_at(const Vector &list, const double coordinate)
{
  PDDSPARSE_ASSERT(list.size() >= 2);
  return static_cast<int>(std::upper_bound(list.begin() + 1, list.end() - 1, coordinate) -
                          list.begin()) -
         1;
}
} // namespace PDDSparse::internal
