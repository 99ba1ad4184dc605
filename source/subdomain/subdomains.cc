// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/subdomain/deal_ii_subdomains.h>
#include <pddsparse/subdomain/subdomains.h>

#include <algorithm>

namespace PDDSparse::internal
{
Subdomains::Subdomains(const Problem &problem, std::shared_ptr<const Mesh> mesh,
                       std::shared_ptr<const Partition> partition, const AdditionalData &data)
  : posed(&problem), cells(std::move(mesh)), meshes_of_spares(data.spares.meshes),
    squares(std::move(partition)), locals(data.spares.squares), elements(data.elements),
    memory_budget(data.memory_budget)
{
  PDDSPARSE_ASSERT(cells->grid().n_squares == squares->grid().n_squares);
  problem.fetch(team(), squares->covering_boxes());
  extend_to(data.with_neighbours ? squares->squares().size() : squares->n_owned());
  for (std::size_t i = 0; i < squares->n_owned(); ++i)
    total_dofs += static_cast<double>(locals[i]->n_dofs());
  total_dofs = team().sum(total_dofs);
}

void Subdomains::extend_to(const std::size_t n)
{
  PDDSPARSE_ASSERT(n >= traces.size() && n <= squares->squares().size());
  const std::size_t first = traces.size();
  locals.resize(n);
  traces.resize(n);
  const double bytes_per_square = cells->bytes_per_square(*posed);
  const Mesh::Builder build = cells->builder(*posed, elements);
  team().progress().note(Progress::subdomains, 0);
  team().for_each(
      n - first,
      [&](const std::size_t k)
      {
        const std::size_t i = first + k;
        if (!locals[i])
          locals[i] = build(squares->squares()[i],
                            static_cast<double>(i + 1) * bytes_per_square > memory_budget);
        traces[i] = locals[i]->trace();
        team().progress().note(Progress::subdomains, 1 / static_cast<double>(n - first));
      });
}

Subdomains::Spares Subdomains::spares_for(const Mesh &next) const
{
  PDDSPARSE_ASSERT(next.grid().n_squares == cells->grid().n_squares);
  Spares spares{locals, meshes_of_spares};
  spares.meshes.push_back(cells);
  for (std::size_t i = 0; i < locals.size(); ++i)
    if (!cells->has_same(squares->squares()[i], next))
      spares.squares[i].reset();
  return spares;
}

std::shared_ptr<const Subdomains>
Subdomains::replaced(const std::function<std::unique_ptr<const Subdomain>(std::size_t)> &make) const
{
  const auto result = std::make_shared<Subdomains>(*this);
  team().for_each(squares->n_owned(), [&](const std::size_t i) { result->locals[i] = make(i); });
  return result;
}

std::shared_ptr<const Subdomains> Subdomains::with_loads(std::shared_ptr<const Problem> problem,
                                                         const std::vector<SquareLoad> &loads) const
{
  PDDSPARSE_ASSERT(loads.size() == size());
  const auto result = std::make_shared<Subdomains>(*this);
  result->own_problem = std::move(problem);
  result->posed = result->own_problem.get();
  team().on_threads(size(),
                    [&](const std::size_t i)
                    {
                      result->locals[i] =
                          weak_form_of(*locals[i]).with_load(*result->posed, loads[i]);
                      auto datum = loads[i].on_walls.begin();
                      for (TraceNode &node : result->traces[i])
                        if (node.known)
                          node.known = *datum++;
                    });
  return result;
}

std::shared_ptr<const Subdomains> Subdomains::with_neighbours() const
{
  const auto result = std::make_shared<Subdomains>(*this);
  result->extend_to(squares->squares().size());
  return result;
}

bool Subdomains::can_take_wells_of(const Problem &other) const
{
  const Grid &grid = cells->grid();
  const std::vector<PointSource> &wells = other.load().point_sources();
  return elements != Settings::Elements::deal_ii ||
         std::none_of(wells.begin(), wells.end(),
                      [&](const PointSource &well)
                      { return is_whole(*posed, grid, grid.square_at(well.inside)); });
}

Subdomains::Subdomains(const Problem &problem, const Subdomains &other)
  : posed(&problem), cells(other.cells), meshes_of_spares(other.meshes_of_spares),
    squares(other.squares), locals(other.size()), traces(other.traces), elements(other.elements),
    memory_budget(other.memory_budget), total_dofs(other.total_dofs)
{
  PDDSPARSE_ASSERT(&problem.equation() == &other.problem().equation() &&
                   other.can_take_wells_of(problem));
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
