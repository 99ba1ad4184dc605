// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/trial.h>

#include <algorithm>

namespace PDDSparse::internal::trajectory
{
SphereCall sphere_call_in_box(const int dim, const int n_reflecting)
{
  SphereCall call;
  call.dim = dim;
  SpherePatch &patch = call.patches.emplace_back();
  patch.n_absorbing = 2 * dim - n_reflecting;
  patch.n_reflecting = n_reflecting;
  patch.n_sources = 1;
  patch.has_sources_across[0] = true;
  for (int side = 0; side < 2 * dim; ++side)
  {
    Facet &facet = call.facets.emplace_back(Facet{{1, 1, 1}, {}, {}, {1, 1}, 1, 0});
    facet.centre[side / 2] = 2 * (side % 2);
    facet.normal[side / 2] = side % 2 == 0 ? 1 : -1;
    for (int k = 0; k < dim - 1; ++k)
      facet.tangents[k][(side / 2 + 1 + k) % dim] = 1;
  }
  call.cells.resize(floats_per_sphere_cell(dim), 0);
  call.cells[cell_reach] = 2;
  for (int axis = 0; axis < dim; ++axis)
    call.cells[cell_shape + axis * (axis + 3) / 2] = 1;
  call.sources = {{{1, 1, 1}, 0.05F, 0}};
  call.jobs = {{1, 0, 0, {1, 1, 1}, 0.1F}};
  return call;
}

SphereCall trial_sphere_call(const int dim)
{
  SphereCall call = sphere_call_in_box(dim, 2);
  // Not a whole number of vectors, nor of pairs.
  call.n_paths = 75;
  SpherePatch &patch = call.patches[0];
  patch.cells_per_side = 2;
  patch.has_drift = patch.has_varying_conductivity = true;
  call.facets.back().transfer = 0.7F;
  call.facets.back().room = 0.4F;

  const std::vector<float> plain = std::move(call.cells);
  call.cells.clear();
  for (int index = 0; index < (dim == 2 ? 16 : 64); ++index)
  {
    std::vector<float> cell = plain;
    const float ripple = std::sin(static_cast<float>(index));
    cell[cell_log_conductivity] = ripple;
    cell[cell_reaction] = 2 + ripple;
    cell[cell_reach] = 0.5F;
    cell[cell_speed] = cell[cell_drift] = 3 + ripple;
    cell[cell_shape + 1] = 0.3F * ripple;
    call.cells.insert(call.cells.end(), cell.begin(), cell.end());
  }

  call.sources.push_back({{1, 1.9, 1.1}, 0.02F, 0.03F});
  call.sources.push_back({{1, 0.3, 1.95}, 0.1F, 0});
  patch.n_sources = 3;
  call.jobs.clear();
  for (const Source &source : call.sources)
    call.jobs.push_back({call.jobs.size(),
                         0,
                         static_cast<std::uint32_t>(call.n_visits()),
                         {1, source.at[1], source.at[2]},
                         0.1F});
  return call;
}

bool are_equal(const SphereTallies &a, const SphereTallies &b)
{
  return a.visits == b.visits &&
         std::equal(a.ends.begin(), a.ends.end(), b.ends.begin(), b.ends.end(),
                    [](const PathEnd &first, const PathEnd &second)
                    {
                      return std::equal(first.at, first.at + most_axes, second.at) &&
                             first.loss == second.loss && first.facet == second.facet &&
                             first.n_steps == second.n_steps;
                    });
}
} // namespace PDDSparse::internal::trajectory
