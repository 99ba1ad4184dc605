// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/problem/grid_files.h>

#include <stdexcept>

namespace PDDSparse::internal
{
GridValues open_netcdf_grid(GridRequest & /*request*/)
{
  throw std::invalid_argument("this build reads only HDF5 with the plain datasets x, y and value; "
                              "build again where CMake finds the netCDF library");
}
} // namespace PDDSparse::internal
