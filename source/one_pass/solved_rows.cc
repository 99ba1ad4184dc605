// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/solved_rows.h>
#include <pddsparse/subdomain/joined_squares.h>

#include <numeric>

namespace PDDSparse::internal::one_pass
{
namespace
{
/// With A the patch's matrix, W = A_II^-1 and G = I + A_II^-1 A_IB.
void solve_patch(const Knots &knots, const Subdomains &subdomains, const Patch &patch, Rows &rows)
{
  const JoinedSquares joined(subdomains, patch);
  std::vector<int> inner;
  Matrix units(joined.size(), patch.n_knots);
  for (const TraceNode *node : joined.unknowns())
    if (const int own = inner.emplace_back(knots.index_of(node->id)) - patch.first_knot;
        own >= 0 && own < patch.n_knots)
      units(static_cast<int>(inner.size()) - 1, own) = 1;
  const Matrix green = Factorisation(joined.matrix()).solve(units, true);

  // Squares that meet on the patch's edge share a knot there.
  std::map<int, int> places;
  std::vector<std::vector<int>> outer_nodes;
  std::vector<std::vector<int>> outer_places;
  std::vector<int> outer;
  for (const JoinedSquares::Part &part : joined.parts())
  {
    const std::vector<TraceNode> &trace = subdomains.trace(part.square);
    outer_nodes.emplace_back();
    outer_places.emplace_back();
    for (int node = 0; node < static_cast<int>(trace.size()); ++node)
      if (!trace[node].known && !std::binary_search(part.nodes.begin(), part.nodes.end(), node))
      {
        const auto [entry, is_new] =
            places.try_emplace(knots.index_of(trace[node].id), places.size());
        if (is_new)
          outer.push_back(entry->first);
        outer_nodes.back().push_back(node);
        outer_places.back().push_back(entry->second);
      }
  }
  Matrix coupling(joined.size(), static_cast<int>(places.size()));
  for (std::size_t k = 0; k < joined.parts().size(); ++k)
  {
    const JoinedSquares::Part &part = joined.parts()[k];
    const Matrix &schur_complement = subdomains[part.square].schur_complement();
    for (std::size_t j = 0; j < outer_nodes[k].size(); ++j)
      for (std::size_t i = 0; i < part.nodes.size(); ++i)
        coupling(part.unknowns[i], outer_places[k][j]) +=
            schur_complement(part.nodes[i], outer_nodes[k][j]);
  }
  const Matrix exits = product(coupling, green, Transpose::first);

  for (int own = 0; own < patch.n_knots; ++own)
  {
    const int knot = patch.first_knot + own;
    rows.of_w[knot] = {inner, green.column(own)};
    rows.of_g[knot] = {outer, exits.column(own)};
    rows.of_g[knot].columns.push_back(knot);
    rows.of_g[knot].values.push_back(1);
    rows.n_steps[knot] = 0;
  }
}
} // namespace

void solve_rows(const Knots &knots, const std::vector<Patch> &patches, Rows &rows)
{
  PDDSPARSE_ASSERT(has_size(rows.of_g, knots.n_owned()));
  const std::shared_ptr<const Subdomains> subdomains =
      knots.discretisation().subdomains().with_neighbours();
  subdomains->team().for_each(patches.size(), [&](const std::size_t i)
                              { solve_patch(knots, *subdomains, patches[i], rows); });
}
} // namespace PDDSparse::internal::one_pass
