// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/skeleton/partition.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>

#include <limits>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// A part at an interval's end is a sliver below this share of its neighbours, and joins them.
constexpr double sliver_share = 0.1;
/// p4est takes whole weights: this for a mean square, and 1 for a cell outside the domain.
constexpr unsigned mean_weight = 1000;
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
  : shape(&domain), layout(grid), ranks(&team), n_trees(grid.n_squares)
{
  PDDSPARSE_ASSERT(grid.n_squares[0] > 0 && grid.n_squares[1] > 0);
  // Every rank stores all trees, so a large grid is few trees refined past its size.
  constexpr double most_trees = 1024;
  while (static_cast<double>(n_trees[0]) * n_trees[1] > most_trees &&
         std::min(n_trees[0], n_trees[1]) > 1)
  {
    ++n_refinements;
    n_trees = {(n_trees[0] + 1) / 2, (n_trees[1] + 1) / 2};
  }
  distribute({});
}

Partition::Partition(const Partition &even, const std::vector<double> &costs)
  : shape(even.shape), layout(even.layout), ranks(even.ranks), n_refinements(even.n_refinements),
    n_trees(even.n_trees)
{
  PDDSPARSE_ASSERT(costs.size() == even.n_owned());
  const double mean =
      ranks->sum(std::accumulate(costs.begin(), costs.end(), 0.)) / even.n_squares();
  distribute(
      [&](const Square &square)
      {
        return 1 + static_cast<unsigned>(std::min(
                       largest_weight, mean_weight * costs.at(even.index_of(square)) / mean));
      });
}

void Partition::find_owners_and_neighbours()
{
  const Team &team = *ranks;
  const std::uint64_t first = local_squares.empty() ? std::numeric_limits<std::uint64_t>::max()
                                                    : curve_position(local_squares.front());
  first_positions.resize(team.n_ranks());
  MPI_Allgather(&first, 1, MPI_UINT64_T, first_positions.data(), 1, MPI_UINT64_T,
                team.communicator());
  for (int rank = team.n_ranks() - 2; rank >= 0; --rank)
    first_positions[rank] = std::min(first_positions[rank], first_positions[rank + 1]);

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

void Partition::distribute(const Weight &weight)
{
  using Forest = dealii::parallel::distributed::Triangulation<2>;
  Forest forest(ranks->communicator());
  const auto square_of = [](const auto &cell)
  {
    return Square{static_cast<int>(std::lround(cell->vertex(0)[0])),
                  static_cast<int>(std::lround(cell->vertex(0)[1]))};
  };

  dealii::GridGenerator::subdivided_hyper_rectangle(
      forest, {static_cast<unsigned>(n_trees[0]), static_cast<unsigned>(n_trees[1])}, {0, 0},
      {std::ldexp(n_trees[0], n_refinements), std::ldexp(n_trees[1], n_refinements)});
  tree_positions.resize(forest.n_cells(0));
  for (const auto &tree : forest.cell_iterators_on_level(0))
  {
    const Square corner = square_of(tree);
    tree_positions[(corner[0] >> n_refinements) + n_trees[0] * (corner[1] >> n_refinements)] =
        forest.get_coarse_cell_to_p4est_tree_permutation()[tree->index()];
  }
  const auto repartition = [&](const Weight &of_square)
  {
    const boost::signals2::scoped_connection connection = forest.signals.weight.connect(
        [&](const auto &cell, auto /*status*/)
        { return is_in_domain(square_of(cell)) ? of_square(square_of(cell)) : 1U; });
    forest.repartition();
  };
  forest.refine_global(n_refinements);
  // Some of the cells may be past the grid, or outside the domain.
  if (n_refinements > 0 || !shape->is_rectangle())
    repartition([](const Square &) { return mean_weight; });
  // Only now does each rank have the squares whose costs it knows.
  if (weight)
    repartition(weight);

  std::map<std::uint64_t, Square> owned;
  for (const auto &cell : forest.active_cell_iterators())
    if (cell->is_locally_owned() && is_in_domain(square_of(cell)))
      owned.emplace(curve_position(square_of(cell)), square_of(cell));
  for (const auto &entry : owned)
    add(entry.second);
  find_owners_and_neighbours();
}

void Partition::add(const Square &square)
{
  if (indices.emplace(curve_position(square), local_squares.size()).second)
    local_squares.push_back(square);
}

std::uint64_t Partition::curve_position(const Square &square) const
{
  PDDSPARSE_DEBUG_ASSERT(square[0] >= 0 && square[1] >= 0);
  std::uint64_t position =
      tree_positions[(square[0] >> n_refinements) + n_trees[0] * (square[1] >> n_refinements)];
  for (int bit = n_refinements - 1; bit >= 0; --bit)
    position = 4 * position +
               static_cast<std::uint64_t>(2 * ((square[1] >> bit) & 1) + ((square[0] >> bit) & 1));
  return position;
}

int Partition::owner(const Square &square) const
{
  // A square outside the domain may come before the first rank's first.
  const auto after =
      std::upper_bound(first_positions.begin() + 1, first_positions.end(), curve_position(square));
  return static_cast<int>(after - first_positions.begin()) - 1;
}
} // namespace PDDSparse::internal
