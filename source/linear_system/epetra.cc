// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/linear_system/stack.h>

#include <Amesos_Klu.h>
#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_MpiComm.h>
#include <Epetra_MultiVector.h>
#include <Epetra_SerialComm.h>
#include <ml_MultiLevelPreconditioner.h>

namespace PDDSparse::internal
{
namespace
{
/// ML's own default.
constexpr int most_ml_levels = 10;

void check(const int status, const std::string &action)
{
  if (status < 0)
    throw RunError("Trilinos could not " + action + " (code " + std::to_string(status) +
                   "); try Linear solver/Stack = tpetra");
}

void copy(const Matrix &from, Epetra_MultiVector &to)
{
  PDDSPARSE_ASSERT(from.n_rows() == to.MyLength() && from.n_columns() == to.NumVectors());
  for (int j = 0; j < from.n_columns() && from.n_rows() > 0; ++j)
    std::copy_n(from.column_data(j), from.n_rows(), to[j]);
}

Epetra_MultiVector to_epetra(const Epetra_BlockMap &map, const Matrix &vectors)
{
  Epetra_MultiVector result(map, vectors.n_columns(), false);
  copy(vectors, result);
  return result;
}

Matrix from_epetra(const Epetra_MultiVector &vectors)
{
  Matrix result(vectors.MyLength(), vectors.NumVectors());
  for (int j = 0; j < result.n_columns() && result.n_rows() > 0; ++j)
    std::copy_n(vectors[j], result.n_rows(), result.column_data(j));
  return result;
}

class EpetraMatrix : public SparseMatrix
{
public:
  explicit EpetraMatrix(std::shared_ptr<Epetra_CrsMatrix> matrix) : matrix(std::move(matrix)) {}

  double n_rows() const override { return static_cast<double>(matrix->NumGlobalRows64()); }
  double n_nonzeros() const override { return static_cast<double>(matrix->NumGlobalNonzeros64()); }

  Matrix apply(const Matrix &vectors, const bool transposed) const override
  {
    Epetra_MultiVector result(transposed ? matrix->DomainMap() : matrix->RangeMap(),
                              vectors.n_columns());
    check(matrix->Multiply(
              transposed, to_epetra(transposed ? matrix->RangeMap() : matrix->DomainMap(), vectors),
              result),
          "apply a matrix");
    return from_epetra(result);
  }

  Pointer times(const SparseMatrix &other, const bool transposed) const override
  {
    const auto result = std::make_shared<Epetra_CrsMatrix>(
        Copy, transposed ? matrix->DomainMap() : matrix->RangeMap(), 0);
    check(EpetraExt::MatrixMatrix::Multiply(*matrix, transposed,
                                            *static_cast<const EpetraMatrix &>(other).matrix, false,
                                            *result),
          "multiply two matrices");
    return std::make_shared<EpetraMatrix>(result);
  }

  LinearMap multigrid(const bool is_symmetric, const double most_direct) const override
  {
    Teuchos::ParameterList parameters;
    ML_Epetra::SetDefaults(is_symmetric ? "SA" : "NSSA", parameters);
    parameters.set("ML output", 0);
    parameters.set("aggregation: type", "Uncoupled");
    parameters.set("smoother: type", "symmetric Gauss-Seidel");
    parameters.set("smoother: sweeps", 2);
    parameters.set("smoother: damping factor", is_symmetric ? 1. : unsymmetric_damping);
    parameters.set("smoother: pre or post", "both");
    parameters.set("coarse: max size", usual_most_direct);
    parameters.set("max levels", n_rows() <= most_direct ? 1 : most_ml_levels);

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

private:
  std::shared_ptr<Epetra_CrsMatrix> matrix;
};

std::shared_ptr<Epetra_CrsMatrix> filled_matrix(const Epetra_Map &row_map,
                                                const Epetra_Map &column_map, CompressedRows &rows)
{
  std::vector<int> lengths(rows.starts.size(), 0);
  for (int i = 0; i < rows.n_rows(); ++i)
    lengths[i] = static_cast<int>(rows.starts[i + 1] - rows.starts[i]);
  auto result = std::make_shared<Epetra_CrsMatrix>(Copy, row_map, column_map, lengths.data(), true);
  for (int i = 0; i < rows.n_rows(); ++i)
    if (lengths[i] > 0)
      check(result->InsertMyValues(i, lengths[i], &rows.values[rows.starts[i]],
                                   &rows.columns[rows.starts[i]]),
            "store a row");
  return result;
}

class OwnFactors
{
public:
  explicit OwnFactors(CompressedRows &rows)
    : map(rows.n_rows(), 0, Epetra_SerialComm()), matrix(filled_matrix(map, map, rows)),
      klu(problem)
  {
    check(matrix->FillComplete(), "complete a matrix");
    problem.SetOperator(matrix.get());
    check(-std::abs(klu.NumericFactorization()), "factorise a matrix");
  }

  Matrix solve(const Matrix &vectors)
  {
    Epetra_MultiVector given = to_epetra(map, vectors);
    Epetra_MultiVector result(map, vectors.n_columns());
    problem.SetRHS(&given);
    problem.SetLHS(&result);
    check(klu.Solve(), "solve with its factors");
    return from_epetra(result);
  }

private:
  Epetra_Map map;
  std::shared_ptr<Epetra_CrsMatrix> matrix;
  Epetra_LinearProblem problem;
  Amesos_Klu klu;
};

class EpetraStack : public Stack
{
public:
  double most_rows() const override { return limits::short_indices; }

  SparseMatrix::Pointer matrix(const Team &team, CompressedRows rows) const override
  {
    const Epetra_MpiComm communicator(team.communicator());
    const Epetra_Map row_map(-1, rows.n_rows(), 0, communicator);
    const Epetra_Map domain_map(-1, rows.n_owned_columns, 0, communicator);
    const std::vector<int> numbers(rows.column_numbers.begin(), rows.column_numbers.end());
    const Epetra_Map column_map(-1, static_cast<int>(numbers.size()), numbers.data(), 0,
                                communicator);

    std::shared_ptr<Epetra_CrsMatrix> result;
    team.collectively([&] { result = filled_matrix(row_map, column_map, rows); });
    rows = {};
    check(result->FillComplete(domain_map, row_map), "complete a matrix");
    return std::make_shared<EpetraMatrix>(result);
  }

  LinearMap own_inverse(CompressedRows rows) const override
  {
    const auto factors = std::make_shared<OwnFactors>(rows);
    return [factors](const Matrix &vectors) { return factors->solve(vectors); };
  }
};
} // namespace

const Stack &epetra_stack()
{
  static const EpetraStack stack;
  return stack;
}
} // namespace PDDSparse::internal
