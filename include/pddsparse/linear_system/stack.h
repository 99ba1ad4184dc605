// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The matrices and multigrid of Trilinos. Vectors are the columns of a Matrix with this
/// rank's rows, and every call is collective.

#include <pddsparse/linear_system/krylov.h>
#include <pddsparse/settings.h>

#include <functional>
#include <memory>

namespace PDDSparse::internal
{

/// Without symmetry Gauss-Seidel can diverge, so both stacks damp it by this. It was chosen by
/// trial.
constexpr double unsymmetric_damping = 0.8;

/// A matrix spread by rows. Rows and columns are numbered rank after rank.
class SparseMatrix
{
public:
  using Pointer = std::shared_ptr<const SparseMatrix>;

  virtual ~SparseMatrix() = default;

  virtual double n_rows() const = 0;
  virtual double n_nonzeros() const = 0;
  virtual Matrix apply(const Matrix &vectors, bool transposed = false) const = 0;

  /// This matrix, or its transpose, times one of the same stack.
  virtual Pointer times(const SparseMatrix &other, bool transposed = false) const = 0;

  /// Up to this many rows a sparse factorisation is faster than a cycle. It is also ML's coarsest
  /// level.
  static constexpr int usual_most_direct = 2000;

  /// One cycle of smoothed aggregation, or a direct solve for up to `most_direct` rows.
  virtual LinearMap multigrid(bool is_symmetric, double most_direct = usual_most_direct) const = 0;
};

/// A rank's rows, as both stacks store them.
struct CompressedRows
{
  /// The global number of each local column: the owned ones, and then the others in ascending
  /// order.
  std::vector<std::int64_t> column_numbers;
  int n_owned_columns = 0;
  std::vector<std::size_t> starts;
  /// Local, and ascending in each row.
  std::vector<int> columns;
  Vector values;

  int n_rows() const { return static_cast<int>(starts.size()) - 1; }
};

class Stack
{
public:
  virtual ~Stack() = default;

  /// How many rows its global indices can count.
  virtual double most_rows() const = 0;

  virtual SparseMatrix::Pointer matrix(const Team &team, CompressedRows rows) const = 0;

  /// A sparse factorisation of a whole square matrix that this rank holds. Neither it nor its
  /// solves communicate. Throws RunError if the matrix is singular.
  virtual LinearMap own_inverse(CompressedRows rows) const = 0;
};

/// Epetra and ML, with 32-bit indices. Only in a build with Epetra.
const Stack &epetra_stack();
/// Tpetra and MueLu, with the indices that Trilinos was built with: 64 bits in Debian.
const Stack &tpetra_stack();

/// The user's choice, or Epetra if the build has it and its indices suffice. Throws InputError.
Settings::Stack chosen_stack(const Settings &settings);
const Stack &stack_of(const Settings &settings);

/// Throws InputError if the keys ask for more knots than the indices can count.
void check_size(const Settings &settings, int n_ranks);
} // namespace PDDSparse::internal
