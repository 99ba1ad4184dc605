// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/one_pass/patches.h>

namespace PDDSparse::internal::one_pass
{
void Opening::add(const double place, const int knot)
{
  if (places.empty() || place > places.back())
  {
    places.push_back(place);
    knots.push_back(knot);
  }
}

std::array<std::pair<int, double>, 2> Opening::shares(const trajectory::SphereJob &job,
                                                      const trajectory::PathEnd &end) const
{
  const double place = job.start[axis] + end.at[axis];
  // Exits are random, so a search that branches on them would mostly guess wrong.
  std::size_t after = 0;
  for (std::size_t count = places.size(); count > 1; count -= count / 2)
    after += places[after + count / 2 - 1] <= place ? count / 2 : 0;
  after += places[after] <= place ? 1 : 0;
  if (after == 0 || after == places.size())
    return {{{after == 0 ? knots.front() : knots.back(), 1}, {-1, 0}}};
  const double share = (place - places[after - 1]) / (places[after] - places[after - 1]);
  return {{{knots[after - 1], 1 - share}, {knots[after], share}}};
}

Patches::Patches(const Knots &knots)
  : knots(&knots), coefficients(knots.discretisation()),
    walls(knots.discretisation().partition().squares().size())
{
  const Partition &partition = knots.discretisation().partition();
  partition.team().for_each(walls.size(),
                            [&](const std::size_t i) {
                              walls[i] = walls_in(knots.discretisation().equation(), knots.grid(),
                                                  partition.squares()[i]);
                            });
}

void Patches::add_openings(const int side, const Point &origin, PatchKnots &patch,
                           trajectory::SphereCall &call) const
{
  const int axis = axis_of_side(side);
  const int line = patch.patch.line(side);
  const int first_strip = patch.patch.lower[axis];
  const int end_strip = first_strip + patch.patch.n_squares[axis];
  const bool is_continuous = knots->discretisation().mesh().is_continuous();

  std::vector<Interval> spans;
  for (int strip = first_strip; strip < end_strip; ++strip)
    for (const Stretch &stretch : knots->stretches(oriented(axis, strip, line), axis))
    {
      if (spans.empty() || spans.back().to != stretch.span.from)
      {
        spans.push_back(stretch.span);
        patch.openings.emplace_back(axis);
      }
      spans.back().to = stretch.span.to;
      Opening &opening = patch.openings.back();
      if (is_continuous)
        opening.add(strip - origin[axis], knots->at_crossing(oriented(axis, strip, line)));
      for (int knot = stretch.knots.first; knot < stretch.knots.end; ++knot)
        opening.add((*knots)[knot].at[axis] - origin[axis], knot);
      if (is_continuous)
        opening.add(strip + 1 - origin[axis], knots->at_crossing(oriented(axis, strip + 1, line)));
    }

  for (const Interval &span : spans)
  {
    const auto end_at = [&](const double along)
    { return moved(oriented<double>(axis, along, line), -1, origin); };
    // Paths end on either face of an absorbing facet, so its sense does not matter.
    trajectory::Facet &facet =
        call.facets.emplace_back(facet_between(end_at(span.from), end_at(span.to)));
    if (span.from == first_strip && span.to == end_strip)
      facet.half_widths[0] = HUGE_VAL;
  }
}

std::vector<int> Patches::inner_knots(const Patch &patch) const
{
  std::vector<int> inner;
  for (int axis = 0; axis < 2; ++axis)
    for (int k = 0; k < patch.n_squares[axis] && patch.n_squares[1 - axis] == 2; ++k)
      for (KnotRange range = knots->on_edge(
               oriented(axis, patch.lower[axis] + k, patch.lower[1 - axis] + 1), axis);
           range.size() > 0;)
        inner.push_back(range.first++);
  if (patch.n_squares[0] == patch.n_squares[1])
    inner.push_back(patch.first_knot);
  return inner;
}

void Patches::add(const std::size_t square, const std::function<bool(const Patch &)> &selected,
                  PatchCall &to) const
{
  const Partition &partition = knots->discretisation().partition();
  const Square &own = partition.squares()[square];
  const Point origin = {own[0] - 1., own[1] - 1.};
  trajectory::SphereCall &call = to.call;
  std::optional<trajectory::SpherePatch> with_table;
  for (const Patch &patch : knots->patches_of(square))
  {
    if (!selected(patch))
      continue;
    with_table = with_table ? *with_table : coefficients.add_table(own, call);
    trajectory::SpherePatch layout = *with_table;
    PatchKnots &columns = to.patches.emplace_back(PatchKnots{patch, inner_knots(patch), {}});

    layout.first_facet = static_cast<std::uint32_t>(call.facets.size());
    for (int side = 0; side < n_sides; ++side)
      add_openings(side, origin, columns, call);
    layout.n_absorbing = static_cast<int>(columns.openings.size());
    std::vector<Wall> inside;
    for (const Square &covered : patch.squares())
      if (partition.has(covered))
        inside.insert(inside.end(), walls[partition.index_of(covered)].begin(),
                      walls[partition.index_of(covered)].end());
    add_walls(inside, origin, layout, call);

    layout.first_source = static_cast<std::uint32_t>(call.sources.size());
    layout.n_sources = static_cast<int>(columns.sources.size());
    for (int axis = 0; axis < 2; ++axis)
      layout.has_sources_across[axis] = patch.n_squares[axis] == 2;
    for (const int source : columns.sources)
    {
      const Knot &knot = (*knots)[source];
      call.sources.push_back({{knot.at[0] - origin[0], knot.at[1] - origin[1]},
                              static_cast<float>(knot.core),
                              static_cast<float>(knot.least_core)});
    }

    call.patches.push_back(layout);
    for (int start = patch.first_knot; start < patch.first_knot + patch.n_knots; ++start)
    {
      const Knot &knot = (*knots)[start];
      call.jobs.push_back({knot.id,
                           static_cast<std::uint32_t>(call.patches.size() - 1),
                           static_cast<std::uint32_t>(call.n_visits()),
                           {knot.at[0] - origin[0], knot.at[1] - origin[1]},
                           static_cast<float>(2 * std::max(knot.core, knot.least_core))});
    }
  }
}
} // namespace PDDSparse::internal::one_pass
