// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/one_pass/knots.h>

namespace PDDSparse::internal::one_pass
{
CoarseSpace Knots::coarse_space() const
{
  const Knots &knots = *this;
  CoarseSpace space;
  std::vector<std::uint64_t> &ids = space.ids;
  PackedRows &prolongation = space.prolongation;
  const Grid &grid = knots.grid();
  std::unordered_map<std::uint64_t, int> indices;
  const auto index_of = [&](const std::uint64_t id)
  {
    const auto [entry, is_new] = indices.try_emplace(id, ids.size());
    if (is_new)
      ids.push_back(id);
    return entry->second;
  };

  while (static_cast<int>(prolongation.n_rows()) < knots.size())
  {
    const std::uint64_t id = knots[static_cast<int>(prolongation.n_rows())].id;
    if (GridId::is_crossing(id))
    {
      prolongation.add(index_of(id), 1);
      prolongation.end_row();
      continue;
    }
    const Square crossing = GridId::crossing(grid, id);
    const int axis = GridId::axis(id);
    int n_wall_ends = 0;
    for (const Stretch &stretch : knots.stretches(crossing, axis))
    {
      const auto node_at = [&](const double place, const int line)
      {
        if (place == line && grid.is_interior_line(axis, line))
          return index_of(GridId::of_crossing(grid, oriented(axis, line, crossing[1 - axis])));
        // Continuous elements have a knot on a wall unless it has given values.
        return knots.discretisation().mesh().is_continuous() &&
                       !knots.has_knot_at(stretch.knots, axis, place)
                   ? -1
                   : index_of(GridId::on_edge(grid, crossing, axis, n_wall_ends++));
      };
      const std::array<int, 2> nodes = {node_at(stretch.span.from, crossing[axis]),
                                        node_at(stretch.span.to, crossing[axis] + 1)};
      for (int knot = stretch.knots.first; knot < stretch.knots.end; ++knot)
      {
        const double share =
            (knots[knot].at[axis] - stretch.span.from) / (stretch.span.to - stretch.span.from);
        for (int end = 0; end < 2; ++end)
          if (nodes[end] >= 0)
            prolongation.add(nodes[end], end == 0 ? 1 - share : share);
        prolongation.end_row();
      }
    }
  }
  return space;
}
} // namespace PDDSparse::internal::one_pass
