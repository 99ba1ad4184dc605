// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A variable of a netCDF file, as the CF conventions read it. The caller holds `lock_hdf5`. All
/// throw std::invalid_argument with the cause.

#include <pddsparse/problem/grid_files.h>

#include <memory>

namespace PDDSparse::internal
{
struct NetcdfVariable
{
  struct Dimension
  {
    int id;
    std::string name;
    std::size_t size;
  };

  /// Empty if it has no such attribute.
  std::string text_of(const char *attribute) const;
  Vector numbers_of(const char *attribute) const;

  /// Unpacked, and with gaps. A dimension that has an index in `fixed` is left out.
  StoredArray array(const std::vector<std::optional<std::size_t>> &fixed) const;

  /// Keeps it open.
  std::shared_ptr<const int> file;
  int group;
  int id;
  int type;
  std::string name;
  std::vector<Dimension> dimensions;
};

/// Those that hold numbers, in a group such as "/".
std::vector<NetcdfVariable> netcdf_variables(const std::string &file, const std::string &group);
} // namespace PDDSparse::internal
