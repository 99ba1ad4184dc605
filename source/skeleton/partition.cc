// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/skeleton/partition.h>

#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// A part at an interval's end is a sliver below this share of its neighbours, and joins them.
constexpr double sliver_share = 0.1;
/// Of p4est.
constexpr double largest_weight = 1e9;
/// In sides: data are fetched for a square's patches and a little beyond, for differences and
/// steps.
constexpr double fetched_reach = 1.1;
/// In the domain's tolerances: how far to look for the square of a point on the boundary.
constexpr std::array<double, 3> search_margins = {0, 10, 1e4};
} // namespace

std::vector<Interval> inside_fractions(const Domain &domain, const Grid &grid, const int axis,
                                       const int strip, const double across)
{
  if (across <= 0 || across >= grid.n_squares[1 - axis])
    return {};
  const Interval range = {grid.coordinate(axis, strip), grid.coordinate(axis, strip + 1)};
  std::vector<Interval> intervals =
      domain.inside_intervals(axis, grid.coordinate(1 - axis, across), range);
  for (Interval &interval : intervals)
    interval = {(interval.from - range.from) / (range.to - range.from),
                (interval.to - range.from) / (range.to - range.from)};
  return intervals;
}

std::vector<double> with_cuts(const Interval &interval, const std::vector<double> &cuts)
{
  PDDSPARSE_ASSERT(std::is_sorted(cuts.begin(), cuts.end()));

  std::vector<double> ends = {interval.from};
  for (std::size_t k = 0; k < cuts.size(); ++k)
  {
    const double before = cuts[k] - (k > 0 ? cuts[k - 1] : 0);
    const double after = (k + 1 < cuts.size() ? cuts[k + 1] : 1) - cuts[k];
    if (std::min(cuts[k] - interval.from, interval.to - cuts[k]) >
        sliver_share * std::min(before, after))
      ends.push_back(cuts[k]);
  }
  ends.push_back(interval.to);
  return ends;
}

Partition::Partition(const Domain &domain, const Grid &grid, const Team &team)
  : shape(&domain), layout(grid), ranks(&team), curve(grid.n_squares)
{
  distribute({});
}

Partition::Partition(const Partition &even, const std::vector<double> &costs)
  : shape(even.shape), layout(even.layout), ranks(even.ranks), curve(even.curve)
{
  PDDSPARSE_ASSERT(costs.size() == even.n_owned());
  const double mean =
      ranks->sum(std::accumulate(costs.begin(), costs.end(), 0.)) / even.n_squares();
  distribute(
      [&](const Square &square)
      {
        return 1 +
               static_cast<unsigned>(std::min(
                   largest_weight, Curve<2>::mean_weight * costs.at(even.index_of(square)) / mean));
      });
}

void Partition::distribute(const Curve<2>::Weight &weight)
{
  const Team &team = *ranks;
  for (const Square &square : curve.distribute(
           team, [&](const Square &own) { return is_in_domain(own); }, shape->is_rectangle(),
           std::vector(weight ? 1 : 0, weight)))
    add(square);
  owned_count = local_squares.size();
  total_count = team.sum(static_cast<double>(owned_count));
  for (std::size_t i = 0; i < owned_count; ++i)
  {
    const auto [column, row] = local_squares[i];
    for (const Square &neighbour :
         {Square{column - 1, row}, Square{column, row - 1}, Square{column - 1, row - 1}})
      if (is_in_domain(neighbour))
        add(neighbour);
  }
}

std::vector<Box> Partition::covering_boxes() const
{
  // The curve jumps, so one box could be far too large. Neighbours are below and to the left.
  constexpr std::size_t n_boxes = 16;
  std::vector<Box> boxes;
  for (std::size_t i = 0; i < owned_count; ++i)
  {
    const Box own = {layout.point(local_squares[i], {-fetched_reach, -fetched_reach}),
                     layout.point(local_squares[i], {fetched_reach, fetched_reach})};
    if (i % (owned_count / n_boxes + 1) == 0)
      boxes.push_back(own);
    boxes.back() = boxes.back().including(own.lower).including(own.upper);
  }
  return boxes;
}

bool Partition::is_in_domain(const Square &square) const
{
  return layout.has(square) && shape->overlaps(layout.box_of(square));
}

bool Partition::is_inside(const Square &crossing) const
{
  return layout.is_interior_line(0, crossing[0]) && layout.is_interior_line(1, crossing[1]) &&
         shape->is_well_inside(layout.point(crossing, {0, 0}));
}

Square Partition::square_at(const Point &point) const
{
  for (const double margin : search_margins)
    for (const Point &direction : {Point{1, 1}, Point{-1, 1}, Point{1, -1}, Point{-1, -1}})
      if (const Square square =
              layout.square_at(moved(point, margin * shape->tolerance(), direction));
          is_in_domain(square))
        return square;
  throw InputError(point_text(point) + " lies outside the domain");
}

void Partition::add(const Square &square)
{
  if (indices.emplace(curve_position(square), local_squares.size()).second)
    local_squares.push_back(square);
}

} // namespace PDDSparse::internal
