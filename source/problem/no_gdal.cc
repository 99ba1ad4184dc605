// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/problem/grid_files.h>

#include <stdexcept>

namespace PDDSparse::internal
{
namespace
{
const char *const lack_of_gdal = "this build reads no rasters; build again where CMake finds GDAL";
} // namespace

GridValues open_geotiff(GridRequest & /*request*/)
{
  throw std::invalid_argument(lack_of_gdal);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): as the reader that this stands in for
GridValues parse_esri_raster(std::string /*contents*/)
{
  throw std::invalid_argument(lack_of_gdal);
}
} // namespace PDDSparse::internal
