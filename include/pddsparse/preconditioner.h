// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// PDDSparse as a preconditioner for a matrix that your own deal.II program has assembled.

#include <pddsparse/exceptions.h>
#include <pddsparse/functions.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector_operation.h>

#include <functional>
#include <optional>

namespace PDDSparse
{
/// @cond INTERNAL
namespace internal
{
class MatrixPreconditioner;
using MatrixRow = std::vector<std::pair<dealii::types::global_dof_index, double>>;

template <typename MatrixType>
void read_row(const MatrixType &matrix, const dealii::types::global_dof_index row,
              MatrixRow &entries, long /*second choice*/)
{
  for (auto entry = matrix.begin(row), end = matrix.end(row); entry != end; ++entry)
    entries.emplace_back(entry->column(), entry->value());
}

// The iterator of TrilinosWrappers::SparseMatrix clears an array of all columns at each row.
template <typename MatrixType>
auto read_row(const MatrixType &matrix, const dealii::types::global_dof_index row,
              MatrixRow &entries, int /*first choice*/)
    -> decltype(matrix.trilinos_matrix().ColMap().GID64(0), void())
{
  const auto &epetra = matrix.trilinos_matrix();
  const int own = epetra.LRID(static_cast<dealii::TrilinosWrappers::types::int_type>(row));
  int n_entries = 0;
  double *values = nullptr;
  int *columns = nullptr;
  if (own < 0 || epetra.ExtractMyRowView(own, n_entries, values, columns) != 0)
    throw InputError("Preconditioner::initialize: the matrix must be compressed, and have the "
                     "DoFHandler's locally owned rows");
  for (int k = 0; k < n_entries; ++k)
    entries.emplace_back(epetra.ColMap().GID64(columns[k]), values[k]);
}
} // namespace internal
/// @endcond

/**
 * An approximate inverse of the matrix of
 *
 *     -div(K grad u) + beta . grad u + gamma u
 *
 * for a scalar `FE_Q` on a grid of rectangles. It groups the cells into squares, and eliminates the
 * inside of each exactly, from the matrix. Random paths, which read only the coefficients, give the
 * inverse for what is left on the squares' edges. So the iterations hardly grow with the degree or
 * with the number of cells. It is not symmetric: use it with `SolverGMRES`, and not with
 * `SolverCG`.
 *
 * @code
 * PDDSparse::Functions<2> coefficients;
 * coefficients.diffusion = PDDSparse::make_function<2>([](const Point<2> &p) { return 1 + p[0]; });
 *
 * PDDSparse::Preconditioner<2> preconditioner;
 * preconditioner.initialize(dof_handler, system_matrix, coefficients);
 * solver.solve(system_matrix, solution, system_rhs, preconditioner);
 * @endcode
 *
 * The cells must lie along the axes and fill a rectangle, with no hanging node. Their widths may
 * vary from column to column and from row to row. The triangulation may be serial or distributed.
 * A node counts as held if its row has only a diagonal entry, as `AffineConstraints` leaves it. The
 * rest of the boundary is a flux wall. Periodic constraints are refused.
 *
 * MPI must have been started, also in a serial program. initialize() and vmult() are collective on
 * the triangulation's communicator. Only `dim = 2` is instantiated.
 */
template <int dim>
class Preconditioner
{
public:
  /// Each that is empty is chosen as for the key of that name.
  struct AdditionalData
  {
    /// The mean number of cells along a side of a square. More cost time and memory in the set-up.
    std::optional<unsigned> cells_per_side;
    /// From each knot.
    std::optional<unsigned> paths;
    unsigned seed = 1;
    /// For each rank.
    std::optional<unsigned> threads;
  };

  /**
   * Copies what it needs, so none of the arguments has to outlive the call. `matrix` may be a
   * `SparseMatrix`, or one of Trilinos or PETSc.
   *
   * Of `coefficients` it reads `diffusion`, which is 1 if it is not set, `drift`, `reaction`, and
   * the transfer coefficients of flux walls. If they differ from the matrix's, that costs
   * iterations and never accuracy. Throws InputError on all ranks if it cannot take the mesh or the
   * matrix.
   */
  template <typename MatrixType>
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const MatrixType &matrix,
                  const Functions<dim> &coefficients = {},
                  const AdditionalData &data = AdditionalData())
  {
    const auto read_row =
        [&](const dealii::types::global_dof_index row, internal::MatrixRow &entries)
    { internal::read_row(matrix, row, entries, 0); };
    set_up(dof_handler, {matrix.m(), matrix.n()}, read_row, coefficients, data);
  }

  /// Applies the approximate inverse to `src`. Throws RunError before initialize().
  template <typename VectorType>
  void vmult(VectorType &dst, const VectorType &src) const
  {
    check_size(src.size());
    std::vector<typename VectorType::value_type> values(owned_dofs.size());
    src.extract_subvector_to(owned_dofs, values);
    const std::vector<double> result = apply({values.begin(), values.end()});
    values.assign(result.begin(), result.end());
    dst = 0;
    dst.add(owned_dofs, values);
    dst.compress(dealii::VectorOperation::add);
  }

  /// Frees the memory.
  void clear() { *this = {}; }

private:
  using RowReader = std::function<void(dealii::types::global_dof_index, internal::MatrixRow &)>;

  void set_up(const dealii::DoFHandler<dim> &dof_handler, const std::array<std::uint64_t, 2> &shape,
              const RowReader &read_row, const Functions<dim> &coefficients,
              const AdditionalData &data);
  void check_size(std::uint64_t size) const;
  std::vector<double> apply(const std::vector<double> &owned_values) const;

  std::uint64_t n_dofs = 0;
  std::vector<dealii::types::global_dof_index> owned_dofs;
  std::shared_ptr<const internal::MatrixPreconditioner> implementation;
};

extern template class Preconditioner<2>;
} // namespace PDDSparse
