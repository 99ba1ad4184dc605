// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Neither HDF5 nor netCDF, which calls it, takes two threads at once.

#include <mutex>

namespace PDDSparse::internal
{
inline std::unique_lock<std::recursive_mutex> lock_hdf5()
{
  static std::recursive_mutex for_all_files;
  return std::unique_lock(for_all_files);
}
} // namespace PDDSparse::internal
