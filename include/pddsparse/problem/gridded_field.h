// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A smooth function through values on a grid.

#include <pddsparse/base/point.h>
#include <pddsparse/base/team.h>
#include <pddsparse/expression/expression.h>
#include <pddsparse/geometry/domain.h>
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
  /// From an entry of Fields. Each rank checks a share of the values. Collective; throws
  /// InputError. The team must outlive it.
  GriddedField(const std::string &field, const std::string &file, const Team &team);

  /// Throws InputError.
  void check_covers(const Box &box) const;
  /// Throws InputError if a value that the domain needs is missing. Collective.
  void check_gaps(const Domain &domain) const;

  /// Through the grid's rim, and a little way into a gap, it goes on along its slopes. Past the rim
  /// it is that of the nearest point. Several threads may ask.
  double value(const Point &point) const;
  double value_at(const Point3 &point) const override { return value({point[0], point[1]}); }
  Enclosure enclose(const Enclosure &x, const Enclosure &y, double n_samples) const override;

  /// The same for the same data in any file.
  std::uint64_t checksum() const { return sum_of_hashes; }
  /// How many grid points this rank holds.
  std::size_t n_points_held() const;

private:
  using Index = GridValues::Index;
  /// The value, its slopes along x and y, and the mixed derivative.
  using Node = std::array<double, 4>;
  using Tile = std::vector<Node>;
  static constexpr int cells_per_tile = 32;
  static constexpr int stencil_width = 5;
  /// 8 MB at a time, where much of a grid is read.
  static constexpr int values_per_read = 1 << 20;
  class GappyBlock;

  int n_points(const int axis) const { return static_cast<int>(grid.axes[axis].size()); }
  int n_tiles(const int axis) const { return (n_points(axis) - 2) / cells_per_tile + 1; }
  Point place_of(const Index &at) const { return {grid.axes[0][at[0]], grid.axes[1][at[1]]}; }
  static bool is_finite(const Matrix &values);
  static int stencil_start(const Vector &axis, int point);
  /// From the values at `n_read` points from `first_read` on, to the slopes at `count` points from
  /// `first` on.
  static Matrix differentiation(const Vector &axis, int first, int count, int first_read,
                                int n_read);
  Matrix read(const Index &first, const Index &count) const;
  void scan();
  const Tile &tile(const Index &index) const;
  /// `action` gets a node's index in the grid, and its place in the tile.
  void for_each_node(const Index &tile,
                     const std::function<void(const Index &, std::size_t)> &action) const;
  Tile make_tile(const Index &index) const;
  void limit_slopes(const Index &at, Node &node) const;

  Tile make_tile_with_gaps(const Index &index) const;
  void check_gaps_in(const Index &tile, const Domain &domain) const;

  /// The ends of a stretch, and the nodes between them or else a few other places.
  Vector places_in(int axis, double from, double to) const;
  Matrix values_on(const std::array<Vector, 2> &places) const;
  /// The same for `places_in`. A large box is read past the tiles, which would keep all of it.
  Matrix values_at_nodes(const std::array<Vector, 2> &places) const;
  /// How far these values are from the polynomial through so many samples a side.
  double misfit(const std::array<Vector, 2> &places, Matrix values, int n_samples) const;

  const Team &team;
  /// It starts every message.
  std::string name;
  GridValues grid;
  /// 1 or -1 if no value has the other sign, and else 0.
  double sign = 0;
  bool has_gaps = false;
  /// Stands deep in a gap, where only the search of a box that reaches past the domain looks.
  double mean = 0;
  std::uint64_t sum_of_hashes = 0;

  mutable std::mutex mutex;
  mutable std::deque<Tile> tiles;
  mutable std::vector<std::atomic<const Tile *>> tiles_by_place;
};
} // namespace PDDSparse::internal
