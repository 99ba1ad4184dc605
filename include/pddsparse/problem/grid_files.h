// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Reads files of values on a grid. All calls throw std::invalid_argument with the cause.

#include <pddsparse/base/dense.h>
#include <pddsparse/base/point.h>

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <string>

namespace PDDSparse::internal
{
/// Values on all combinations of some x and some y.
struct GridValues
{
  using Index = std::array<int, 2>;

  /// Ascending, with two or more coordinates each.
  std::array<Vector, 2> axes;
  /// A block, with x running down the rows. A value that is not finite is a gap. Several threads
  /// may call it.
  std::function<Matrix(const Index &first, const Index &count)> read;
  /// How far the data reach past the outer lines: half a pixel of a raster.
  Point rim = {0, 0};
  /// If layers were asked for, and the file has them: their z, in any order, and each of them. The
  /// rest is then empty.
  Vector heights = {};
  std::function<GridValues(std::size_t)> layer = {};
};

/// For GridValues::read, of values that are all in memory.
decltype(GridValues::read) reader_of(Matrix values);

/// An entry of Fields: "k: FILE | value = NAME | time = 3".
class GridRequest
{
public:
  GridRequest(std::string field, const std::string &typed);

  /// The user's choice, which then counts as understood.
  std::optional<std::string> take(const std::string &key);
  /// The same for an index from `first` on, of which there are `count`. One needs no choice.
  std::size_t take_index(const std::string &key, std::size_t first, std::size_t count);
  bool has_choices() const { return !choices.empty(); }
  void check_all_taken() const;

  /// Which of `names` holds the values: the user's choice, value, the field's own name, or else the
  /// only one of `candidates`.
  std::size_t take_values(const std::vector<std::string> &names,
                          const std::vector<std::size_t> &candidates);

  std::string field;
  std::string file;
  /// Whether a coordinate z is one of the grid.
  bool wants_layers = false;

private:
  std::map<std::string, std::string> choices;
};

/// By the file's contents, whatever its name.
GridValues open_grid(GridRequest request);

/// 0 for the usual names of x, such as easting or lon, and 1 for those of y.
std::optional<int> axis_named(const std::string &name);

/// In a text file, such as NaN or an empty cell.
bool stands_for_gap(const std::string &word);

/// From x, y and the value of each point, in any order. `name_of` says where a point stands in its
/// file.
GridValues grid_of_points(const std::array<Vector, 3> &columns,
                          const std::function<std::string(std::size_t)> &name_of);

/// A table with a row for each point.
GridValues parse_text_grid(const std::string &contents, GridRequest &request);

/// An array in a file. Several threads may read it.
struct StoredArray
{
  using Extents = std::vector<std::size_t>;

  std::string name;
  Extents shape;
  std::function<Vector(const Extents &first, const Extents &count)> read;
};

/// x and y are lists of points like the values, or else axes. The values then stay on disk, and
/// their shape tells which axis comes first, unless `has_x_first` does.
GridValues grid_of_arrays(const StoredArray &x, const StoredArray &y, const StoredArray &values,
                          std::optional<bool> has_x_first = std::nullopt);

bool is_hdf5(const std::string &file);
/// Nothing unless it has the datasets x, y and value, and none of netCDF's attributes on them.
std::optional<GridValues> open_plain_hdf5_grid(const std::string &file, bool wants_layers = false);

GridValues open_netcdf_grid(GridRequest &request);

GridValues open_geotiff(GridRequest &request);
GridValues parse_esri_raster(std::string contents);
} // namespace PDDSparse::internal
