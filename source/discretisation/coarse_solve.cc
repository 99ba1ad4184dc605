// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/discretisation/coarse_solve.h>
#include <pddsparse/discretisation/shared_unknowns.h>
#include <pddsparse/linear_system/assembly.h>

#include <set>

namespace PDDSparse::internal
{
namespace
{
/// A large matrix with so many entries fills in, and KLU then takes ten times as long as LAPACK.
LinearMap inverse_of(const Stack &stack, const std::vector<SparseRow> &rows)
{
  constexpr double least_entries_of_dense_row = 150;
  constexpr int most_dense_rows = 8000;
  const auto n = static_cast<int>(rows.size());
  double n_entries = 0;
  for (const SparseRow &row : rows)
    n_entries += static_cast<double>(row.columns.size());
  if (n > most_dense_rows || n_entries < least_entries_of_dense_row * n)
    return stack.own_inverse(whole_matrix(rows));
  Matrix dense(n, n);
  for (int i = 0; i < n; ++i)
    for (std::size_t k = 0; k < rows[i].columns.size(); ++k)
      dense(i, rows[i].columns[k]) += rows[i].values[k];
  return [factors = std::make_shared<const Factorisation>(std::move(dense))](const Matrix &load)
  { return factors->solve(load); };
}
} // namespace

CoarseSolve solve_on_every_rank(const Stack &stack, const Team &team,
                                const std::vector<std::uint64_t> &ids,
                                const std::vector<SparseRow> &rows)
{
  PDDSPARSE_ASSERT(rows.size() == ids.size());
  Words own;
  pack(own, ids);
  for (const SparseRow &row : rows)
    pack(own, row.columns, row.values);
  const Words all = team.concatenated(own);

  std::vector<std::pair<std::uint64_t, SparseRow>> shares;
  std::vector<std::size_t> first_of_rank;
  for (WordReader reader(all); !reader.is_at_end();)
  {
    const std::size_t first = shares.size();
    for (const std::uint64_t id : reader.take<Words>())
    {
      shares.push_back({id, {reader.take<std::vector<int>>(), reader.take<Vector>()}});
      first_of_rank.push_back(first);
    }
  }
  Words sorted(shares.size());
  std::transform(shares.begin(), shares.end(), sorted.begin(),
                 [](const auto &share) { return share.first; });
  std::sort(sorted.begin(), sorted.end());
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  if (sorted.empty())
    return [](const Vector &nothing) { return nothing; };
  const auto number_of = [&](const std::uint64_t id)
  { return static_cast<int>(std::lower_bound(sorted.begin(), sorted.end(), id) - sorted.begin()); };

  std::vector<int> numbers(shares.size());
  std::transform(shares.begin(), shares.end(), numbers.begin(),
                 [&](const auto &share) { return number_of(share.first); });
  std::vector<SparseRow> whole(sorted.size());
  for (std::size_t i = 0; i < shares.size(); ++i)
  {
    SparseRow &row = whole[numbers[i]];
    for (const int column : shares[i].second.columns)
      row.columns.push_back(numbers[first_of_rank[i] + column]);
    row.values.insert(row.values.end(), shares[i].second.values.begin(),
                      shares[i].second.values.end());
  }
  numbers.resize(ids.size());
  std::transform(ids.begin(), ids.end(), numbers.begin(), number_of);

  return
      [&team, numbers, size = sorted.size(), inverse = inverse_of(stack, whole)](const Vector &load)
  {
    Vector whole_load(size, 0.);
    add_at(1, load, numbers, whole_load);
    return gathered(inverse(Matrix(team.sum(whole_load))).values(), numbers);
  };
}

namespace
{
CoarseSolve cycle_of_multigrid(const Stack &stack, const Owners &owners,
                               const std::vector<std::uint64_t> &ids, std::vector<SparseRow> rows)
{
  // A node on a wall may belong to a square that has no knots, so its owner must be told of it.
  std::map<int, Words> by_owner;
  for (const std::uint64_t id : ids)
    by_owner[owners.rank_of(id)].push_back(id);
  Words owned;
  for (const auto &message : owners.team->exchange(by_owner))
    owned.insert(owned.end(), message.second.begin(), message.second.end());
  const auto nodes = std::make_shared<const SharedUnknowns>(owners, std::vector<Words>{ids}, owned);

  std::vector<SparseRow> renumbered(nodes->n_local());
  for (std::size_t i = 0; i < rows.size(); ++i)
  {
    for (int &column : rows[i].columns)
      column = nodes->indices(0)[column];
    renumbered[nodes->indices(0)[i]] = std::move(rows[i]);
  }
  const LinearMap cycle =
      sum_of_rows(stack, *owners.team, std::move(renumbered),
                  nodes->halo().global_numbers([](int) { return true; }), nodes->n_owned())
          ->multigrid(false);
  return [nodes, cycle](const Vector &load)
  { return nodes->distributed(cycle(Matrix(nodes->summed({load}))).values())[0]; };
}
} // namespace

CoarseSolve make_coarse_solve(const Stack &stack, const Owners &owners,
                              const std::vector<std::uint64_t> &ids, std::vector<SparseRow> rows,
                              const double most_direct)
{
  PDDSPARSE_ASSERT(rows.size() == ids.size());
  // There is about one node to a square.
  return owners.n_parts <= most_direct ? solve_on_every_rank(stack, *owners.team, ids, rows)
                                       : cycle_of_multigrid(stack, owners, ids, std::move(rows));
}
} // namespace PDDSparse::internal
