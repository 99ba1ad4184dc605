// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Lets Belos, the Krylov solvers of Trilinos, work on our own vectors.

#include <pddsparse/linear_system/krylov.h>

#include <BelosMultiVec.hpp>
#include <BelosOperator.hpp>

namespace PDDSparse::internal
{
/**
 * Our vectors as Belos sees them. Epetra's own make a dozen collective calls in each iteration just
 * to copy and view themselves; these communicate only for sums. A column takes memory once it is
 * used, so a long GMRES basis costs nothing until it is needed.
 */
class BelosVectors : public Belos::MultiVec<double>
{
public:
  using Base = Belos::MultiVec<double>;
  using Dense = Teuchos::SerialDenseMatrix<int, double>;

  BelosVectors(const Team &team, int n_rows, std::ptrdiff_t n_rows_in_all, int n_columns);

  Matrix matrix() const;
  void assign(const Matrix &values);

  // NOLINTBEGIN(readability-identifier-naming): Belos's names
  Base *Clone(int n_columns) const override;
  Base *CloneCopy() const override;
  Base *CloneCopy(const std::vector<int> &indices) const override;
  Base *CloneViewNonConst(const std::vector<int> &indices) override { return view(indices); }
  const Base *CloneView(const std::vector<int> &indices) const override { return view(indices); }
  std::ptrdiff_t GetGlobalLength() const override { return n_rows_in_all; }
  int GetNumberVecs() const override { return static_cast<int>(columns.size()); }
  void MvTimesMatAddMv(double alpha, const Base &a, const Dense &b, double beta) override;
  void MvAddMv(double alpha, const Base &a, double beta, const Base &b) override;
  void MvScale(const double alpha) override { MvScale(Vector(columns.size(), alpha)); }
  void MvScale(const Vector &alpha) override;
  void MvTransMv(double alpha, const Base &a, Dense &b) const override;
  void MvDot(const Base &a, Vector &b) const override;
  void MvNorm(Vector &norms, Belos::NormType type) const override;
  void SetBlock(const Base &a, const std::vector<int> &indices) override;
  void MvRandom() override;
  void MvInit(double alpha) override;
  void MvPrint(std::ostream &stream) const override { stream << columns.size() << " vectors\n"; }
  // NOLINTEND(readability-identifier-naming)

private:
  BelosVectors *view(const std::vector<int> &indices) const;
  static Vector &column(const Base &vectors, int j);

  const Team *team;
  int n_rows;
  std::ptrdiff_t n_rows_in_all;
  std::vector<std::shared_ptr<Vector>> columns;
};

class BelosOperator : public Belos::Operator<double>
{
public:
  explicit BelosOperator(const LinearMap &map) : map(map) {}

  // NOLINTNEXTLINE(readability-identifier-naming): Belos's name
  void Apply(const BelosVectors::Base &x, BelosVectors::Base &y,
             Belos::ETrans /*never transposed*/) const override
  {
    static_cast<BelosVectors &>(y).assign(map(static_cast<const BelosVectors &>(x).matrix()));
  }

private:
  const LinearMap &map;
};
} // namespace PDDSparse::internal
