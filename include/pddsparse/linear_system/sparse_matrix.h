// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/elimination.h>
#include <pddsparse/base/sparse.h>

class Epetra_CrsMatrix; // NOLINT(readability-identifier-naming)

// Vectors are the columns of a Matrix with this rank's rows. Every call here is collective.
namespace PDDSparse::internal
{
using LinearMap = std::function<Matrix(const Matrix &)>;

/// A matrix spread by rows. Rows and columns are numbered rank after rank.
class SparseMatrix
{
public:
  /// `column_numbers` gives the global number of each local column.
  SparseMatrix(const Team &team, const std::vector<SparseRow> &rows,
               const std::vector<std::int64_t> &column_numbers, int n_owned_columns);

  /// The sum of all ranks' blocks. `numbers` gives the global number of each local unknown.
  SparseMatrix(const Team &team, const std::vector<DenseBlock> &blocks,
               const std::vector<std::int64_t> &numbers, int n_owned);

  double n_rows() const;
  double n_columns() const;
  double n_nonzeros() const;

  Matrix apply(const Matrix &vectors, bool transposed = false) const;

  /// This matrix, or its transpose, times `other`.
  SparseMatrix times(const SparseMatrix &other, bool transposed = false) const;

  /// One cycle of ML's smoothed aggregation, or a direct solve for up to `most_direct` rows.
  LinearMap multigrid(bool is_symmetric, double most_direct = 2000) const;

private:
  explicit SparseMatrix(std::shared_ptr<Epetra_CrsMatrix> matrix) : matrix(std::move(matrix)) {}

  std::shared_ptr<Epetra_CrsMatrix> matrix;
};
} // namespace PDDSparse::internal
