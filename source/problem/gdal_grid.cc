// SPDX-License-Identifier: LGPL-2.1-or-later

// The only file that calls GDAL.
#include <pddsparse/base/text.h>
#include <pddsparse/problem/grid_files.h>

#include <cpl_vsi.h>
#include <dlfcn.h>
#include <gdal.h>
#include <gdal_frmts.h>

#include <filesystem>
#include <memory>
#include <mutex>
#include <regex>
#include <set>

namespace PDDSparse::internal
{
namespace
{
/// Loaded at its first use, since its hundred libraries would slow the start of every run.
void *gdal_function(const char *name)
{
  static void *const library = dlopen(PDDSPARSE_GDAL_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  void *function = library != nullptr ? dlsym(library, name) : nullptr;
  if (function == nullptr)
    throw std::invalid_argument("rasters need GDAL, and " PDDSPARSE_GDAL_LIBRARY
                                " does not load; install it, or build again");
  return function;
}

#define PDDSPARSE_GDAL(name) reinterpret_cast<decltype(&name)>(gdal_function(#name))

/// While this lives, GDAL prints none of this thread's errors.
struct QuietGdal
{
  QuietGdal()
  {
    PDDSPARSE_GDAL(CPLPushErrorHandler)(PDDSPARSE_GDAL(CPLQuietErrorHandler));
    PDDSPARSE_GDAL(CPLErrorReset)();
  }
  QuietGdal(const QuietGdal &) = delete;
  QuietGdal &operator=(const QuietGdal &) = delete;
  ~QuietGdal() { pop(); }

  static void check(const bool has_worked)
  {
    if (!has_worked)
      throw std::invalid_argument(
          text("the raster is damaged or cut short: ", PDDSPARSE_GDAL(CPLGetLastErrorMsg)()));
  }

  decltype(&CPLPopErrorHandler) pop = PDDSPARSE_GDAL(CPLPopErrorHandler);
};

class Raster
{
public:
  Raster(const std::string &file, const char *driver, GridRequest &request)
  {
    static std::once_flag has_drivers;
    std::call_once(has_drivers,
                   []
                   {
                     PDDSPARSE_GDAL(GDALRegister_GTiff)();
                     PDDSPARSE_GDAL(GDALRegister_AAIGrid)();
                   });
    const QuietGdal quiet;
    const std::array<const char *, 2> drivers = {driver, nullptr};
    // Text would otherwise be rounded to single precision.
    const std::array<const char *, 2> options = {"@DATATYPE=Float64", nullptr};
    dataset = {PDDSPARSE_GDAL(GDALOpenEx)(file.c_str(), GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR,
                                          drivers.data(), options.data(), nullptr),
               [close = PDDSPARSE_GDAL(GDALClose)](void *open)
               { open != nullptr ? void(close(open)) : void(); }};
    QuietGdal::check(dataset != nullptr);
    const int n_bands = PDDSPARSE_GDAL(GDALGetRasterCount)(dataset.get());
    band = PDDSPARSE_GDAL(GDALGetRasterBand)(
        dataset.get(), static_cast<int>(request.take_index("band", 1, n_bands)));
    if (PDDSPARSE_GDAL(GDALDataTypeIsComplex)(PDDSPARSE_GDAL(GDALGetRasterDataType)(band)) != 0)
      throw std::invalid_argument("its values are complex; save their real part or their size");
    if (PDDSPARSE_GDAL(GDALGetGeoTransform)(dataset.get(), to_map.data()) != CE_None)
      throw std::invalid_argument("it does not say where its pixels lie; give it corners with "
                                  "gdal_translate -a_ullr");
    if (to_map[2] != 0 || to_map[4] != 0)
      throw std::invalid_argument("its rows do not run along x; turn it with gdalwarp");
    n_pixels = {static_cast<std::size_t>(PDDSPARSE_GDAL(GDALGetRasterXSize)(dataset.get())),
                static_cast<std::size_t>(PDDSPARSE_GDAL(GDALGetRasterYSize)(dataset.get()))};
  }

  double pixel_width(const int axis) const { return to_map[axis == 0 ? 1 : 5]; }

  StoredArray centres(const int axis) const
  {
    return {axis == 0 ? "x" : "y",
            {n_pixels[axis]},
            [edge = to_map[axis == 0 ? 0 : 3], width = pixel_width(axis)](const auto &first,
                                                                          const auto &count)
            {
              Vector places(count[0]);
              for (std::size_t k = 0; k < places.size(); ++k)
                places[k] = edge + (static_cast<double>(first[0] + k) + 0.5) * width;
              return places;
            }};
  }

  /// Rows come first.
  Vector read(const StoredArray::Extents &first, const StoredArray::Extents &count) const
  {
    const std::lock_guard<std::mutex> lock(mutex);
    const QuietGdal quiet;
    const auto read_band = [&](GDALRasterBandH which, void *values, const GDALDataType type)
    {
      const auto width = static_cast<int>(count[1]);
      const auto height = static_cast<int>(count[0]);
      QuietGdal::check(PDDSPARSE_GDAL(GDALRasterIO)(which, GF_Read, static_cast<int>(first[1]),
                                                    static_cast<int>(first[0]), width, height,
                                                    values, width, height, type, 0, 0) == CE_None);
    };
    Vector values(count[0] * count[1]);
    std::vector<unsigned char> is_valid(values.size());
    read_band(band, values.data(), GDT_Float64);
    read_band(PDDSPARSE_GDAL(GDALGetMaskBand)(band), is_valid.data(), GDT_Byte);
    const double scale = PDDSPARSE_GDAL(GDALGetRasterScale)(band, nullptr);
    const double offset = PDDSPARSE_GDAL(GDALGetRasterOffset)(band, nullptr);
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = is_valid[k] != 0 ? values[k] * scale + offset : NAN;
    return values;
  }

  std::array<std::size_t, 2> n_pixels{};

private:
  std::shared_ptr<void> dataset;
  GDALRasterBandH band = nullptr;
  /// GDAL's geotransform.
  std::array<double, 6> to_map{};
  mutable std::mutex mutex;
};

GridValues grid_of(const std::shared_ptr<const Raster> &raster)
{
  GridValues grid = grid_of_arrays(raster->centres(0), raster->centres(1),
                                   {"values",
                                    {raster->n_pixels[1], raster->n_pixels[0]},
                                    [raster](const auto &first, const auto &count)
                                    { return raster->read(first, count); }});
  grid.rim = {std::abs(raster->pixel_width(0)) / 2, std::abs(raster->pixel_width(1)) / 2};
  return grid;
}

/// GDAL skips a key that it does not know, and puts a raster at the origin if it misses a corner.
void check_header(const std::multiset<std::string> &keys)
{
  const std::string sorted = joined({keys.begin(), keys.end()}, " ");
  if (!std::regex_match(sorted, std::regex("(?:cellsize|dx dy) ncols (?:nodata_value )?nrows "
                                           "xll(corner|center) yll\\1")))
    throw std::invalid_argument("its header has " + sorted.substr(0, 200) +
                                "; it needs ncols, nrows, cellsize, and xllcorner and yllcorner or "
                                "else xllcenter and yllcenter, and may have NODATA_value");
}

/// A number or a gap, as GDAL must see it.
std::optional<std::string> as_value(std::string word)
{
  std::replace(word.begin(), word.end(), ',', '.');
  if (to_number(word))
    return word;
  return stands_for_gap(word) ? std::optional("nan") : std::nullopt;
}

/// Spells a raster anew, and returns the count of its values. GDAL would read a word that is no
/// number as 0, and takes the first line that starts with no letter for the first row.
std::size_t make_regular(std::string &contents)
{
  std::istringstream stream(contents);
  std::multiset<std::string> keys;
  std::string header;
  contents.clear();
  std::size_t n_values = 0;
  for (std::string word, given; stream >> word;)
    if (const std::optional<std::string> value = as_value(word))
    {
      contents += ' ' + *value;
      ++n_values;
    }
    else if (n_values > 0)
      throw std::invalid_argument(
          text("'", word.substr(0, 40), "' stands where value ", n_values + 1, " is due"));
    else if (stream >> given && as_value(given))
      header += text(*keys.insert(folded(word)), " ", as_value(given).value_or(""), "\n");
    else
      throw std::invalid_argument(text("its header gives '", given.substr(0, 40), "' for ",
                                       word.substr(0, 40), ", where a number is due"));
  check_header(keys);
  // The format has this default, and GDAL has none.
  contents.insert(0, header + (keys.count("nodata_value") > 0 ? "" : "nodata_value -9999\n"));
  return n_values;
}
} // namespace

GridValues open_geotiff(GridRequest &request)
{
  return grid_of(
      std::make_shared<const Raster>(std::filesystem::absolute(request.file), "GTiff", request));
}

GridValues parse_esri_raster(std::string contents)
{
  const std::size_t n_values = make_regular(contents);
  const std::string name = text("/vsimem/pddsparse-", static_cast<void *>(contents.data()), ".asc");
  PDDSPARSE_GDAL(VSIFCloseL)
  (PDDSPARSE_GDAL(VSIFileFromMemBuffer)(name.c_str(), reinterpret_cast<GByte *>(contents.data()),
                                        contents.size(), FALSE));
  const std::unique_ptr<const char, decltype(&VSIUnlink)> guard(name.c_str(),
                                                                PDDSPARSE_GDAL(VSIUnlink));
  GridRequest no_choices("", "");
  const auto raster = std::make_shared<const Raster>(name, "AAIGrid", no_choices);
  if (const std::size_t n_due = raster->n_pixels[0] * raster->n_pixels[1]; n_values != n_due)
    throw std::invalid_argument(
        text("it has ", n_values, " values, and ncols times nrows is ", n_due));
  GridValues grid = grid_of(raster);
  grid.read = reader_of(grid.read(
      {0, 0}, {static_cast<int>(grid.axes[0].size()), static_cast<int>(grid.axes[1].size())}));
  return grid;
}
} // namespace PDDSparse::internal
