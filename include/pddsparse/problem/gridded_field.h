// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A smooth function through values on a grid.

#include <pddsparse/base/point.h>
#include <pddsparse/base/team.h>
#include <pddsparse/expression/expression.h>
#include <pddsparse/problem/grid_files.h>

#include <atomic>
#include <deque>
#include <mutex>

namespace PDDSparse::internal
{
/**
 * Gridded data as a function with a continuous gradient, which the drift of the paths needs:
 * bicubic on each cell, with slopes from five points in line. If the data have one sign, slopes are
 * limited so that the function keeps it. Values are read in tiles, when first asked for.
 */
class GriddedField : public NamedField
{
public:
  /// `name` starts every message. Each rank checks a share of the values. Collective; throws
  /// InputError.
  GriddedField(std::string name, const std::string &file, const Team &team);

  /// Throws InputError.
  void check_covers(const Box &box) const;

  /// Outside the grid, that of the nearest point of it. Several threads may ask.
  double value(const Point &point) const override;
  Enclosure enclose(const Enclosure &x, const Enclosure &y, double n_samples) const override;

  /// The same for the same data in any file.
  std::uint64_t checksum() const { return sum_of_hashes; }
  /// How many grid points this rank holds.
  std::size_t n_points_held() const;

private:
  /// The value, its slopes along x and y, and the mixed derivative.
  using Node = std::array<double, 4>;
  using Tile = std::vector<Node>;
  static constexpr int cells_per_tile = 32;

  int n_points(const int axis) const { return static_cast<int>(grid.axes[axis].size()); }
  int n_tiles(const int axis) const { return (n_points(axis) - 2) / cells_per_tile + 1; }
  Matrix read(const GridValues::Index &first, const GridValues::Index &count) const;
  void scan(const Team &team);
  const Tile &tile(const GridValues::Index &index) const;
  Tile make_tile(const GridValues::Index &index) const;
  void limit_slopes(const GridValues::Index &at, Node &node) const;

  /// The ends of a stretch, and the nodes between them or else a few other places.
  Vector places_in(int axis, double from, double to) const;
  Matrix values_on(const std::array<Vector, 2> &places) const;
  /// How far these values are from the polynomial through so many samples a side.
  double misfit(const std::array<Vector, 2> &places, Matrix values, int n_samples) const;

  std::string name;
  GridValues grid;
  /// 1 or -1 if no value has the other sign, and else 0.
  double sign = 0;
  std::uint64_t sum_of_hashes = 0;

  mutable std::mutex mutex;
  mutable std::deque<Tile> tiles;
  mutable std::vector<std::atomic<const Tile *>> tiles_by_place;
};
} // namespace PDDSparse::internal
