// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/dense.h>

#include <Epetra_Map.h>
#include <Epetra_MultiVector.h>

#include <algorithm>

namespace PDDSparse::internal
{
inline Epetra_MultiVector to_epetra(const Epetra_BlockMap &map, const Matrix &vectors)
{
  Epetra_MultiVector result(map, vectors.n_columns(), false);
  for (int j = 0; j < vectors.n_columns() && vectors.n_rows() > 0; ++j)
    std::copy_n(vectors.column_data(j), vectors.n_rows(), result[j]);
  return result;
}

inline Matrix from_epetra(const Epetra_MultiVector &vectors)
{
  Matrix result(vectors.MyLength(), vectors.NumVectors());
  for (int j = 0; j < result.n_columns() && result.n_rows() > 0; ++j)
    std::copy_n(vectors[j], result.n_rows(), result.column_data(j));
  return result;
}
} // namespace PDDSparse::internal
