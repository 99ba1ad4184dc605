// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/dense.h>

namespace PDDSparse::internal
{
/// Columns are local indices: owned entries first, then ghosts.
struct SparseRow
{
  std::vector<int> columns;
  Vector values;

  double times(const Vector &x) const
  {
    double sum = 0;
    for (std::size_t k = 0; k < columns.size(); ++k)
      sum += values[k] * x[columns[k]];
    return sum;
  }
};

/// A rank's own rows of a linear system.
struct Equations
{
  std::vector<SparseRow> rows;
  Vector right_hand_side;
};
} // namespace PDDSparse::internal
