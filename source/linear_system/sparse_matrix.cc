// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/linear_system/epetra_views.h>
#include <pddsparse/linear_system/sparse_matrix.h>

#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_FECrsMatrix.h>
#include <Epetra_MpiComm.h>
#include <ml_MultiLevelPreconditioner.h>

namespace PDDSparse::internal
{
namespace
{
void check(const int status, const std::string &action)
{
  if (status < 0)
    throw RunError("Trilinos could not " + action + " (code " + std::to_string(status) + ")");
}
} // namespace

SparseMatrix::SparseMatrix(const Team &team, const std::vector<SparseRow> &rows,
                           const std::vector<std::int64_t> &column_numbers,
                           const int n_owned_columns)
{
  const Epetra_MpiComm communicator(team.communicator());
  const Epetra_Map row_map(-1, static_cast<int>(rows.size()), 0, communicator);
  const Epetra_Map domain_map(-1, n_owned_columns, 0, communicator);
  std::vector<int> lengths(rows.size() + 1, 0);
  std::transform(rows.begin(), rows.end(), lengths.begin(),
                 [](const SparseRow &row) { return static_cast<int>(row.columns.size()); });

  team.collectively(
      [&]
      {
        matrix = std::make_shared<Epetra_CrsMatrix>(Copy, row_map, lengths.data(), true);
        std::vector<int> columns;
        for (int i = 0; i < row_map.NumMyElements(); ++i)
        {
          columns.clear();
          for (const int column : rows[i].columns)
            columns.push_back(static_cast<int>(column_numbers[column]));
          if (!columns.empty())
            check(matrix->InsertGlobalValues(row_map.GID(i), lengths[i], rows[i].values.data(),
                                             columns.data()),
                  "store a row");
        }
      });
  check(matrix->FillComplete(domain_map, row_map), "complete a matrix");
}

SparseMatrix::SparseMatrix(const Team &team, const std::vector<DenseBlock> &blocks,
                           const std::vector<std::int64_t> &numbers, const int n_owned)
{
  const auto sum = std::make_shared<Epetra_FECrsMatrix>(
      Copy, Epetra_Map(-1, n_owned, 0, Epetra_MpiComm(team.communicator())), 0);
  team.collectively(
      [&]
      {
        for (const DenseBlock &block : blocks)
        {
          std::vector<int> indices;
          for (const int unknown : block.unknowns)
            indices.push_back(static_cast<int>(numbers[unknown]));
          if (!indices.empty())
            check(sum->InsertGlobalValues(static_cast<int>(indices.size()), indices.data(),
                                          block.matrix.column_data(0),
                                          Epetra_FECrsMatrix::COLUMN_MAJOR),
                  "store a block");
        }
      });
  check(sum->GlobalAssemble(), "assemble a matrix");
  matrix = sum;
}

double SparseMatrix::n_rows() const
{
  return static_cast<double>(matrix->NumGlobalRows64());
}

double SparseMatrix::n_columns() const
{
  return static_cast<double>(matrix->DomainMap().NumGlobalElements64());
}

double SparseMatrix::n_nonzeros() const
{
  return static_cast<double>(matrix->NumGlobalNonzeros64());
}

Matrix SparseMatrix::apply(const Matrix &vectors, const bool transposed) const
{
  Epetra_MultiVector result(transposed ? matrix->DomainMap() : matrix->RangeMap(),
                            vectors.n_columns());
  check(matrix->Multiply(transposed,
                         to_epetra(transposed ? matrix->RangeMap() : matrix->DomainMap(), vectors),
                         result),
        "apply a matrix");
  return from_epetra(result);
}

SparseMatrix SparseMatrix::times(const SparseMatrix &other, const bool transposed) const
{
  const auto result = std::make_shared<Epetra_CrsMatrix>(
      Copy, transposed ? matrix->DomainMap() : matrix->RangeMap(), 0);
  check(EpetraExt::MatrixMatrix::Multiply(*matrix, transposed, *other.matrix, false, *result),
        "multiply two matrices");
  return SparseMatrix(result);
}

LinearMap SparseMatrix::multigrid(const bool is_symmetric, const double most_direct) const
{
  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults(is_symmetric ? "SA" : "NSSA", parameters);
  parameters.set("ML output", 0);
  parameters.set("aggregation: type", "Uncoupled");
  parameters.set("smoother: type", "symmetric Gauss-Seidel");
  parameters.set("smoother: sweeps", 2);
  parameters.set("smoother: damping factor", is_symmetric ? 1. : 0.8);
  parameters.set("smoother: pre or post", "both");
  parameters.set("coarse: max size", 2000);
  parameters.set("max levels", n_rows() <= most_direct ? 1 : 10);

  // ML keeps a reference to the matrix, and reads it when it is destroyed.
  const std::shared_ptr<ML_Epetra::MultiLevelPreconditioner> cycle(
      new ML_Epetra::MultiLevelPreconditioner(*matrix, parameters),
      [kept = matrix](const auto *preconditioner) { delete preconditioner; });
  return [cycle, map = matrix->RangeMap()](const Matrix &vectors)
  {
    Epetra_MultiVector result(map, vectors.n_columns());
    check(cycle->ApplyInverse(to_epetra(map, vectors), result), "apply ML");
    return from_epetra(result);
  };
}
} // namespace PDDSparse::internal
