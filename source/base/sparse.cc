// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/sparse.h>

namespace PDDSparse::internal
{
PackedRows::PackedRows(const std::vector<SparseRow> &rows)
{
  starts.reserve(rows.size() + 1);
  for (const SparseRow &row : rows)
    starts.push_back(starts.back() + row.columns.size());
  columns.reserve(starts.back());
  values.reserve(starts.back());
  for (const SparseRow &row : rows)
  {
    columns.insert(columns.end(), row.columns.begin(), row.columns.end());
    values.insert(values.end(), row.values.begin(), row.values.end());
  }
}

Vector PackedRows::times(const Team &team, const Vector &x) const
{
  Vector result(n_rows());
  team.on_threads_in_ranges(n_rows(),
                            [&](const std::size_t first, const std::size_t end)
                            {
                              for (std::size_t row = first; row < end; ++row)
                                result[row] = row_times(row, x);
                            });
  return result;
}

Vector PackedRows::transposed_times(const Vector &x, const std::size_t n_columns) const
{
  PDDSPARSE_ASSERT(x.size() <= n_rows());
  Vector result(n_columns, 0.);
  for (std::size_t row = 0; row < x.size(); ++row)
    for_each_in(row, [&, factor = x[row]](const int column, const double value)
                { result[column] += factor * value; });
  return result;
}

void RowSums::clear()
{
  for (const int column : row.columns)
    places[column] = -1;
  row.columns.clear();
  row.values.clear();
}
} // namespace PDDSparse::internal
