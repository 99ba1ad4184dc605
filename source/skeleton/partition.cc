// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/skeleton/partition.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>

#include <limits>

namespace PDDSparse::internal
{
Partition::Partition(const Grid &grid, const Team &team)
  : layout(grid), ranks(&team), n_trees(grid.n_squares)
{
  // Every rank stores all trees, so a large grid is few trees refined past its size.
  constexpr double most_trees = 1024;
  while (static_cast<double>(n_trees[0]) * n_trees[1] > most_trees &&
         std::min(n_trees[0], n_trees[1]) > 1)
  {
    ++n_refinements;
    n_trees = {(n_trees[0] + 1) / 2, (n_trees[1] + 1) / 2};
  }
  distribute();

  const std::uint64_t first = local_squares.empty() ? std::numeric_limits<std::uint64_t>::max()
                                                    : curve_position(local_squares.front());
  first_positions.resize(team.n_ranks());
  MPI_Allgather(&first, 1, MPI_UINT64_T, first_positions.data(), 1, MPI_UINT64_T,
                team.communicator());
  for (int rank = team.n_ranks() - 2; rank >= 0; --rank)
    first_positions[rank] = std::min(first_positions[rank], first_positions[rank + 1]);

  owned_count = local_squares.size();
  for (std::size_t i = 0; i < owned_count; ++i)
  {
    const auto [column, row] = local_squares[i];
    for (const Square &neighbour :
         {Square{column - 1, row}, Square{column, row - 1}, Square{column - 1, row - 1}})
      if (neighbour[0] >= 0 && neighbour[1] >= 0)
        add(neighbour);
  }
}

void Partition::distribute()
{
  using Forest = dealii::parallel::distributed::Triangulation<2>;
  Forest forest(ranks->communicator());
  const auto square_of = [](const auto &cell)
  {
    return Square{static_cast<int>(std::lround(cell->vertex(0)[0])),
                  static_cast<int>(std::lround(cell->vertex(0)[1]))};
  };
  const auto is_in_grid = [&](const Square &square)
  { return square[0] < layout.n_squares[0] && square[1] < layout.n_squares[1]; };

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
  if (n_refinements > 0)
  {
    forest.refine_global(n_refinements);
    forest.signals.weight.connect([&](const auto &cell, auto /*status*/)
                                  { return is_in_grid(square_of(cell)) ? 1000U : 1U; });
    forest.repartition();
  }

  std::map<std::uint64_t, Square> owned;
  for (const auto &cell : forest.active_cell_iterators())
    if (cell->is_locally_owned() && is_in_grid(square_of(cell)))
      owned.emplace(curve_position(square_of(cell)), square_of(cell));
  for (const auto &entry : owned)
    add(entry.second);
}

void Partition::add(const Square &square)
{
  if (indices.emplace(curve_position(square), local_squares.size()).second)
    local_squares.push_back(square);
}

std::uint64_t Partition::curve_position(const Square &square) const
{
  std::uint64_t position =
      tree_positions[(square[0] >> n_refinements) + n_trees[0] * (square[1] >> n_refinements)];
  for (int bit = n_refinements - 1; bit >= 0; --bit)
    position = 4 * position +
               static_cast<std::uint64_t>(2 * ((square[1] >> bit) & 1) + ((square[0] >> bit) & 1));
  return position;
}

int Partition::owner(const Square &square) const
{
  const std::uint64_t position = curve_position(
      {std::min(square[0], layout.n_squares[0] - 1), std::min(square[1], layout.n_squares[1] - 1)});
  return static_cast<int>(
             std::upper_bound(first_positions.begin(), first_positions.end(), position) -
             first_positions.begin()) -
         1;
}
} // namespace PDDSparse::internal
