// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Small dense vectors and matrices, and their factors. It is a thin face on BLAS and LAPACK, since
/// deal.II's own would bring its headers into most files.

#include <pddsparse/base/assert.h>

#include <cstddef>
#include <utility>
#include <vector>

namespace PDDSparse::internal
{
using Vector = std::vector<double>;

/// Stored column by column.
class Matrix
{
public:
  Matrix() = default;
  Matrix(const int n_rows, const int n_columns)
    : height(n_rows), width(n_columns), entries(static_cast<std::size_t>(n_rows) * n_columns)
  {
    PDDSPARSE_ASSERT(n_rows >= 0 && n_columns >= 0);
  }
  Matrix(int n_rows, int n_columns, Vector entries);
  /// One column.
  explicit Matrix(Vector column);
  static Matrix identity(int size);

  int n_rows() const { return height; }
  int n_columns() const { return width; }
  double &operator()(const int i, const int j)
  {
    PDDSPARSE_DEBUG_ASSERT(is_index(i, height) && is_index(j, width));
    return column_data(j)[i];
  }
  double operator()(const int i, const int j) const
  {
    PDDSPARSE_DEBUG_ASSERT(is_index(i, height) && is_index(j, width));
    return column_data(j)[i];
  }
  double *column_data(const int j) { return entries.data() + static_cast<std::size_t>(j) * height; }
  const double *column_data(const int j) const
  {
    return entries.data() + static_cast<std::size_t>(j) * height;
  }
  Vector column(const int j) const
  {
    PDDSPARSE_ASSERT(is_index(j, width));
    return {column_data(j), column_data(j + 1)};
  }
  void set_column(int j, const Vector &values);
  const Vector &values() const & { return entries; }
  Vector values() && { return std::move(entries); }

  Matrix block(int first_row, int first_column, int n_rows, int n_columns) const;
  Matrix selection(const std::vector<int> &rows, const std::vector<int> &columns) const;
  Matrix transposed() const;
  void add(double factor, const Matrix &other);

private:
  int height = 0;
  int width = 0;
  Vector entries;
};

enum class Transpose
{
  neither,
  first,
  second
};

/// result += factor * a * b
void add_product(double factor, const Matrix &a, const Matrix &b, Matrix &result,
                 Transpose transpose = Transpose::neither);
Matrix product(const Matrix &a, const Matrix &b, Transpose transpose = Transpose::neither);
Vector product(const Matrix &a, const Vector &x, Transpose transpose = Transpose::neither);

/// a += factor * b
void add(double factor, const Vector &b, Vector &a);
/// The same for long vectors. It may round otherwise.
void add_by_blas(double factor, const Vector &b, Vector &a);
double dot(const Vector &a, const Vector &b);
/// a[indices[k]] += factor * b[k]
void add_at(double factor, const Vector &b, const std::vector<int> &indices, Vector &a);
double largest_magnitude(const Vector &values);
Vector gathered(const Vector &values, const std::vector<int> &indices);

/// An LU factorisation with pivoting. Throws RunError if the matrix is singular.
class Factorisation
{
public:
  Factorisation() = default;
  explicit Factorisation(Matrix matrix);

  Matrix solve(Matrix right_hand_sides, bool transposed = false) const;
  Vector solve(Vector right_hand_side, bool transposed = false) const;

private:
  void solve_in_place(double *columns, int n_columns, bool transposed) const;

  Matrix factors;
  std::vector<int> pivots;
};

/// The inverse of R in matrix = QR, so that matrix times it has orthonormal columns.
Matrix orthonormaliser(Matrix matrix);

/// matrix * triangle, where that is an upper one.
Matrix times_triangle(Matrix matrix, const Matrix &triangle);

/// Each row times its factor.
Matrix with_rows_scaled(Matrix matrix, const Vector &factors);

/// In ascending order.
Vector symmetric_eigenvalues(Matrix matrix);

/// stiffness v = value mass v, with vectors that are orthonormal in the mass.
struct Modes
{
  Matrix vectors;
  Vector values;
};

/// Both matrices must be positive definite. Small values keep their digits beside huge ones, as
/// graded cells need.
Modes modes_of(Matrix stiffness, Matrix mass);

/// The columns in the order in which a QR factorisation with pivoting takes them.
std::vector<int> pivot_order(Matrix matrix);

/// Our threads call BLAS side by side. While this lives, OpenBLAS starts none of its own.
class SerialBlas
{
public:
  SerialBlas();
  SerialBlas(const SerialBlas &) = delete;
  SerialBlas &operator=(const SerialBlas &) = delete;
  ~SerialBlas();

private:
  int n_threads_before = 1;
};
} // namespace PDDSparse::internal
