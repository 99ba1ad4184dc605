// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/skeleton/curve.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

namespace PDDSparse::internal
{
template <int dim>
Curve<dim>::Curve(const Cell &n_cells) : n_trees(n_cells)
{
  const auto fewest = [&] { return *std::min_element(n_trees.begin(), n_trees.end()); };
  PDDSPARSE_ASSERT(fewest() > 0);
  // Every rank stores all trees, so a large grid is few trees refined past its size.
  constexpr double most_trees = 1024;
  while (std::accumulate(n_trees.begin(), n_trees.end(), 1., std::multiplies<>()) > most_trees &&
         fewest() > 1)
  {
    ++n_refinements;
    for (int &count : n_trees)
      count = (count + 1) / 2;
  }
}

template <int dim>
std::vector<typename Curve<dim>::Cell>
Curve<dim>::distribute(const Team &team, const std::function<bool(const Cell &)> &is_wanted,
                       const bool are_all_wanted, const std::vector<Weight> &weights)
{
  dealii::parallel::distributed::Triangulation<dim> forest(team.communicator());
  const auto place_of = [](const auto &cell)
  {
    Cell place{};
    for (int axis = 0; axis < dim; ++axis)
      place[axis] = static_cast<int>(std::lround(cell->vertex(0)[axis]));
    return place;
  };
  dealii::Point<dim> far_corner;
  for (int axis = 0; axis < dim; ++axis)
    far_corner[axis] = std::ldexp(n_trees[axis], n_refinements);
  dealii::GridGenerator::subdivided_hyper_rectangle(
      forest, std::vector<unsigned>(n_trees.begin(), n_trees.end()), {}, far_corner);
  tree_positions.resize(forest.n_cells(0));
  for (const auto &tree : forest.cell_iterators_on_level(0))
    tree_positions[tree_of(place_of(tree))] =
        forest.get_coarse_cell_to_p4est_tree_permutation()[tree->index()];

  const auto repartition = [&](const Weight &weight)
  {
    const boost::signals2::scoped_connection connection = forest.signals.weight.connect(
        [&](const auto &cell, auto /*status*/)
        { return is_wanted(place_of(cell)) ? weight(place_of(cell)) : 1U; });
    forest.repartition();
  };
  forest.refine_global(n_refinements);
  // Some of the cells may be past the grid, or outside the domain.
  if (n_refinements > 0 || !are_all_wanted)
    repartition([](const Cell &) { return mean_weight; });
  for (const Weight &weight : weights)
    repartition(weight);

  std::map<std::uint64_t, Cell> by_position;
  for (const auto &cell : forest.active_cell_iterators())
    if (cell->is_locally_owned() && is_wanted(place_of(cell)))
      by_position.emplace(position(place_of(cell)), place_of(cell));

  const std::uint64_t first =
      by_position.empty() ? std::numeric_limits<std::uint64_t>::max() : by_position.begin()->first;
  first_positions.resize(team.n_ranks());
  MPI_Allgather(&first, 1, MPI_UINT64_T, first_positions.data(), 1, MPI_UINT64_T,
                team.communicator());
  for (int rank = team.n_ranks() - 2; rank >= 0; --rank)
    first_positions[rank] = std::min(first_positions[rank], first_positions[rank + 1]);

  std::vector<Cell> owned;
  owned.reserve(by_position.size());
  for (const auto &entry : by_position)
    owned.push_back(entry.second);
  return owned;
}

template <int dim>
std::size_t Curve<dim>::tree_of(const Cell &cell) const
{
  std::size_t tree = 0;
  for (int axis = dim - 1; axis >= 0; --axis)
  {
    PDDSPARSE_DEBUG_ASSERT(cell[axis] >= 0);
    tree = tree * n_trees[axis] + (cell[axis] >> n_refinements);
  }
  return tree;
}

template <int dim>
std::uint64_t Curve<dim>::position(const Cell &cell) const
{
  std::uint64_t result = tree_positions[tree_of(cell)];
  for (int bit = n_refinements - 1; bit >= 0; --bit)
    for (int axis = dim - 1; axis >= 0; --axis)
      result = 2 * result + static_cast<std::uint64_t>((cell[axis] >> bit) & 1);
  return result;
}

template <int dim>
int Curve<dim>::owner(const Cell &cell) const
{
  // A cell that is not wanted may come before the first rank's first.
  const auto after =
      std::upper_bound(first_positions.begin() + 1, first_positions.end(), position(cell));
  return static_cast<int>(after - first_positions.begin()) - 1;
}

template class Curve<2>;
template class Curve<3>;
} // namespace PDDSparse::internal
