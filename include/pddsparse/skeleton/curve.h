// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// p4est's space-filling curve through a grid of squares or cubes, and each rank's stretch of it.

#include <pddsparse/base/team.h>

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

namespace PDDSparse::internal
{
template <int dim>
class Curve
{
public:
  using Cell = std::array<int, dim>;
  using Weight = std::function<unsigned(const Cell &)>;

  /// p4est takes whole weights: this for a mean cell, and 1 for one that is not wanted.
  static constexpr unsigned mean_weight = 1000;

  explicit Curve(const Cell &n_cells);

  /**
   * Shares out the wanted cells evenly, and then by each of `weights` in turn, which is asked only
   * about the rank's own. Returns those, in the order of the curve. Collective.
   */
  std::vector<Cell> distribute(const Team &team, const std::function<bool(const Cell &)> &is_wanted,
                               bool are_all_wanted, const std::vector<Weight> &weights);

  /// Both after `distribute`.
  std::uint64_t position(const Cell &cell) const;
  int owner(const Cell &cell) const;

private:
  std::size_t tree_of(const Cell &cell) const;

  int n_refinements = 0;
  Cell n_trees;
  std::vector<std::uint64_t> tree_positions;
  std::vector<std::uint64_t> first_positions;
};
} // namespace PDDSparse::internal
