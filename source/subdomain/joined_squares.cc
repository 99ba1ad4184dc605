// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/subdomain/joined_squares.h>

namespace PDDSparse::internal
{
JoinedSquares::JoinedSquares(const Subdomains &subdomains, const Patch &patch)
  : subdomains(&subdomains)
{
  // A node on a wall along the grid's edge is shared with no square beyond the patch.
  const auto is_inside = [&](const Point &at, const int axis)
  {
    const int end = patch.lower[axis] + patch.n_squares[axis];
    return (at[axis] > patch.lower[axis] || patch.lower[axis] == 0) &&
           (at[axis] < end || end == subdomains.mesh().grid().n_squares[axis]);
  };
  std::unordered_map<std::uint64_t, int> numbers;
  for (const Square &square : patch.squares())
  {
    if (!subdomains.partition().has(square))
      continue;
    Part &part = all_parts.emplace_back(
        Part{static_cast<std::size_t>(subdomains.partition().index_of(square)), {}, {}});
    const std::vector<TraceNode> &trace = subdomains.trace(part.square);
    for (std::size_t k = 0; k < trace.size(); ++k)
      if (!trace[k].known && is_inside(trace[k].at, 0) && is_inside(trace[k].at, 1))
      {
        const auto [entry, is_new] = numbers.try_emplace(trace[k].id, size());
        if (is_new)
          inner.push_back(&trace[k]);
        part.nodes.push_back(static_cast<int>(k));
        part.unknowns.push_back(entry->second);
      }
  }
}

Matrix JoinedSquares::matrix() const
{
  Matrix result(size(), size());
  for (const Part &part : all_parts)
  {
    const Matrix &schur_complement = (*subdomains)[part.square].schur_complement();
    for (std::size_t j = 0; j < part.nodes.size(); ++j)
      for (std::size_t i = 0; i < part.nodes.size(); ++i)
        result(part.unknowns[i], part.unknowns[j]) +=
            schur_complement(part.nodes[i], part.nodes[j]);
  }
  return result;
}

Vector JoinedSquares::assemble(const std::function<Vector(std::size_t)> &of_square) const
{
  Vector result(size(), 0.);
  for (const Part &part : all_parts)
  {
    const Vector on_trace = of_square(part.square);
    PDDSPARSE_ASSERT(on_trace.size() == subdomains->trace(part.square).size());
    for (std::size_t i = 0; i < part.nodes.size(); ++i)
      result[part.unknowns[i]] += on_trace[part.nodes[i]];
  }
  return result;
}

JoinedSquares::Signature JoinedSquares::signature() const
{
  Signature result;
  for (const Part &part : all_parts)
    result.emplace_back(&(*subdomains)[part.square].schur_complement(), part.nodes);
  return result;
}
} // namespace PDDSparse::internal
