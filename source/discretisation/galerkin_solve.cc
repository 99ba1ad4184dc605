// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/galerkin_solve.h>

#include <unordered_map>

namespace PDDSparse::internal
{
GalerkinSolve::GalerkinSolve(const TraceSystem &system,
                             const std::function<PartFunctions(std::size_t)> &functions_on,
                             const AdditionalData &data)
  : system(&system), columns(system.n_parts()), images(system.n_parts())
{
  std::vector<PartFunctions> functions(system.n_parts());
  system.team().for_each(functions.size(),
                         [&](const std::size_t part)
                         {
                           functions[part] = functions_on(part);
                           images[part] = system.local_product(part, functions[part].values);
                         });

  std::vector<std::uint64_t> ids;
  std::unordered_map<std::uint64_t, int> indices;
  std::vector<SparseRow> rows;
  std::vector<SparseRow> at_knots(system.unknowns().n_owned());
  for (std::size_t part = 0; part < functions.size(); ++part)
  {
    for (const std::uint64_t id : functions[part].ids)
    {
      const auto [entry, is_new] = indices.try_emplace(id, ids.size());
      if (is_new)
        ids.push_back(id);
      columns[part].push_back(entry->second);
    }
    rows.resize(ids.size());
    const Matrix values = std::move(functions[part].values);
    const Matrix matrix = product(values, images[part], Transpose::first);
    for (int i = 0; i < values.n_columns(); ++i)
    {
      SparseRow &row = rows[columns[part][i]];
      row.columns.insert(row.columns.end(), columns[part].begin(), columns[part].end());
      for (int j = 0; j < values.n_columns(); ++j)
        row.values.push_back(matrix(i, j) * (i == j ? 1 + data.regularisation : 1));
    }
    for (int k = 0; k < values.n_rows(); ++k)
      if (const int knot = system.unknowns().indices(part)[k];
          is_index(knot, at_knots.size()) && at_knots[knot].columns.empty())
        for (int i = 0; i < values.n_columns(); ++i)
          if (values(k, i) != 0)
          {
            at_knots[knot].columns.push_back(columns[part][i]);
            at_knots[knot].values.push_back(values(k, i));
          }
  }
  prolongation = PackedRows(at_knots);
  n_functions = ids.size();
  coarse_solve =
      make_coarse_solve(system.stack(), system.owners(), ids, std::move(rows), data.most_direct);
}

Vector GalerkinSolve::coefficients_for(const Vector &defect) const
{
  PDDSPARSE_ASSERT(defect.size() == prolongation.n_rows());
  return coarse_solve(prolongation.transposed_times(defect, n_functions));
}

Vector GalerkinSolve::solve(const Vector &defect) const
{
  return prolongation.times(system->team(), coefficients_for(defect));
}

Vector GalerkinSolve::solve_and_reduce(Vector &defect) const
{
  const Vector coefficients = coefficients_for(defect);
  add(-1,
      system->unknowns().summed(system->for_each(
          Pieces(images.size()), [&](const std::size_t part, const Vector &)
          { return product(images[part], gathered(coefficients, columns[part])); })),
      defect);
  return prolongation.times(system->team(), coefficients);
}
} // namespace PDDSparse::internal
