// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/stretch_functions.h>
#include <pddsparse/discretisation/stretch_solve.h>

#include <unordered_map>

namespace PDDSparse::internal
{
StretchSolve::StretchSolve(const Discretisation &discretisation) : team(&discretisation.team())
{
  std::vector<std::optional<StretchFunctions>> functions(discretisation.n_squares());
  std::vector<Matrix> matrices(functions.size());
  team->for_each(functions.size(),
                 [&](const std::size_t square)
                 {
                   const Matrix &values = functions[square].emplace(discretisation, square).values;
                   matrices[square] =
                       product(values, product(discretisation.local_matrix(square), values),
                               Transpose::first);
                 });

  std::vector<std::uint64_t> ids;
  std::unordered_map<std::uint64_t, int> indices;
  std::vector<SparseRow> rows;
  std::vector<SparseRow> at_knots(discretisation.unknowns().n_owned());
  for (std::size_t square = 0; square < functions.size(); ++square)
  {
    std::vector<int> columns;
    for (const std::uint64_t id : functions[square]->ids)
    {
      const auto [entry, is_new] = indices.try_emplace(id, ids.size());
      if (is_new)
        ids.push_back(id);
      columns.push_back(entry->second);
    }
    rows.resize(ids.size());
    const Matrix &values = functions[square]->values;
    for (int i = 0; i < values.n_columns(); ++i)
    {
      SparseRow &row = rows[columns[i]];
      row.columns.insert(row.columns.end(), columns.begin(), columns.end());
      for (int j = 0; j < values.n_columns(); ++j)
        row.values.push_back(matrices[square](i, j));
      for (int k = 0; k < values.n_rows(); ++k)
        if (const int knot = discretisation.unknowns().indices(square)[k];
            values(k, i) != 0 && knot >= discretisation.first_unknown(square) &&
            knot < discretisation.first_unknown(square + 1))
        {
          at_knots[knot].columns.push_back(columns[i]);
          at_knots[knot].values.push_back(values(k, i));
        }
    }
  }
  prolongation = PackedRows(at_knots);
  n_functions = ids.size();
  coarse_solve =
      make_coarse_solve(discretisation.stack(), discretisation.partition(), ids, std::move(rows));
}

Vector StretchSolve::solve(const Vector &defect) const
{
  PDDSPARSE_ASSERT(defect.size() == prolongation.n_rows());
  return prolongation.times(*team,
                            coarse_solve(prolongation.transposed_times(defect, n_functions)));
}
} // namespace PDDSparse::internal
