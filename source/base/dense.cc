// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/dense.h>
#include <pddsparse/base/vector_clones.h>
#include <pddsparse/exceptions.h>

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

// NOLINTBEGIN(readability-identifier-naming): Fortran's names
extern "C"
{
  void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
              const double *, const int *, const double *, const int *, const double *, double *,
              const int *);
  void dgemv_(const char *, const int *, const int *, const double *, const double *, const int *,
              const double *, const int *, const double *, double *, const int *);
  void daxpy_(const int *, const double *, const double *, const int *, double *, const int *);
  double ddot_(const int *, const double *, const int *, const double *, const int *);
  void dgetrf_(const int *, const int *, double *, const int *, int *, int *);
  void dgetrs_(const char *, const int *, const int *, const double *, const int *, const int *,
               double *, const int *, int *);
  void dgeqrt_(const int *, const int *, const int *, double *, const int *, double *, const int *,
               double *, int *);
  void dtrmm_(const char *, const char *, const char *, const char *, const int *, const int *,
              const double *, const double *, const int *, double *, const int *);
  void dtrtri_(const char *, const char *, const int *, double *, const int *, int *);
  void dpotrf_(const char *, const int *, double *, const int *, int *);
  void dgesvj_(const char *, const char *, const char *, const int *, const int *, double *,
               const int *, double *, const int *, double *, const int *, double *, const int *,
               int *);
  void dgeqp3_(const int *, const int *, double *, const int *, int *, double *, double *,
               const int *, int *);
  void dsyev_(const char *, const char *, const int *, double *, const int *, double *, double *,
              const int *, int *);
}
// NOLINTEND(readability-identifier-naming)

namespace PDDSparse::internal
{
namespace
{
/// LAPACK's blocked routines run at full speed with room for this many columns.
constexpr int lapack_block_size = 64;
constexpr int reflectors_per_block = 16;

// OpenBLAS solves small triangles with scalar code, at a fifth of the speed of the loops below.
// They take so many right-hand sides at once, up to the size at which it has caught up.
constexpr int sides_at_once = 32;
constexpr int largest_small_triangle = 250;
using Sides = std::array<double, sides_at_once>;

/// For one right-hand side, where LAPACK's overhead would be most of the time.
PDDSPARSE_VECTOR_CLONES
void substitute_one(const Matrix &factors, const std::vector<int> &pivots,
                    double *__restrict values)
{
  const int n = factors.n_rows();
  for (int i = 0; i < n; ++i)
    std::swap(values[i], values[pivots[i] - 1]);
  for (int j = 0; j < n; ++j)
  {
    const double *const column = factors.column_data(j);
    const double known = values[j];
    for (int i = j + 1; i < n; ++i)
      values[i] -= known * column[i];
  }
  for (int j = n - 1; j >= 0; --j)
  {
    const double *const column = factors.column_data(j);
    const double known = values[j] /= column[j];
    for (int i = 0; i < j; ++i)
      values[i] -= known * column[i];
  }
}

/// With both of LAPACK's factors, which are given row by row.
PDDSPARSE_VECTOR_CLONES
void substitute(const Matrix &rows_of_factors, Sides *values)
{
  const int n = rows_of_factors.n_rows();
  for (int step = 0; step < 2 * n; ++step)
  {
    const bool is_forward = step < n;
    const int i = is_forward ? step : 2 * n - 1 - step;
    const double *const row = rows_of_factors.column_data(i);
    Sides sum = values[i];
    for (int k = is_forward ? 0 : i + 1; k < (is_forward ? i : n); ++k)
      for (int side = 0; side < sides_at_once; ++side)
        sum[side] -= row[k] * values[k][side];
    const double scale = is_forward ? 1 : 1 / row[i];
    for (int side = 0; side < sides_at_once; ++side)
      values[i][side] = scale * sum[side];
  }
}
} // namespace

Matrix::Matrix(const int n_rows, const int n_columns, Vector entries)
  : height(n_rows), width(n_columns), entries(std::move(entries))
{
  PDDSPARSE_ASSERT(n_rows >= 0 &&
                   has_size(this->entries, static_cast<std::size_t>(n_rows) * n_columns));
}

Matrix::Matrix(Vector column)
  : height(static_cast<int>(column.size())), width(1), entries(std::move(column))
{
}

Matrix Matrix::identity(const int size)
{
  Matrix result(size, size);
  for (int k = 0; k < size; ++k)
    result(k, k) = 1;
  return result;
}

void Matrix::set_column(const int j, const Vector &values)
{
  PDDSPARSE_ASSERT(is_index(j, width) && static_cast<int>(values.size()) >= height);
  std::copy_n(values.begin(), height, column_data(j));
}

Matrix Matrix::block(const int first_row, const int first_column, const int n_rows,
                     const int n_columns) const
{
  PDDSPARSE_ASSERT(first_row >= 0 && first_row + n_rows <= height && first_column >= 0 &&
                   first_column + n_columns <= width);
  Matrix result(n_rows, n_columns);
  for (int j = 0; j < n_columns; ++j)
    std::copy_n(column_data(first_column + j) + first_row, n_rows, result.column_data(j));
  return result;
}

Matrix Matrix::selection(const std::vector<int> &rows, const std::vector<int> &columns) const
{
  Matrix result(static_cast<int>(rows.size()), static_cast<int>(columns.size()));
  for (int j = 0; j < result.width; ++j)
    for (int i = 0; i < result.height; ++i)
      result(i, j) = (*this)(rows[i], columns[j]);
  return result;
}

Matrix Matrix::transposed() const
{
  Matrix result(width, height);
  for (int j = 0; j < width; ++j)
    for (int i = 0; i < height; ++i)
      result(j, i) = (*this)(i, j);
  return result;
}

void Matrix::add(const double factor, const Matrix &other)
{
  PDDSPARSE_ASSERT(height == other.height && width == other.width);
  internal::add(factor, other.entries, entries);
}

void add_product(const double factor, const Matrix &a, const Matrix &b, Matrix &result,
                 const Transpose transpose)
{
  const int m = result.n_rows();
  const int n = result.n_columns();
  const int a_stride = a.n_rows();
  const int b_stride = b.n_rows();
  const int k = transpose == Transpose::first ? a.n_rows() : a.n_columns();
  const double one = 1;
  PDDSPARSE_ASSERT(m == (transpose == Transpose::first ? a.n_columns() : a.n_rows()) &&
                   k == (transpose == Transpose::second ? b.n_columns() : b.n_rows()) &&
                   n == (transpose == Transpose::second ? b.n_rows() : b.n_columns()));
  if (m > 0 && n > 0 && k > 0)
    dgemm_(transpose == Transpose::first ? "T" : "N", transpose == Transpose::second ? "T" : "N",
           &m, &n, &k, &factor, a.column_data(0), &a_stride, b.column_data(0), &b_stride, &one,
           result.column_data(0), &m);
}

Matrix product(const Matrix &a, const Matrix &b, const Transpose transpose)
{
  Matrix result(transpose == Transpose::first ? a.n_columns() : a.n_rows(),
                transpose == Transpose::second ? b.n_rows() : b.n_columns());
  add_product(1, a, b, result, transpose);
  return result;
}

Vector product(const Matrix &a, const Vector &x, const Transpose transpose)
{
  const int m = a.n_rows();
  const int n = a.n_columns();
  const int stride = 1;
  const double one = 1;
  PDDSPARSE_ASSERT(static_cast<int>(x.size()) >= (transpose == Transpose::first ? m : n));
  Vector result(transpose == Transpose::first ? n : m, 0.);
  if (m > 0 && n > 0)
    dgemv_(transpose == Transpose::first ? "T" : "N", &m, &n, &one, a.column_data(0), &m, x.data(),
           &stride, &one, result.data(), &stride);
  return result;
}

void add(const double factor, const Vector &b, Vector &a)
{
  PDDSPARSE_ASSERT(b.size() >= a.size());
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] += factor * b[i];
}

void add_by_blas(const double factor, const Vector &b, Vector &a)
{
  PDDSPARSE_ASSERT(a.size() == b.size());
  const auto n = static_cast<int>(a.size());
  const int stride = 1;
  daxpy_(&n, &factor, b.data(), &stride, a.data(), &stride);
}

double dot(const Vector &a, const Vector &b)
{
  PDDSPARSE_ASSERT(a.size() == b.size());
  const auto n = static_cast<int>(a.size());
  const int stride = 1;
  return ddot_(&n, a.data(), &stride, b.data(), &stride);
}

void add_at(const double factor, const Vector &b, const std::vector<int> &indices, Vector &a)
{
  PDDSPARSE_ASSERT(b.size() >= indices.size());
  for (std::size_t k = 0; k < indices.size(); ++k)
    a[indices[k]] += factor * b[k];
}

double largest_magnitude(const Vector &values)
{
  double largest = 0;
  for (const double value : values)
    largest = std::isnan(value) ? HUGE_VAL : std::max(largest, std::abs(value));
  return largest;
}

Vector gathered(const Vector &values, const std::vector<int> &indices)
{
  Vector result(indices.size());
  std::transform(indices.begin(), indices.end(), result.begin(),
                 [&](const int index) { return values[index]; });
  return result;
}

Factorisation::Factorisation(Matrix matrix) : factors(std::move(matrix)), pivots(factors.n_rows())
{
  PDDSPARSE_ASSERT(factors.n_rows() == factors.n_columns());
  const int n = factors.n_rows();
  int status = 0;
  if (n > 0)
    dgetrf_(&n, &n, factors.column_data(0), &n, pivots.data(), &status);
  if (status != 0)
    throw RunError("a local matrix is singular; check that the data give one solution, or try "
                   "other Decomposition/Subdomains");
}

Matrix Factorisation::solve(Matrix right_hand_sides, const bool transposed) const
{
  PDDSPARSE_ASSERT(right_hand_sides.n_rows() == factors.n_rows());
  solve_in_place(right_hand_sides.column_data(0), right_hand_sides.n_columns(), transposed);
  return right_hand_sides;
}

Vector Factorisation::solve(Vector right_hand_side, const bool transposed) const
{
  PDDSPARSE_ASSERT(has_size(right_hand_side, factors.n_rows()));
  solve_in_place(right_hand_side.data(), 1, transposed);
  return right_hand_side;
}

void Factorisation::solve_in_place(double *columns, const int n_columns,
                                   const bool transposed) const
{
  const int n = factors.n_rows();
  if (!transposed && n <= largest_small_triangle && n_columns == 1)
    return substitute_one(factors, pivots, columns);
  if (!transposed && n <= largest_small_triangle && 2 * n_columns >= sides_at_once)
  {
    std::vector<int> order(n);
    std::iota(order.begin(), order.end(), 0);
    for (int i = 0; i < n; ++i)
      std::swap(order[i], order[pivots[i] - 1]);
    const Matrix rows_of_factors = factors.transposed();
    std::vector<Sides> values(n);
    for (int first = 0; first < n_columns; first += sides_at_once)
    {
      double *const own = columns + static_cast<std::size_t>(first) * n;
      const int count = std::min(sides_at_once, n_columns - first);
      for (int i = 0; i < n; ++i)
        for (int side = 0; side < sides_at_once; ++side)
          values[i][side] = side < count ? own[side * n + order[i]] : 0;
      substitute(rows_of_factors, values.data());
      for (int side = 0; side < count; ++side)
        for (int i = 0; i < n; ++i)
          own[side * n + i] = values[i][side];
    }
    return;
  }
  int status = 0;
  if (n > 0 && n_columns > 0)
    dgetrs_(transposed ? "T" : "N", &n, &n_columns, factors.column_data(0), &n, pivots.data(),
            columns, &n, &status);
}

Matrix orthonormaliser(Matrix matrix)
{
  PDDSPARSE_ASSERT(matrix.n_rows() >= matrix.n_columns() && matrix.n_columns() > 0);
  const int m = matrix.n_rows();
  const int n = matrix.n_columns();
  // dgeqrf would take so few columns one at a time.
  const int block = std::min(n, reflectors_per_block);
  Matrix reflectors(block, n);
  Matrix work(block, n);
  int status = 0;
  dgeqrt_(&m, &n, &block, matrix.column_data(0), &m, reflectors.column_data(0), &block,
          work.column_data(0), &status);
  Matrix triangle(n, n);
  for (int j = 0; j < n; ++j)
    std::copy_n(matrix.column_data(j), j + 1, triangle.column_data(j));
  dtrtri_("U", "N", &n, triangle.column_data(0), &n, &status);
  if (status != 0)
    throw RunError("a local basis is singular; try other Decomposition/Subdomains, or a lower "
                   "Subdomain degree");
  return triangle;
}

Matrix times_triangle(Matrix matrix, const Matrix &triangle)
{
  const int m = matrix.n_rows();
  const int n = matrix.n_columns();
  PDDSPARSE_ASSERT(triangle.n_rows() == n && triangle.n_columns() == n);
  const double one = 1;
  if (m > 0 && n > 0)
    dtrmm_("R", "U", "N", "N", &m, &n, &one, triangle.column_data(0), &n, matrix.column_data(0),
           &m);
  return matrix;
}

Matrix with_rows_scaled(Matrix matrix, const Vector &factors)
{
  PDDSPARSE_ASSERT(has_size(factors, matrix.n_rows()));
  for (int j = 0; j < matrix.n_columns(); ++j)
    for (int i = 0; i < matrix.n_rows(); ++i)
      matrix(i, j) *= factors[i];
  return matrix;
}

Vector symmetric_eigenvalues(Matrix matrix)
{
  PDDSPARSE_ASSERT(matrix.n_rows() == matrix.n_columns());
  const int n = matrix.n_rows();
  const int work_size = (lapack_block_size + 2) * n;
  Vector eigenvalues(n);
  Vector work(work_size);
  int status = 0;
  if (n > 0)
    dsyev_("N", "U", &n, matrix.column_data(0), &n, eigenvalues.data(), work.data(), &work_size,
           &status);
  if (status != 0)
    throw RunError("the eigenvalues of a local matrix did not converge; try other "
                   "Decomposition/Subdomains, or a lower Subdomain degree");
  return eigenvalues;
}

namespace
{
/// Looked up at run time, because the system chooses which BLAS is loaded.
void set_blas_threads(const int n_threads)
{
  if (void *function = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(function)(n_threads);
}
} // namespace

Modes modes_of(Matrix stiffness, Matrix mass)
{
  const int n = mass.n_rows();
  PDDSPARSE_ASSERT(n == mass.n_columns() && n == stiffness.n_rows() && n == stiffness.n_columns());
  if (n == 0)
    return {};
  int info = 0;
  for (Matrix *matrix : {&stiffness, &mass})
  {
    dpotrf_("U", &n, matrix->column_data(0), &n, &info);
    if (info != 0)
      throw RunError("the cells of a cube differ too much in size; use fewer Extra cell lines");
    for (int j = 0; j < n; ++j)
      std::fill(matrix->column_data(j) + j + 1, matrix->column_data(j + 1), 0.);
  }
  dtrtri_("U", "N", &n, mass.column_data(0), &n, &info);

  // The values are the squared singular values of this, which Jacobi's method finds to full
  // precision.
  Matrix root = times_triangle(std::move(stiffness), mass);
  Modes modes{Matrix(n, n), Vector(n)};
  const int work_size = std::max(6, 2 * n);
  Vector work(work_size);
  dgesvj_("U", "U", "V", &n, &n, root.column_data(0), &n, modes.values.data(), &n,
          modes.vectors.column_data(0), &n, work.data(), &work_size, &info);
  PDDSPARSE_ASSERT(info >= 0);
  for (double &value : modes.values)
    value = std::pow(work[0] * value, 2);
  modes.vectors = product(mass, modes.vectors);
  return modes;
}

std::vector<int> pivot_order(Matrix matrix)
{
  const int m = matrix.n_rows();
  const int n = matrix.n_columns();
  PDDSPARSE_ASSERT(m > 0 && n > 0);
  std::vector<int> order(n, 0);
  Vector reflectors(std::min(m, n));
  const int work_size = 2 * n + (n + 1) * lapack_block_size;
  Vector work(work_size);
  int info = 0;
  dgeqp3_(&m, &n, matrix.column_data(0), &m, order.data(), reflectors.data(), work.data(),
          &work_size, &info);
  PDDSPARSE_ASSERT(info == 0);
  for (int &column : order)
    --column;
  return order;
}

SerialBlas::SerialBlas()
{
  if (void *function = dlsym(RTLD_DEFAULT, "openblas_get_num_threads"))
    n_threads_before = reinterpret_cast<int (*)()>(function)();
  set_blas_threads(1);
}

SerialBlas::~SerialBlas()
{
  set_blas_threads(n_threads_before);
}
} // namespace PDDSparse::internal
