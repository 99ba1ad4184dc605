// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
Subdomains::Subdomains(const Problem &problem, std::shared_ptr<const Mesh> mesh,
                       std::shared_ptr<const Partition> partition, const AdditionalData &data)
  : equation(&problem), cells(std::move(mesh)), squares(std::move(partition)),
    locals(data.with_neighbours ? squares->squares().size() : squares->n_owned()),
    traces(locals.size())
{
  problem.fetch(team(), squares->covering_boxes());
  const double bytes_per_square = cells->bytes_per_square(problem);
  const Mesh::Builder build = cells->builder(problem);
  team().for_each(locals.size(),
                  [&](const std::size_t i)
                  {
                    locals[i] =
                        build(squares->squares()[i],
                              static_cast<double>(i + 1) * bytes_per_square > data.memory_budget);
                    traces[i] = locals[i]->trace();
                  });
  for (std::size_t i = 0; i < squares->n_owned(); ++i)
    total_dofs += static_cast<double>(locals[i]->n_dofs());
  total_dofs = team().sum(total_dofs);
}

Subdomains::Subdomains(const Problem &problem, const Subdomains &other)
  : equation(&problem), cells(other.cells), squares(other.squares), locals(other.size()),
    traces(other.traces), total_dofs(other.total_dofs)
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
