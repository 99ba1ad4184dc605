// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/team.h>
#include <pddsparse/skeleton/grid.h>

#include <unordered_map>

namespace PDDSparse::internal
{
/// Which rank owns which square. p4est gives each rank a stretch of its space-filling curve.
class Partition
{
public:
  /// Collective.
  Partition(const Grid &grid, const Team &team);

  const Grid &grid() const { return layout; }
  const Team &team() const { return *ranks; }

  /// The owned squares in the order of the curve, and after them the other squares that their
  /// patches cover. A rank solves those as well, in place of asking for them.
  const std::vector<Square> &squares() const { return local_squares; }
  std::size_t n_owned() const { return owned_count; }
  int index_of(const Square &square) const { return indices.at(curve_position(square)); }

  /// Of any square. A crossing on the top or right boundary goes with the square next to it.
  int owner(const Square &square) const;

private:
  std::uint64_t curve_position(const Square &square) const;
  void distribute();
  void add(const Square &square);

  Grid layout;
  const Team *ranks;
  int n_refinements = 0;
  std::array<int, 2> n_trees{};
  std::vector<std::uint64_t> tree_positions;
  std::vector<std::uint64_t> first_positions;
  std::vector<Square> local_squares;
  std::size_t owned_count = 0;
  std::unordered_map<std::uint64_t, int> indices;
};
} // namespace PDDSparse::internal
