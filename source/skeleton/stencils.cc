// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/skeleton/skeleton.h>

namespace PDDSparse::internal
{
SparseRow PatchStencils::interpolation(const Point &grid_position) const
{
  const Stencil *nearest = nullptr;
  double position = 0;
  double least = HUGE_VAL;
  for (const Stencil &stencil : stencils)
  {
    const int axis = axis_of_side(stencil.side);
    const double wanted = (grid_position[axis] - stencil.begin) / stencil.spacing;
    const double clamped = std::clamp<double>(wanted, 0, stencil.n_intervals());
    if (const double gap = std::abs(wanted - clamped) * stencil.spacing +
                           std::abs(grid_position[1 - axis] - stencil.line);
        gap < least)
      std::tie(nearest, position, least) = std::tuple(&stencil, clamped, gap);
  }
  SparseRow row = nearest == nullptr ? SparseRow() : nearest->cardinal_functions->values(position);
  for (int &column : row.columns)
    column = nearest->places[column];
  return row;
}

SparseRow PatchStencils::row(const SparseRow &start, const Vector &weights,
                             const double factor) const
{
  PDDSPARSE_ASSERT(weights.size() == columns.size());
  const auto n_entries =
      start.columns.size() + weights.size() - std::count(weights.begin(), weights.end(), 0.);
  SparseRow result;
  result.columns.reserve(n_entries);
  result.values.reserve(n_entries);
  for (std::size_t k = 0; k < columns.size(); ++k)
    if (weights[k] != 0)
    {
      result.columns.push_back(columns[k]);
      result.values.push_back(factor * weights[k]);
    }
  // A row that is in order need not be sorted later.
  for (std::size_t k = 0; k < start.columns.size(); ++k)
  {
    const auto place =
        std::lower_bound(result.columns.begin(), result.columns.end(), start.columns[k]);
    const auto value = result.values.begin() + (place - result.columns.begin());
    if (place != result.columns.end() && *place == start.columns[k])
      *value += start.values[k];
    else
    {
      result.values.insert(value, start.values[k]);
      result.columns.insert(place, start.columns[k]);
    }
  }
  return result;
}

std::array<int, 2> Skeleton::strips_in_reach(const Patch &patch, const int axis) const
{
  const auto extension = static_cast<int>(std::lround(options.extension * intervals_per_side()));
  const int reach = (extension + intervals_per_side() - 1) / intervals_per_side();
  return {std::max(0, patch.lower[axis] - reach),
          std::min(grid().n_squares[axis], patch.lower[axis] + patch.n_squares[axis] + reach)};
}

std::vector<Skeleton::Run> Skeleton::runs(const Patch &patch, const int side) const
{
  // Whole edges that meet at a crossing inside the domain make one run.
  const int axis = axis_of_side(side);
  const auto [first, end] = strips_in_reach(patch, axis);
  std::vector<Run> all;
  bool may_continue = false;
  for (int strip = first; strip < end; ++strip)
    for (const Panel &panel :
         edges.at(GridId::on_edge(grid(), oriented(axis, strip, patch.line(side)), axis, 0)))
    {
      const bool is_whole = panel.span.from == 0 && panel.span.to == 1;
      if (is_whole && may_continue && all.back().knots.back() == panel.knots.front())
        all.back().knots.insert(all.back().knots.end(), panel.knots.begin() + 1, panel.knots.end());
      else
        all.push_back(
            {strip + panel.span.from,
             (panel.span.to - panel.span.from) / static_cast<double>(panel.knots.size() - 1),
             panel.knots});
      may_continue = is_whole;
    }

  const Interval own = {static_cast<double>(patch.lower[axis]),
                        static_cast<double>(patch.lower[axis] + patch.n_squares[axis])};
  const long extension = std::lround(options.extension * intervals_per_side());
  std::vector<Run> kept;
  for (const Run &run : all)
  {
    const auto n_intervals = static_cast<long>(run.knots.size()) - 1;
    const auto knot_at = [&](const double place)
    {
      return std::lround(
          std::clamp((place - run.begin) / run.spacing, 0., static_cast<double>(n_intervals)));
    };
    if (knot_at(own.from) == knot_at(own.to))
      continue;
    const long from = std::max(0L, knot_at(own.from) - extension);
    const long to = std::min(n_intervals, knot_at(own.to) + extension);
    kept.push_back({run.begin + static_cast<double>(from) * run.spacing,
                    run.spacing,
                    {run.knots.begin() + from, run.knots.begin() + to + 1}});
  }
  return kept;
}

PatchStencils Skeleton::stencils(const Patch &patch) const
{
  PatchStencils result;
  std::vector<int> &columns = result.columns;
  for (int side = 0; side < n_sides; ++side)
    for (Run &run : runs(patch, side))
    {
      columns.insert(columns.end(), run.knots.begin(), run.knots.end());
      const CardinalFunctions *functions = &cardinals.at(static_cast<int>(run.knots.size()));
      result.stencils.push_back(
          {side, patch.line(side), run.begin, run.spacing, functions, std::move(run.knots)});
    }
  std::sort(columns.begin(), columns.end());
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  for (Stencil &stencil : result.stencils)
    for (int &place : stencil.places)
      place = static_cast<int>(std::lower_bound(columns.begin(), columns.end(), place) -
                               columns.begin());
  return result;
}
} // namespace PDDSparse::internal
