// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/linear_system/belos_vectors.h>

#include <numeric>
#include <random>

namespace PDDSparse::internal
{
BelosVectors::BelosVectors(const Team &team, const int n_rows, const std::ptrdiff_t n_rows_in_all,
                           const int n_columns)
  : team(&team), n_rows(n_rows), n_rows_in_all(n_rows_in_all), columns(n_columns)
{
  for (std::shared_ptr<Vector> &entries : columns)
    entries = std::make_shared<Vector>();
}

Vector &BelosVectors::column(const Base &vectors, const int j)
{
  const auto &own = static_cast<const BelosVectors &>(vectors);
  Vector &entries = *own.columns.at(j);
  entries.resize(own.n_rows);
  return entries;
}

Matrix BelosVectors::matrix() const
{
  Matrix result(n_rows, GetNumberVecs());
  for (int j = 0; j < GetNumberVecs(); ++j)
    result.set_column(j, column(*this, j));
  return result;
}

void BelosVectors::assign(const Matrix &values)
{
  PDDSPARSE_ASSERT(values.n_rows() == n_rows && values.n_columns() == GetNumberVecs());
  for (int j = 0; j < GetNumberVecs(); ++j)
    columns[j]->assign(values.column_data(j), values.column_data(j + 1));
}

BelosVectors *BelosVectors::view(const std::vector<int> &indices) const
{
  auto *result = new BelosVectors(*team, n_rows, n_rows_in_all, 0);
  result->columns.reserve(indices.size());
  for (const int j : indices)
    result->columns.push_back(columns.at(j));
  return result;
}

BelosVectors::Base *BelosVectors::Clone(const int n_columns) const
{
  return new BelosVectors(*team, n_rows, n_rows_in_all, n_columns);
}

BelosVectors::Base *BelosVectors::CloneCopy() const
{
  std::vector<int> all(columns.size());
  std::iota(all.begin(), all.end(), 0);
  return CloneCopy(all);
}

BelosVectors::Base *BelosVectors::CloneCopy(const std::vector<int> &indices) const
{
  BelosVectors *result = view(indices);
  for (std::shared_ptr<Vector> &entries : result->columns)
    entries = std::make_shared<Vector>(*entries);
  return result;
}

void BelosVectors::MvTimesMatAddMv(const double alpha, const Base &a, const Dense &b,
                                   const double beta)
{
  PDDSPARSE_ASSERT(b.numRows() >= a.GetNumberVecs() && b.numCols() >= GetNumberVecs());
  if (beta == 0)
    MvInit(0);
  else if (beta != 1)
    MvScale(beta);
  for (int j = 0; j < GetNumberVecs(); ++j)
    for (int k = 0; k < a.GetNumberVecs(); ++k)
      add_by_blas(alpha * b(k, j), column(a, k), column(*this, j));
}

void BelosVectors::MvAddMv(const double alpha, const Base &a, const double beta, const Base &b)
{
  // Either may be this itself, and one with a factor of zero may hold anything.
  for (int j = 0; j < GetNumberVecs(); ++j)
  {
    const Vector &first = column(alpha != 0 ? a : b, j);
    const Vector &second = column(beta != 0 ? b : a, j);
    std::transform(first.begin(), first.end(), second.begin(), column(*this, j).begin(),
                   [&](const double x, const double y) { return alpha * x + beta * y; });
  }
}

void BelosVectors::MvScale(const Vector &alpha)
{
  PDDSPARSE_ASSERT(alpha.size() >= columns.size());
  for (int j = 0; j < GetNumberVecs(); ++j)
    for (double &entry : column(*this, j))
      entry *= alpha[j];
}

void BelosVectors::MvTransMv(const double alpha, const Base &a, Dense &b) const
{
  Vector sums;
  for (int j = 0; j < GetNumberVecs(); ++j)
    for (int k = 0; k < a.GetNumberVecs(); ++k)
      sums.push_back(dot(column(a, k), column(*this, j)));
  sums = team->sum(sums);
  auto sum = sums.begin();
  for (int j = 0; j < GetNumberVecs(); ++j)
    for (int k = 0; k < a.GetNumberVecs(); ++k)
      b(k, j) = alpha * *sum++;
}

void BelosVectors::MvDot(const Base &a, Vector &b) const
{
  PDDSPARSE_ASSERT(b.size() >= columns.size());
  Vector sums(columns.size());
  for (int j = 0; j < GetNumberVecs(); ++j)
    sums[j] = dot(column(a, j), column(*this, j));
  // Every iteration of CG and GMRES comes here.
  sums = team->sum_and_check_in(sums);
  std::copy(sums.begin(), sums.end(), b.begin());
}

void BelosVectors::MvNorm(Vector &norms, const Belos::NormType type) const
{
  PDDSPARSE_ASSERT(type == Belos::TwoNorm);
  MvDot(*this, norms);
  for (int j = 0; j < GetNumberVecs(); ++j)
    norms[j] = std::sqrt(norms[j]);
}

void BelosVectors::SetBlock(const Base &a, const std::vector<int> &indices)
{
  for (std::size_t k = 0; k < indices.size(); ++k)
    column(*this, indices[k]) = column(a, static_cast<int>(k));
}

void BelosVectors::MvRandom()
{
  std::minstd_rand generator(team->rank() + 1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int j = 0; j < GetNumberVecs(); ++j)
    for (double &entry : column(*this, j))
      entry = uniform(generator);
}

void BelosVectors::MvInit(const double alpha)
{
  for (const std::shared_ptr<Vector> &entries : columns)
    entries->assign(alpha == 0 ? 0 : n_rows, alpha);
}
} // namespace PDDSparse::internal
