// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/stretch_functions.h>

namespace PDDSparse::internal
{
PartFunctions stretch_functions(const Discretisation &discretisation, const std::size_t square)
{
  PartFunctions functions;
  auto &[ids, values] = functions;
  PDDSPARSE_ASSERT(!discretisation.mesh().is_continuous());
  const auto n = static_cast<int>(discretisation.nodes(square).size());
  const auto stretch_of = [&](const int k)
  {
    const TraceNode &node = discretisation.node(square, k);
    return std::pair(node.id - GridId::ordinal(node.id), node.stretch);
  };
  // A stretch's nodes follow one another, and it has two at the least.
  std::vector<int> firsts;
  for (int k = 0; k < n; ++k)
    if (k == 0 || stretch_of(k) != stretch_of(k - 1))
      firsts.push_back(k);
  values = Matrix(n, 2 * static_cast<int>(firsts.size()));
  firsts.push_back(n);
  for (int stretch = 0; 2 * stretch < values.n_columns(); ++stretch)
  {
    const TraceNode &first = discretisation.node(square, firsts[stretch]);
    const TraceNode &last = discretisation.node(square, firsts[stretch + 1] - 1);
    const int axis = GridId::axis(first.id);
    const std::uint64_t id =
        stretch_of(firsts[stretch]).first + 2 * static_cast<std::uint64_t>(first.stretch);
    ids.insert(ids.end(), {id, id + 1});
    for (int k = firsts[stretch]; k < firsts[stretch + 1]; ++k)
    {
      values(k, 2 * stretch) = 1;
      values(k, 2 * stretch + 1) = 2 * (discretisation.node(square, k).at[axis] - first.at[axis]) /
                                       (last.at[axis] - first.at[axis]) -
                                   1;
    }
  }
  return functions;
}

GalerkinSolve stretch_solve(const Discretisation &discretisation)
{
  return {discretisation,
          [&](const std::size_t square) { return stretch_functions(discretisation, square); }};
}
} // namespace PDDSparse::internal
