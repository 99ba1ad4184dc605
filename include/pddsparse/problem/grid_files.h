// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Reads files of values on a grid. All calls throw std::invalid_argument with the cause.

#include <pddsparse/base/dense.h>

#include <array>
#include <functional>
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
  /// A block, with x running down the rows. Several threads may call it.
  std::function<Matrix(const Index &first, const Index &count)> read;
};

/// From x, y and the value of each point, in any order. `name_of` says where a point stands in its
/// file.
GridValues grid_of_points(const std::array<Vector, 3> &columns,
                          const std::function<std::string(std::size_t)> &name_of);

/// A table with the columns x, y and value.
GridValues parse_text_grid(const std::string &contents);

/// Nothing if the file is not HDF5. An array of values stays on disk until it is read.
std::optional<GridValues> open_hdf5_grid(const std::string &file);
} // namespace PDDSparse::internal
