// SPDX-License-Identifier: LGPL-2.1-or-later

#include "grids.h"

#include <boost/algorithm/string/replace.hpp>
#include <gdal.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
constexpr Point map_corner = {556440.25, 5394932.75};
const tests::Keys whole_raster = {{"Domain/Box", "556440.25,5394932.75; 556441.25,5394933.75"}};

/// At the centres of 4 x 4 pixels on the unit square, from the north down.
Vector pixels()
{
  Vector values;
  for (int row = 3; row >= 0; --row)
    for (int column = 0; column < 4; ++column)
      values.push_back(tests::slanted({(column + 0.5) / 4, (row + 0.5) / 4}));
  return values;
}

std::string esri_rows(const double scale = 1)
{
  std::string rows;
  for (std::size_t k = 0; k < 16; ++k)
    rows += exact_text(scale * pixels()[k]) + (k % 4 == 3 ? "\n" : " ");
  return rows;
}

const std::string esri_header = "ncols 4\nnrows 4\nxllcorner 556440.25\nyllcorner 5394932.75\n"
                                "cellsize 0.25\nNODATA_value -9999\n";

struct Rasters : tests::GridFiles
{
  /// The last band holds the pixels, packed into whole numbers.
  std::string write_tiff(const int n_bands, std::optional<std::array<double, 6>> to_map,
                         const double no_data = 0) const
  {
    return made(
        [&](const std::string &name)
        {
          GDALAllRegister();
          std::array<const char *, 2> options = {"COMPRESS=DEFLATE", nullptr};
          std::filesystem::remove(name);
          GDALDatasetH raster = GDALCreate(GDALGetDriverByName("GTiff"), name.c_str(), 4, 4,
                                           n_bands, GDT_Int16, const_cast<char **>(options.data()));
          GDALRasterBandH band = GDALGetRasterBand(raster, n_bands);
          Vector values = pixels();
          for (double &value : values)
            value = 64 * (value - 1);
          GDALSetRasterScale(band, 1. / 64);
          GDALSetRasterOffset(band, 1);
          GDALSetRasterNoDataValue(band, 64 * (no_data - 1));
          if (to_map)
            GDALSetGeoTransform(raster, to_map->data());
          BOOST_REQUIRE(GDALRasterIO(band, GF_Write, 0, 0, 4, 4, values.data(), 4, 4, GDT_Float64,
                                     0, 0) == CE_None);
          GDALClose(raster);
        });
  }

  std::array<double, 6> north_up = {map_corner[0], 0.25, 0, map_corner[1] + 1, 0, -0.25};
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(rasters, Rasters)

BOOST_AUTO_TEST_CASE(an_esri_raster_reaches_to_the_edges_of_its_pixels)
{
  for (const std::string &header :
       {esri_header,
        std::string("\xEF\xBB\xBFNCOLS   4\r\nNROWS 4\r\nXLLCENTER 556440.375\r\n"
                    "YLLCENTER 5394932.875\r\nCELLSIZE 0.25\r\n"),
        std::string(
            "xllcorner 556440.25\n  yllcorner 5394932.75\ndx 0.25\ndy 0.25\nnrows 4\nncols 4\n")})
  {
    const std::string file = with_text(header + esri_rows());
    BOOST_TEST(error_of(file, map_corner) < 1e-8);
    set_up(file, whole_raster);
    check_refused(file, "from (556440.25, 5394932.75)",
                  {{"Domain/Box", "556440.2,5394932.75; 556441.25,5394933.75"}});
  }
}

BOOST_AUTO_TEST_CASE(an_esri_raster_keeps_all_its_digits)
{
  const GriddedField field("k", with_text(esri_header + esri_rows(M_PI)), team);
  BOOST_TEST(field.value(moved(map_corner, 1, {0.125, 0.875})) == M_PI * pixels()[0]);
}

BOOST_AUTO_TEST_CASE(faults_of_an_esri_raster_are_refused)
{
  const std::string after_first = esri_rows().substr(esri_rows().find(' '));
  check_refused(with_text(esri_header + "-9999" + after_first),
                "the value at (556440.375, 5394933.625) is missing", whole_raster);
  check_refused(with_text(esri_header + esri_rows() + "1 2 3 4\n"), "it has 20 values");
  check_refused(with_text(esri_header + after_first), "it has 15 values");
  check_refused(with_text(esri_header + "1 dry" + after_first.substr(after_first.find(' ', 1))),
                "'dry' stands where value 2 is due");
}

BOOST_AUTO_TEST_CASE(every_spelling_of_a_gap_in_an_esri_raster_is_one)
{
  const std::string header = esri_header.substr(0, esri_header.find("NODATA"));
  const std::string after_first = esri_rows().substr(esri_rows().find(' '));
  for (const char *first : {"-9999", "nan", "-NaN", "null", "NA", "nodata_value nan\nnan",
                            "NODATA_value -3.402823466e+38\n-3.4028234663852886e+38"})
    check_refused(with_text(text(header, first, after_first)),
                  "the value at (556440.375, 5394933.625) is missing", whole_raster);
}

BOOST_AUTO_TEST_CASE(a_header_that_would_misplace_an_esri_raster_is_refused)
{
  const auto with = [&](const std::string &sound, const std::string &faulty)
  { return with_text(boost::replace_first_copy(esri_header, sound, faulty) + esri_rows()); };
  check_refused(with("xllcorner", "xllcenter"), "xllcenter yllcorner; it needs");
  check_refused(with("yllcorner 5394932.75\n", ""), "nrows xllcorner; it needs");
  check_refused(with("NODATA_value", "NODATA"), "has cellsize ncols nodata nrows");
  check_refused(with("cellsize", "cellsize 1\ncellsize"), "has cellsize cellsize");
  check_refused(with("556440.25", "556,440.25"), "'556,440.25' for xllcorner");
}

BOOST_AUTO_TEST_CASE(a_geotiff_is_placed_unpacked_and_masked)
{
  BOOST_TEST(error_of(write_tiff(1, north_up), map_corner) < 1e-8);
  check_refused(write_tiff(1, north_up, pixels()[15]), "(556441.125, 5394932.875) is missing",
                whole_raster);
}

BOOST_AUTO_TEST_CASE(what_a_geotiff_leaves_open_is_refused)
{
  const std::string file = write_tiff(3, north_up);
  check_refused(file, "from 1 to 3, as in FILE | band = 1");
  BOOST_TEST(error_of(file + " | band = 3", map_corner) < 1e-8);
  check_refused(write_tiff(1, std::nullopt), "does not say where");
  north_up[2] = 0.01;
  check_refused(write_tiff(1, north_up), "gdalwarp");
  check_refused(made([](const std::string &name) { std::filesystem::resize_file(name, 100); }),
                "cut short");
}

BOOST_AUTO_TEST_SUITE_END()
