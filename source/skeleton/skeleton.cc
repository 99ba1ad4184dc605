// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/skeleton/skeleton.h>

#include <numeric>

// The members of Skeleton that place and number the knots.
namespace PDDSparse::internal
{
namespace
{
/// Keeps rounding from adding an interval to a panel that is a whole number of them long.
constexpr double interval_slack = 1e-6;
/// In the domain's tolerances: a knot this close to a wall with values has its value given.
constexpr double reach_of_fixed_walls = 100;
/// In intervals: how far inside a flux wall the row of a knot on it is taken.
constexpr double start_depth = 0.25;

/// Stands for a crossing in a panel, until all crossings have their indices.
constexpr int at_crossing = -1;
} // namespace

std::vector<Square> Patch::squares() const
{
  std::vector<Square> result;
  for (int j = 0; j < n_squares[1]; ++j)
    for (int i = 0; i < n_squares[0]; ++i)
      result.push_back({lower[0] + i, lower[1] + j});
  return result;
}

Skeleton::Skeleton(std::shared_ptr<const Partition> partition, const AdditionalData &data,
                   const Grading &grading)
  : squares(std::move(partition)), options(data)
{
  PDDSPARSE_ASSERT(data.knots_per_side >= 2 && data.extension >= 0);
  for (std::size_t i = 0; i < squares->n_owned(); ++i)
  {
    const Square &square = squares->squares()[i];
    const auto add_patch =
        [&](const Square &lower, const std::array<int, 2> &n_squares, const std::size_t first)
    {
      const auto n_unknown =
          std::count_if(knots.begin() + static_cast<std::ptrdiff_t>(first), knots.end(),
                        [](const Knot &knot) { return !knot.is_on_boundary; });
      if (n_unknown > 0)
        owned_patches.push_back(
            {lower, n_squares, static_cast<int>(first), static_cast<int>(n_unknown)});
    };
    std::size_t first = knots.size();
    add_crossing(square);
    add_patch({square[0] - 1, square[1] - 1}, {2, 2}, first);
    for (int axis = 0; axis < 2; ++axis)
    {
      first = knots.size();
      add_edge(square, axis, grading);
      add_patch(oriented(axis, square[axis], square[1 - axis] - 1), oriented(axis, 1, 2), first);
    }
  }
  owned_count = static_cast<int>(knots.size());
  total_count = squares->team().sum(owned_count);

  std::vector<Patch> in_use = owned_patches;
  for (const Square &square : squares->squares())
    in_use.push_back({square, {1, 1}});
  for (const Patch &patch : in_use)
    add_ghosts(patch, grading);
  join_edges_to_crossings();
  find_starts();
  for (const Patch &patch : in_use)
    for (int side = 0; side < n_sides; ++side)
      for (const Run &run : runs(patch, side))
        cardinals.try_emplace(static_cast<int>(run.knots.size()), options.interpolation,
                              static_cast<int>(run.knots.size()));

  std::vector<Halo::Ghost> wanted;
  for (std::size_t knot = owned_count; knot < knots.size(); ++knot)
    wanted.push_back({knots[knot].id, squares->owner(GridId::crossing(grid(), knots[knot].id))});
  for (int knot = 0; knot < owned_count; ++knot)
    if (GridId::ordinal(id(knot)) == 0)
      first_knots[id(knot)] = knot;
  ghosts.emplace(squares->team(), owned_count, wanted,
                 [&](const std::uint64_t id) { return index_of(id); });
}

std::vector<Point> Skeleton::positions() const
{
  std::vector<Point> points(owned_count);
  for (int knot = 0; knot < owned_count; ++knot)
    points[knot] = position(knot);
  return points;
}

const Patch &Skeleton::patch_of(const int knot) const
{
  PDDSPARSE_ASSERT(is_index(knot, owned_count) && !is_on_boundary(knot));
  return *std::partition_point(owned_patches.begin(), owned_patches.end(),
                               [&](const Patch &patch)
                               { return patch.first_knot + patch.n_knots <= knot; });
}

void Skeleton::add_crossing(const Square &crossing)
{
  const std::uint64_t id = GridId::of_crossing(grid(), crossing);
  if (crossings.count(id) > 0)
    return;
  crossings[id] = squares->is_inside(crossing) ? static_cast<int>(knots.size()) : -1;
  if (crossings[id] >= 0)
    knots.push_back(
        {id, {static_cast<double>(crossing[0]), static_cast<double>(crossing[1])}, false});
}

void Skeleton::add_edge(const Square &crossing, const int axis, const Grading &grading)
{
  const std::uint64_t first_id = GridId::on_edge(grid(), crossing, axis, 0);
  const auto [entry, is_new] = edges.try_emplace(first_id);
  if (!is_new)
    return;
  const Vector cuts = grading ? grading(crossing, axis) : Vector();
  // However short a panel is, it has the knots for the interpolation's full order.
  const int fewest =
      std::min(intervals_per_side(), std::max(trajectory::n_moments - 1, intervals_per_side() / 2));

  // Knots with given values come last, so that a patch's knots are consecutive.
  const std::size_t first = knots.size();
  std::vector<std::tuple<std::size_t, bool, double>> on_boundary;
  std::vector<Panel> &panels = entry->second;
  const auto add_knot = [&](const double fraction, const bool is_on_boundary)
  {
    knots.push_back({first_id + (knots.size() - first),
                     oriented<double>(axis, crossing[axis] + fraction, crossing[1 - axis]),
                     is_on_boundary});
    return static_cast<int>(knots.size()) - 1;
  };
  const auto note_end = [&](const double fraction, const bool is_last)
  {
    const bool is_crossing =
        (fraction == 0 || fraction == 1) &&
        squares->is_inside(
            oriented(axis, crossing[axis] + static_cast<int>(fraction), crossing[1 - axis]));
    if (!is_crossing)
      on_boundary.emplace_back(panels.size() - 1, is_last, fraction);
    return at_crossing;
  };
  for (const Interval &inside :
       inside_fractions(squares->domain(), grid(), axis, crossing[axis], crossing[1 - axis]))
  {
    const Vector ends = with_cuts(inside, cuts);
    for (std::size_t k = 0; k + 1 < ends.size(); ++k)
    {
      const int n_intervals =
          std::max(fewest, static_cast<int>(std::ceil(
                               (ends[k + 1] - ends[k]) * intervals_per_side() - interval_slack)));
      const int shared = k > 0 ? panels.back().knots.back() : at_crossing;
      Panel &panel = panels.emplace_back(Panel{{ends[k], ends[k + 1]}, {}});
      panel.knots.push_back(k > 0 ? shared : note_end(ends[k], false));
      for (int i = 1; i < n_intervals; ++i)
        panel.knots.push_back(add_knot(ends[k] + (ends[k + 1] - ends[k]) * i / n_intervals, false));
      panel.knots.push_back(k + 2 < ends.size() ? add_knot(ends[k + 1], false)
                                                : note_end(ends[k + 1], true));
    }
  }
  const Domain &domain = squares->domain();
  for (const bool is_given : {false, true})
    for (const auto &[panel, is_last, fraction] : on_boundary)
      if (is_given == (!domain.has_flux_walls() || domain.distance_to_fixed_wall(grid().point(
                                                       crossing, oriented(axis, fraction, 0.))) <
                                                       reach_of_fixed_walls * domain.tolerance()))
        (is_last ? panels[panel].knots.back() : panels[panel].knots.front()) =
            add_knot(fraction, is_given);
}

void Skeleton::find_starts()
{
  if (!squares->domain().has_flux_walls())
    return;
  for (const auto &entry : edges)
    for (std::size_t k = 0; k < entry.second.size(); ++k)
      for (const bool is_last : {false, true})
      {
        std::vector<int> inward = entry.second[k].knots;
        if (is_last)
          std::reverse(inward.begin(), inward.end());
        const int knot = inward.front();
        const std::size_t next = is_last ? k + 1 : k - 1;
        const bool is_shared =
            next < entry.second.size() &&
            (is_last ? entry.second[next].knots.front() : entry.second[next].knots.back()) == knot;
        if (knot >= owned_count || is_shared || is_crossing(knot) || is_on_boundary(knot))
          continue;
        inward.resize(std::min<std::size_t>(inward.size(), trajectory::n_moments));
        Vector nodes(inward.size());
        std::iota(nodes.begin(), nodes.end(), 0);
        starts[knot] = {
            moved(knots[knot].at, start_depth, moved(knots[inward[1]].at, -1, knots[knot].at)),
            {inward, LagrangeBasis(nodes).values({start_depth}).values()}};
      }
}

Point Skeleton::start(const int knot) const
{
  PDDSPARSE_ASSERT(is_index(knot, owned_count));
  const auto entry = starts.find(knot);
  return entry == starts.end() ? grid_position(knot) : entry->second.at;
}

SparseRow Skeleton::start_row(const int knot) const
{
  PDDSPARSE_ASSERT(is_index(knot, owned_count));
  const auto entry = starts.find(knot);
  return entry == starts.end() ? SparseRow{{knot}, {1}} : entry->second.row;
}

void Skeleton::add_ghosts(const Patch &patch, const Grading &grading)
{
  for (int side = 0; side < n_sides; ++side)
  {
    const int axis = axis_of_side(side);
    const auto [first, end] = strips_in_reach(patch, axis);
    for (int strip = first; strip <= end; ++strip)
    {
      add_crossing(oriented(axis, strip, patch.line(side)));
      if (strip < end)
        add_edge(oriented(axis, strip, patch.line(side)), axis, grading);
    }
  }
  // The coarse space of an edge's knots.
  for (const Square &square : patch.squares())
    for (const Square &crossing :
         {square, Square{square[0] + 1, square[1]}, Square{square[0], square[1] + 1}})
      add_crossing(crossing);
}

void Skeleton::join_edges_to_crossings()
{
  for (auto &[id, panels] : edges)
  {
    Square crossing = GridId::crossing(grid(), id);
    if (!panels.empty() && panels.front().knots.front() == at_crossing)
      panels.front().knots.front() = crossings.at(GridId::of_crossing(grid(), crossing));
    ++crossing[GridId::axis(id)];
    if (!panels.empty() && panels.back().knots.back() == at_crossing)
      panels.back().knots.back() = crossings.at(GridId::of_crossing(grid(), crossing));
  }
}

std::vector<SparseRow> Skeleton::prolongation() const
{
  std::vector<SparseRow> rows(owned_count);
  for (int knot = 0; knot < owned_count; ++knot)
    for (const auto &[crossing, weight] :
         GridId::hat_weights(grid(), id(knot), grid_position(knot)))
      if (const int index = crossings.at(GridId::of_crossing(grid(), crossing));
          index >= 0 && !is_on_boundary(knot))
      {
        rows[knot].columns.push_back(index);
        rows[knot].values.push_back(weight);
      }

  // Towards a flux wall the coarse functions stay level.
  for (const auto &entry : starts)
  {
    const Patch &patch = patch_of(entry.first);
    for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
      if (rows[knot].values.size() == 1)
        rows[knot].values[0] = 1;
  }
  return rows;
}
} // namespace PDDSparse::internal
