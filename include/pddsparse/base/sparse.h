// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Sparse rows and their products, on one rank.

#include <pddsparse/base/assert.h>
#include <pddsparse/base/dense.h>
#include <pddsparse/base/team.h>

namespace PDDSparse::internal
{
/// Columns are local indices: owned entries first, then ghosts.
struct SparseRow
{
  std::vector<int> columns;
  Vector values;

  double times(const Vector &x) const
  {
    PDDSPARSE_DEBUG_ASSERT(columns.size() == values.size());
    double sum = 0;
    for (std::size_t k = 0; k < columns.size(); ++k)
      sum += values[k] * x[columns[k]];
    return sum;
  }
};

/// Rows in one piece of memory, for products.
class PackedRows
{
public:
  PackedRows() = default;
  explicit PackedRows(const std::vector<SparseRow> &rows);

  /// Adds to the last row, which `end_row` completes.
  void add(const int column, const double value)
  {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(columns.size()); }

  std::size_t n_rows() const { return starts.size() - 1; }
  std::size_t n_entries() const { return columns.size(); }

  /// Calls `action(column, value)`.
  template <typename Action>
  void for_each_in(const std::size_t row, const Action &action) const
  {
    PDDSPARSE_DEBUG_ASSERT(row < n_rows());
    for (std::size_t k = starts[row]; k < starts[row + 1]; ++k)
      action(columns[k], values[k]);
  }

  double row_times(const std::size_t row, const Vector &x) const
  {
    PDDSPARSE_DEBUG_ASSERT(row < n_rows());
    // Two sums, so that an addition need not wait for the one before it.
    double even = 0;
    double odd = 0;
    std::size_t k = starts[row];
    for (; k + 1 < starts[row + 1]; k += 2)
    {
      even += values[k] * x[columns[k]];
      odd += values[k + 1] * x[columns[k + 1]];
    }
    return even + odd + (k < starts[row + 1] ? values[k] * x[columns[k]] : 0);
  }

  /// On the team's threads. It does not communicate.
  Vector times(const Team &team, const Vector &x) const;
  /// With as many of the first rows as `x` has entries.
  Vector transposed_times(const Vector &x, std::size_t n_columns) const;

private:
  std::vector<std::size_t> starts = {0};
  std::vector<int> columns;
  Vector values;
};

/// Sums entries by column, for one row after another.
class RowSums
{
public:
  explicit RowSums(const std::size_t n_columns) : places(n_columns, -1) {}

  void add(const int column, const double value)
  {
    PDDSPARSE_DEBUG_ASSERT(is_index(column, places.size()));
    if (places[column] < 0)
    {
      places[column] = static_cast<int>(row.columns.size());
      row.columns.push_back(column);
      row.values.push_back(0);
    }
    row.values[places[column]] += value;
  }

  const SparseRow &sums() const { return row; }
  void clear();

private:
  std::vector<int> places;
  SparseRow row;
};

/// A rank's own rows of a linear system.
struct Equations
{
  std::vector<SparseRow> rows;
  Vector right_hand_side;
};
} // namespace PDDSparse::internal
