// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/trajectory/trial.h>

#include <algorithm>
#include <tuple>

namespace PDDSparse::internal::trajectory
{
namespace
{
/// It crosses the whole box.
Facet facet_across(const int dim, const int axis, const double place)
{
  Facet facet{{1, 1, 1}, {}, {}, {1, 1}, 1, 0};
  facet.centre[axis] = place;
  facet.normal[axis] = place < 2 ? 1 : -1;
  for (int k = 0; k < dim - 1; ++k)
    facet.tangents[k][(axis + 1 + k) % dim] = 1;
  return facet;
}

void open_side(const int side, const int n_places, SphereCall &call)
{
  Opening opening = {{},
                     {},
                     static_cast<std::uint32_t>(call.places.size()),
                     static_cast<std::uint32_t>(call.slots.size())};
  for (int k = 0; k < call.dim - 1; ++k)
  {
    opening.axes[k] = (side / 2 + 1 + k) % call.dim;
    opening.n_places[k] = n_places;
    for (int place = 0; place < n_places; ++place)
      call.places.push_back(2. * place / (n_places - 1));
  }
  call.openings.push_back(opening);
  for (int node = 0; node < (call.dim == 2 ? n_places : n_places * n_places); ++node)
  {
    call.slots.push_back(static_cast<int>(call.slots.size()));
    call.columns.push_back(call.slots.back());
  }
  call.patches[0].n_openings += 1;
  call.patches[0].n_columns = static_cast<int>(call.columns.size());
}
} // namespace

SphereCall sphere_call_in_box(const int dim, const int n_reflecting, const int n_places)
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
    call.facets.push_back(facet_across(dim, side / 2, 2 * (side % 2)));
    if (side < patch.n_absorbing)
      open_side(side, n_places, call);
  }
  call.cells.resize(floats_per_sphere_cell(dim), 0);
  call.cells[cell_reach] = 2;
  for (int axis = 0; axis < dim; ++axis)
    call.cells[cell_shape + axis * (axis + 3) / 2] = 1;
  call.sources = {{{1, 1, 1}, 0.05F, 0, 1, 0, 0.05F}};
  call.jobs = {{1, 0, {1, 1, 1}, 0.1F}};
  return call;
}

std::vector<std::array<double, most_axes>> places_of_columns(const SphereCall &in_box)
{
  std::vector<std::array<double, most_axes>> result;
  for (std::size_t side = 0; side < in_box.openings.size(); ++side)
  {
    const Opening &opening = in_box.openings[side];
    const int n = opening.n_places[0];
    for (int node = 0; node < (in_box.dim == 2 ? n : n * n); ++node)
    {
      std::array<double, most_axes> &at = result.emplace_back();
      at[side / 2] = in_box.facets[side].centre[side / 2];
      for (int k = 0; k < in_box.dim - 1; ++k)
        at[opening.axes[k]] =
            in_box.places[opening.first_place + (k == 0 ? node % n : n + node / n)];
    }
  }
  return result;
}

void add_interface(const int axis, const double place, const double below, const double above,
                   SphereCall &in_box)
{
  Facet &facet = in_box.facets.emplace_back(facet_across(in_box.dim, axis, place));
  facet.conductivity = above;
  facet.mean_conductivity = (below + above) / 2;
  in_box.patches[0].n_interfaces += 1;
  in_box.patches[0].patience = static_cast<float>(in_box.step_limit);
}

SphereCall trial_sphere_call(const int dim)
{
  SphereCall call = sphere_call_in_box(dim, 2);
  // Not a whole number of vectors, nor of pairs.
  call.n_paths = 75;
  SpherePatch &patch = call.patches[0];
  patch.cells_per_side = 2;
  patch.has_drift = patch.has_varying_conductivity = true;
  // One knot is on a wall, and one is on two openings.
  call.slots.front() = -1;
  call.slots.back() = call.slots[4];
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

  call.sources.push_back({{1, 1.9, 1.1}, 0.02F, 0.03F, 2.5, 71, 0.3F});
  call.sources.push_back({{1, 0.3, 1.95}, 0.1F, 0, 0.5, 72, 0.05F});
  patch.n_sources = 3;
  call.jobs.clear();
  for (const Source &source : call.sources)
    call.jobs.push_back({call.jobs.size(), 0, {1, source.at[1], source.at[2]}, 0.1F});
  return call;
}

SphereCall trial_call_with_interfaces(const int dim)
{
  SphereCall call = trial_sphere_call(dim);
  add_interface(1, 1, 0.5, 2.5, call);
  add_interface(0, 1.3, 1e6, 1, call);
  call.patches[0].patience = 20;
  return call;
}

bool are_equal(const SphereRows &a, const SphereRows &b)
{
  const auto counts = [](const RowHead &head)
  { return std::tie(head.n_steps, head.n_ended, head.n_overflowed, head.n_of_g, head.n_of_w); };
  const auto are_equal_rows = [&](const RowHead &first, const RowHead &second)
  {
    bool is_equal = counts(first) == counts(second);
    for (std::uint32_t k = 0; is_equal && k < first.n_of_g + first.n_of_w; ++k)
      is_equal = a.columns.at(first.first_entry + k) == b.columns.at(second.first_entry + k) &&
                 a.values.at(first.first_entry + k) == b.values.at(second.first_entry + k);
    return is_equal;
  };
  return std::equal(a.heads.begin(), a.heads.end(), b.heads.begin(), b.heads.end(), are_equal_rows);
}
} // namespace PDDSparse::internal::trajectory
