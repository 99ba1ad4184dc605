// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/linear_system/assembly.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace PDDSparse::internal
{
namespace
{
void append_row(const SparseRow &row, const std::vector<int> &renumbering, CompressedRows &result)
{
  std::vector<std::pair<int, double>> entries(row.columns.size());
  for (std::size_t k = 0; k < entries.size(); ++k)
    entries[k] = {renumbering[row.columns[k]], row.values[k]};
  const auto by_column = [](const auto &a, const auto &b) { return a.first < b.first; };
  if (!std::is_sorted(entries.begin(), entries.end(), by_column))
    std::stable_sort(entries.begin(), entries.end(), by_column);

  for (const auto &[column, value] : entries)
    if (result.columns.size() > result.starts.back() && result.columns.back() == column)
      result.values.back() += value;
    else
    {
      result.columns.push_back(column);
      result.values.push_back(value);
    }
  result.starts.push_back(result.columns.size());
}

CompressedRows compress(const std::vector<SparseRow> &rows,
                        const std::vector<std::int64_t> &numbers, const std::int64_t first_owned,
                        const int n_owned)
{
  const auto is_owned = [&](const std::int64_t number)
  { return number >= first_owned && number < first_owned + n_owned; };
  std::vector<bool> is_used(numbers.size(), false);
  std::size_t n_entries = 0;
  for (const SparseRow &row : rows)
  {
    n_entries += row.columns.size();
    for (const int column : row.columns)
      is_used[column] = true;
  }
  std::vector<std::int64_t> remote;
  for (std::size_t column = 0; column < numbers.size(); ++column)
    if (is_used[column] && !is_owned(numbers[column]))
      remote.push_back(numbers[column]);
  std::sort(remote.begin(), remote.end());

  std::vector<int> renumbering(numbers.size());
  for (std::size_t column = 0; column < numbers.size(); ++column)
    renumbering[column] = static_cast<int>(
        is_owned(numbers[column])
            ? numbers[column] - first_owned
            : n_owned + (std::lower_bound(remote.begin(), remote.end(), numbers[column]) -
                         remote.begin()));

  CompressedRows result{std::vector<std::int64_t>(n_owned), n_owned, {0}, {}, {}};
  std::iota(result.column_numbers.begin(), result.column_numbers.end(), first_owned);
  result.column_numbers.insert(result.column_numbers.end(), remote.begin(), remote.end());
  result.columns.reserve(n_entries);
  result.values.reserve(n_entries);
  for (const SparseRow &row : rows)
    append_row(row, renumbering, result);
  return result;
}
} // namespace

SparseMatrix::Pointer matrix_of_rows(const Stack &stack, const Team &team,
                                     const std::vector<SparseRow> &rows,
                                     const std::vector<std::int64_t> &column_numbers,
                                     const int n_owned_columns)
{
  PDDSPARSE_ASSERT(n_owned_columns >= 0);
  const auto first = static_cast<std::int64_t>(team.sum_before(n_owned_columns));
  CompressedRows compressed;
  team.collectively([&] { compressed = compress(rows, column_numbers, first, n_owned_columns); });
  return stack.matrix(team, std::move(compressed));
}

SparseMatrix::Pointer sum_of_blocks(const Stack &stack, const Team &team,
                                    const std::vector<DenseBlock> &blocks,
                                    std::vector<std::int64_t> numbers, const int n_owned)
{
  std::vector<SparseRow> rows(numbers.size());
  for (const DenseBlock &block : blocks)
    for (int i = 0; i < block.matrix.n_rows(); ++i)
    {
      SparseRow &row = rows[block.unknowns[i]];
      row.columns.insert(row.columns.end(), block.unknowns.begin(), block.unknowns.end());
      for (int j = 0; j < block.matrix.n_columns(); ++j)
        row.values.push_back(block.matrix(i, j));
    }

  return sum_of_rows(stack, team, std::move(rows), std::move(numbers), n_owned);
}

CompressedRows whole_matrix(const std::vector<SparseRow> &rows)
{
  std::vector<std::int64_t> numbers(rows.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  return compress(rows, numbers, 0, static_cast<int>(rows.size()));
}

SparseMatrix::Pointer sum_of_rows(const Stack &stack, const Team &team, std::vector<SparseRow> rows,
                                  std::vector<std::int64_t> numbers, const int n_owned)
{
  PDDSPARSE_ASSERT(rows.size() == numbers.size() && n_owned <= static_cast<int>(rows.size()));
  const Words firsts = team.concatenated({team.sum_before(n_owned)});
  std::map<int, Words> for_owners;
  for (std::size_t i = n_owned; i < rows.size(); ++i)
  {
    Words &message =
        for_owners[static_cast<int>(std::upper_bound(firsts.begin(), firsts.end(), numbers[i]) -
                                    firsts.begin()) -
                   1];
    std::vector<std::int64_t> columns;
    for (const int column : rows[i].columns)
      columns.push_back(numbers[column]);
    pack(message, numbers[i], columns, rows[i].values);
  }
  rows.resize(n_owned);

  std::unordered_map<std::int64_t, int> indices;
  for (std::size_t i = 0; i < numbers.size(); ++i)
    indices[numbers[i]] = static_cast<int>(i);
  for (const auto &message : team.exchange(for_owners))
    for (WordReader reader(message.second); !reader.is_at_end();)
    {
      SparseRow &row = rows[indices.at(reader.take<std::int64_t>())];
      for (const std::int64_t number : reader.take<std::vector<std::int64_t>>())
      {
        const auto [entry, is_new] = indices.try_emplace(number, numbers.size());
        if (is_new)
          numbers.push_back(number);
        row.columns.push_back(entry->second);
      }
      const auto values = reader.take<Vector>();
      row.values.insert(row.values.end(), values.begin(), values.end());
    }
  return matrix_of_rows(stack, team, rows, numbers, n_owned);
}
} // namespace PDDSparse::internal
