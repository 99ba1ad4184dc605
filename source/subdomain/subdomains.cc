// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
Subdomains::Subdomains(const Problem &problem, std::shared_ptr<const Mesh> mesh,
                       std::shared_ptr<const Partition> partition, const AdditionalData &data)
  : posed(&problem), cells(std::move(mesh)), squares(std::move(partition)),
    memory_budget(data.memory_budget)
{
  problem.fetch(team(), squares->covering_boxes());
  extend_to(data.with_neighbours ? squares->squares().size() : squares->n_owned());
  for (std::size_t i = 0; i < squares->n_owned(); ++i)
    total_dofs += static_cast<double>(locals[i]->n_dofs());
  total_dofs = team().sum(total_dofs);
}

void Subdomains::extend_to(const std::size_t n)
{
  const std::size_t first = locals.size();
  locals.resize(n);
  traces.resize(n);
  const double bytes_per_square = cells->bytes_per_square(*posed);
  const Mesh::Builder build = cells->builder(*posed);
  team().for_each(n - first,
                  [&](const std::size_t k)
                  {
                    const std::size_t i = first + k;
                    locals[i] =
                        build(squares->squares()[i],
                              static_cast<double>(i + 1) * bytes_per_square > memory_budget);
                    traces[i] = locals[i]->trace();
                  });
}

std::shared_ptr<const Subdomains> Subdomains::with_neighbours() const
{
  const auto result = std::make_shared<Subdomains>(*this);
  result->extend_to(squares->squares().size());
  return result;
}

Subdomains::Subdomains(const Problem &problem, const Subdomains &other)
  : posed(&problem), cells(other.cells), squares(other.squares), locals(other.size()),
    traces(other.traces), memory_budget(other.memory_budget), total_dofs(other.total_dofs)
{
  problem.fetch(team(), squares->covering_boxes());
  team().for_each(locals.size(),
                  [&](const std::size_t i)
                  {
                    locals[i] = other[i].with_load_of(problem);
                    if (std::any_of(traces[i].begin(), traces[i].end(),
                                    [](const TraceNode &node) { return node.known.has_value(); }))
                      traces[i] = locals[i]->trace();
                  });
}
} // namespace PDDSparse::internal
