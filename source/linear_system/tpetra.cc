// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/linear_system/stack.h>

#include <Amesos2_KLU2.hpp>
#include <MueLu_ParameterListInterpreter.hpp>
#include <Teuchos_DefaultSerialComm.hpp>
#include <TpetraExt_MatrixMatrix.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>
#include <Xpetra_TpetraMultiVector.hpp>

namespace PDDSparse::internal
{
namespace
{
using Number = Tpetra::Map<>::global_ordinal_type;
using Map = Tpetra::Map<int, Number>;
using Node = Map::node_type;
using Vectors = Tpetra::MultiVector<double, int, Number, Node>;
using CrsMatrix = Tpetra::CrsMatrix<double, int, Number, Node>;

/// The coarsest level is smoothed and not solved, so it is kept small enough for so many sweeps.
constexpr int most_coarse_rows = 30;
constexpr int n_coarse_sweeps = 20;

using MapPointer = Teuchos::RCP<const Map>;

const auto unknown_size = static_cast<Tpetra::global_size_t>(-1);

/// A given tag keeps Teuchos from counting its global one up, and from a broadcast.
constexpr int tag = 26000;

MapPointer contiguous_map(const Team &team, const int n_owned)
{
  return Teuchos::rcp(new Map(
      unknown_size, n_owned, 0,
      Teuchos::rcp(new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(team.communicator()), tag))));
}

void copy(const Matrix &from, Vectors &to)
{
  PDDSPARSE_ASSERT(static_cast<std::size_t>(from.n_rows()) == to.getLocalLength() &&
                   static_cast<std::size_t>(from.n_columns()) == to.getNumVectors());
  for (int j = 0; j < from.n_columns() && from.n_rows() > 0; ++j)
    std::copy_n(from.column_data(j), from.n_rows(), to.getDataNonConst(j).get());
}

Vectors to_tpetra(const MapPointer &map, const Matrix &vectors)
{
  Vectors result(map, vectors.n_columns(), false);
  copy(vectors, result);
  return result;
}

Matrix from_tpetra(const Vectors &vectors)
{
  Matrix result(static_cast<int>(vectors.getLocalLength()),
                static_cast<int>(vectors.getNumVectors()));
  for (int j = 0; j < result.n_columns() && result.n_rows() > 0; ++j)
    std::copy_n(vectors.getData(j).get(), result.n_rows(), result.column_data(j));
  return result;
}

Teuchos::ParameterList muelu_parameters(const bool is_symmetric, const bool is_direct)
{
  Teuchos::ParameterList parameters;
  parameters.set("verbosity", "none");
  parameters.set("use kokkos refactor", false);
  if (is_direct)
    return parameters.set("max levels", 1).set("coarse: type", "KLU2");

  parameters.set("coarse: max size", most_coarse_rows);
  for (const auto &[role, n_sweeps] :
       {std::pair<std::string, int>("smoother", 2), {"coarse", n_coarse_sweeps}})
  {
    parameters.set(role + ": type", "RELAXATION");
    parameters.sublist(role + ": params")
        .set("relaxation: type", "Symmetric Gauss-Seidel")
        .set("relaxation: sweeps", n_sweeps)
        .set("relaxation: damping factor", is_symmetric ? 1. : unsymmetric_damping);
  }
  return parameters;
}

LinearMap muelu_cycle(const Teuchos::RCP<CrsMatrix> &matrix, Teuchos::ParameterList parameters)
{
  const MueLu::ParameterListInterpreter<double, int, Number, Node> interpreter(parameters,
                                                                               matrix->getComm());
  const Teuchos::RCP<Xpetra::CrsMatrix<double, int, Number, Node>> view =
      Teuchos::rcp(new Xpetra::TpetraCrsMatrix<double, int, Number, Node>(matrix));
  const Teuchos::RCP<Xpetra::Matrix<double, int, Number, Node>> finest =
      Teuchos::rcp(new Xpetra::CrsMatrixWrap<double, int, Number, Node>(view));

  const auto hierarchy = interpreter.CreateHierarchy();
  hierarchy->setlib(Xpetra::UseTpetra);
  hierarchy->GetLevel(0)->Set("A", finest);
  interpreter.SetupHierarchy(*hierarchy);
  return [hierarchy, map = matrix->getRangeMap()](const Matrix &vectors)
  {
    using View = Xpetra::TpetraMultiVector<double, int, Number, Node>;
    Vectors given = to_tpetra(map, vectors);
    Vectors result(map, vectors.n_columns());
    View result_view(Teuchos::rcpFromRef(result));
    hierarchy->Iterate(View(Teuchos::rcpFromRef(given)), result_view, 1, true);
    return from_tpetra(result);
  };
}

/// In Trilinos 13.2, Amesos2's KLU2 gives wrong answers on more than one rank. So the matrix moves
/// to one rank here, as it would inside Amesos2, and multigrid does without KLU2.
LinearMap direct_solve(const Teuchos::RCP<const CrsMatrix> &matrix)
{
  const std::size_t size = matrix->getGlobalNumRows();
  const bool is_root = matrix->getComm()->getRank() == 0;
  const MapPointer rooted = Teuchos::rcp(new Map(size, is_root ? size : 0, 0, matrix->getComm()));
  const auto to_root =
      std::make_shared<const Tpetra::Import<int, Number, Node>>(matrix->getRowMap(), rooted);
  const auto whole = Tpetra::importAndFillCompleteCrsMatrix(matrix, *to_root, rooted, rooted);

  LinearMap inverse = [](const Matrix &nothing) { return nothing; };
  if (is_root)
  {
    const MapPointer alone = Teuchos::rcp(new Map(
        size, 0,
        Teuchos::rcp(new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(MPI_COMM_SELF), tag))));
    inverse = muelu_cycle(Teuchos::rcp(new CrsMatrix(alone, alone, whole->getLocalMatrixDevice())),
                          muelu_parameters(false, true));
  }
  return [inverse, to_root](const Matrix &vectors)
  {
    Vectors spread = to_tpetra(to_root->getSourceMap(), vectors);
    Vectors on_root(to_root->getTargetMap(), vectors.n_columns());
    on_root.doImport(spread, *to_root, Tpetra::INSERT);
    copy(inverse(from_tpetra(on_root)), on_root);
    spread.doExport(on_root, *to_root, Tpetra::INSERT);
    return from_tpetra(spread);
  };
}

class TpetraMatrix : public SparseMatrix
{
public:
  explicit TpetraMatrix(const Teuchos::RCP<CrsMatrix> &matrix) : matrix(matrix) {}

  double n_rows() const override { return static_cast<double>(matrix->getGlobalNumRows()); }
  double n_nonzeros() const override { return static_cast<double>(matrix->getGlobalNumEntries()); }

  Matrix apply(const Matrix &vectors, const bool transposed) const override
  {
    Vectors result(transposed ? matrix->getDomainMap() : matrix->getRangeMap(),
                   vectors.n_columns());
    matrix->apply(to_tpetra(transposed ? matrix->getRangeMap() : matrix->getDomainMap(), vectors),
                  result, transposed ? Teuchos::TRANS : Teuchos::NO_TRANS);
    return from_tpetra(result);
  }

  Pointer times(const SparseMatrix &other, const bool transposed) const override
  {
    const auto result =
        Teuchos::rcp(new CrsMatrix(transposed ? matrix->getDomainMap() : matrix->getRangeMap(), 0));
    Tpetra::MatrixMatrix::Multiply(
        *matrix, transposed, *static_cast<const TpetraMatrix &>(other).matrix, false, *result);
    return std::make_shared<TpetraMatrix>(result);
  }

  LinearMap multigrid(const bool is_symmetric, const double most_direct) const override
  {
    return n_rows() <= most_direct ? direct_solve(matrix)
                                   : muelu_cycle(matrix, muelu_parameters(is_symmetric, false));
  }

private:
  Teuchos::RCP<CrsMatrix> matrix;
};

Teuchos::RCP<CrsMatrix> filled_matrix(const MapPointer &row_map, const MapPointer &column_map,
                                      CompressedRows &rows)
{
  const auto view = [](auto &values)
  { return Teuchos::arcpFromArrayView(Teuchos::arrayViewFromVector(values)); };
  return Teuchos::rcp(
      new CrsMatrix(row_map, column_map, view(rows.starts), view(rows.columns), view(rows.values)));
}

class TpetraStack : public Stack
{
public:
  double most_rows() const override
  {
    return sizeof(Number) > 4 ? HUGE_VAL : limits::short_indices;
  }

  SparseMatrix::Pointer matrix(const Team &team, CompressedRows rows) const override
  {
    const MapPointer row_map = contiguous_map(team, rows.n_rows());
    const std::vector<Number> numbers(rows.column_numbers.begin(), rows.column_numbers.end());
    const MapPointer column_map = Teuchos::rcp(
        new Map(unknown_size, Teuchos::arrayViewFromVector(numbers), 0, row_map->getComm()));
    const Teuchos::RCP<CrsMatrix> result = filled_matrix(row_map, column_map, rows);
    result->fillComplete(contiguous_map(team, rows.n_owned_columns), row_map);
    return std::make_shared<TpetraMatrix>(result);
  }

  LinearMap own_inverse(CompressedRows rows) const override
  {
    const MapPointer map =
        Teuchos::rcp(new Map(rows.n_rows(), 0, Teuchos::rcp(new Teuchos::SerialComm<int>())));
    const Teuchos::RCP<CrsMatrix> matrix = filled_matrix(map, map, rows);
    matrix->fillComplete(map, map);
    const auto klu =
        Teuchos::rcp(new Amesos2::KLU2<CrsMatrix, Vectors>(matrix, Teuchos::null, Teuchos::null));
    try
    {
      klu->numericFactorization();
    }
    catch (const std::runtime_error &)
    {
      throw RunError("Trilinos could not factorise a matrix; try another Method/Solver, or other "
                     "Decomposition/Subdomains");
    }
    return [klu, map](const Matrix &vectors)
    {
      const Vectors given = to_tpetra(map, vectors);
      Vectors result(map, vectors.n_columns());
      klu->solve(&result, &given);
      return from_tpetra(result);
    };
  }
};
} // namespace

const Stack &tpetra_stack()
{
  static const TpetraStack stack;
  return stack;
}
} // namespace PDDSparse::internal
