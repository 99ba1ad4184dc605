// SPDX-License-Identifier: LGPL-2.1-or-later

#include "grids.h"

#include <pddsparse/solid/volume_field.h>

#include <hdf5.h>
#include <netcdf.h>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
struct Variable
{
  std::string name;
  std::vector<std::string> dimensions;
  Vector values;
  nc_type type = NC_DOUBLE;
  /// Of the variable's type, but for those that unpack it.
  std::map<std::string, Vector> numbers = {};
  std::map<std::string, std::string> words = {};
};

const Vector four_lines = {0, 0.25, 0.5, 1};

/// With the second axis running fastest.
Vector on_grid(const Vector &first, const Vector &second,
               const std::function<double(double, double)> &function)
{
  Vector values;
  for (const double a : first)
    for (const double b : second)
      values.push_back(function(a, b));
  return values;
}

Vector by_rows(const double scale = 1, const double offset = 0)
{
  return on_grid(four_lines, four_lines,
                 [=](const double y, const double x) {
                   return (tests::slanted({x, y}) - offset) / scale;
                 });
}

struct NetcdfFiles : tests::GridFiles
{
  /// The dimension `time` has two entries, `level` one, and the others four.
  std::string write(const std::vector<Variable> &variables, const int format = NC_NETCDF4) const
  {
    return made(
        [&](const std::string &name)
        {
          int file = 0;
          BOOST_REQUIRE(nc_create(name.c_str(), format, &file) == NC_NOERR);
          for (const Variable &variable : variables)
            define(file, variable);
          nc_enddef(file);
          for (std::size_t id = 0; id < variables.size(); ++id)
            if (!variables[id].values.empty())
              BOOST_REQUIRE(nc_put_var_double(file, id, variables[id].values.data()) == NC_NOERR);
          nc_close(file);
        });
  }

  std::string on_x_and_y(const Variable &values, const int format = NC_NETCDF4) const
  {
    return write({{"x", {"x"}, four_lines}, {"y", {"y"}, four_lines}, values}, format);
  }

  static void define(const int file, const Variable &variable)
  {
    std::vector<int> dimensions;
    for (const std::string &name : variable.dimensions)
      if (nc_inq_dimid(file, name.c_str(), &dimensions.emplace_back()) != NC_NOERR)
        nc_def_dim(file, name.c_str(), name == "time" ? 2 : (name == "level" ? 1 : 4),
                   &dimensions.back());
    int id = 0;
    nc_def_var(file, variable.name.c_str(), variable.type, static_cast<int>(dimensions.size()),
               dimensions.data(), &id);
    for (const auto &[name, numbers] : variable.numbers)
      nc_put_att_double(file, id, name.c_str(),
                        name == "_FillValue" || name == "valid_range" ? variable.type : NC_DOUBLE,
                        numbers.size(), numbers.data());
    for (const auto &[name, words] : variable.words)
      nc_put_att_text(file, id, name.c_str(), words.size(), words.data());
  }
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(netcdf_grids, NetcdfFiles)

BOOST_AUTO_TEST_CASE(packed_values_are_unpacked_in_every_format)
{
  for (const int format : {0, NC_64BIT_OFFSET, NC_64BIT_DATA, NC_NETCDF4})
    BOOST_TEST(error_of(on_x_and_y({"value",
                                    {"y", "x"},
                                    by_rows(1. / 16, 5),
                                    NC_SHORT,
                                    {{"scale_factor", {1. / 16}}, {"add_offset", {5}}}},
                                   format)) < 1e-13);
  Vector wrapped = by_rows(1. / 16);
  for (double &value : wrapped)
    value -= value > 127 ? 256 : 0;
  BOOST_TEST(error_of(on_x_and_y({"value",
                                  {"y", "x"},
                                  wrapped,
                                  NC_BYTE,
                                  {{"scale_factor", {1. / 16}}},
                                  {{"_Unsigned", "true"}}},
                                 0)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_third_axis_gives_layers_in_any_place)
{
  Vector values;
  for (const double y : four_lines)
    for (const double value : on_grid(four_lines, four_lines,
                                      [&](const double z, const double x) {
                                        return tests::slanted({x, y}) + 100 * z;
                                      }))
      values.push_back(value);
  const space::VolumeField field(
      "k",
      write({{"x", {"x"}, four_lines},
             {"y", {"y"}, four_lines},
             {"depth", {"depth"}, four_lines, NC_DOUBLE, {}, {{"axis", "Z"}}},
             {"k", {"y", "depth", "x"}, values}}),
      false, {{0, 0, 0}, {1, 1, 1}});
  BOOST_TEST(std::abs(field.value_at({0.3, 0.9, 0.6}) - tests::slanted({0.3, 0.9}) - 60) < 1e-11);
}

BOOST_AUTO_TEST_CASE(dimensions_go_by_their_names_in_any_order_and_direction)
{
  const Vector falling(four_lines.rbegin(), four_lines.rend());
  const Vector by_columns = on_grid(four_lines, falling,
                                    [](const double x, const double y) {
                                      return tests::slanted({x, y});
                                    });
  using Words = std::map<std::string, std::string>;
  for (const auto &[x, y, of_x, of_y] :
       {std::tuple<std::string, std::string, Words, Words>("x", "y", {}, {}),
        {"lon", "lat", {}, {}},
        {"i", "j", {{"axis", "X"}}, {{"standard_name", "projection_y_coordinate"}}},
        {"a", "b", {{"units", "degrees_east"}}, {{"units", "degrees_north"}}}})
    BOOST_TEST(error_of(write({{y, {y}, falling, NC_FLOAT, {}, of_y},
                               {x, {x}, four_lines, NC_DOUBLE, {}, of_x},
                               {"value", {x, "level", y}, by_columns}})) < 1e-13,
               x);
}

BOOST_AUTO_TEST_CASE(coordinates_of_two_dimensions_may_have_them_in_another_order)
{
  const Vector first = on_grid(four_lines, four_lines, [](const double a, double) { return a; });
  const Vector second = on_grid(four_lines, four_lines, [](double, const double b) { return b; });
  for (const Variable &x : {Variable{"lon", {"i", "j"}, first}, {"lon", {"j", "i"}, second}})
    for (const Variable &y : {Variable{"lat", {"i", "j"}, second}, {"lat", {"j", "i"}, first}})
      BOOST_TEST(error_of(write({x, y, {"k", {"j", "i"}, by_rows()}})) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_square_grid_in_plain_hdf5_may_be_packed)
{
  const std::string file = made(
      [](const std::string &name)
      {
        const double scale = 0.25;
        tests::write_plain_hdf5(name, four_lines, four_lines, by_rows(scale));
        const hid_t plain = H5Fopen(name.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
        const hid_t attribute =
            H5Acreate_by_name(plain, "value", "scale_factor", H5T_NATIVE_DOUBLE,
                              H5Screate(H5S_SCALAR), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        H5Awrite(attribute, H5T_NATIVE_DOUBLE, &scale);
        H5Aclose(attribute);
        H5Fclose(plain);
      });
  BOOST_TEST(error_of(file) < 1e-13);
}

BOOST_AUTO_TEST_CASE(every_kind_of_gap_is_refused_inside_and_harmless_outside)
{
  using Numbers = std::map<std::string, Vector>;
  for (const auto &[mark, numbers] : {std::pair<double, Numbers>(-999, {{"_FillValue", {-999}}}),
                                      {1e20, {{"missing_value", {-1, 1e20}}}},
                                      {NC_FILL_FLOAT, {}},
                                      {NAN, {}},
                                      {500, {{"valid_range", {0, 100}}}},
                                      {-5, {{"valid_min", {0}}}}})
  {
    Vector values = by_rows();
    values[4 + 3] = mark;
    const std::string file = on_x_and_y({"value", {"y", "x"}, values, NC_FLOAT, numbers});
    check_refused(file, "the value at (1, 0.25) is missing");
    set_up(file, {{"Domain/Box", "0,0; 0.5,1"}});
    const internal::GriddedField field("k", file, team);
    for (const internal::Point &point : {internal::Point{0.5, 0.25}, {0.45, 0.3}, {0.1, 0.9}})
      BOOST_TEST(std::abs(field.value(point) - tests::slanted(point)) < 1e-13, mark);
  }
}

BOOST_AUTO_TEST_CASE(what_is_left_open_is_refused_until_it_is_chosen)
{
  Vector two_times(16, 1.);
  for (const double value : by_rows())
    two_times.push_back(value);
  const std::string file = write({{"r", {"r"}, four_lines},
                                  {"z", {"z"}, four_lines},
                                  {"flow", {"z", "r"}, Vector(16, 0.)},
                                  {"head", {"time", "z", "r"}, two_times}});
  check_refused(file, "'flow', 'head'; choose one");
  check_refused(file + " | value = head", "FILE | x = r | y = z");
  const std::string chosen = file + " | value = head | x = r | y = z";
  for (const char *time : {"", " | time = 2"})
    check_refused(chosen + time, "2 of 'time'; choose one by its index, from 0 to 1");
  BOOST_TEST(error_of(chosen + " | time = 1") < 1e-13);
}

BOOST_AUTO_TEST_CASE(the_only_data_or_the_fields_own_name_need_no_choice)
{
  const Variable x = {"x", {"x"}, four_lines, NC_DOUBLE, {}, {{"bounds", "x_bounds"}}};
  const Variable y = {"y", {"y"}, four_lines};
  const Variable bounds = {"x_bounds", {"x", "time"}, Vector(8, 0.)};
  BOOST_TEST(error_of(write({x, y, bounds, {"head", {"y", "x"}, by_rows()}})) < 1e-13);
  BOOST_TEST(error_of(write({x, y, {"head", {"y", "x"}, {}}, {"k", {"y", "x"}, by_rows()}})) <
             1e-13);
}

BOOST_AUTO_TEST_CASE(a_file_that_is_cut_short_is_refused)
{
  for (const int format : {0, NC_64BIT_OFFSET, NC_64BIT_DATA, NC_NETCDF4})
  {
    on_x_and_y({"value", {"y", "x"}, by_rows(), NC_DOUBLE, {}, {{"units", "m/s"}}}, format);
    check_refused(
        made([](const std::string &name)
             { std::filesystem::resize_file(name, std::filesystem::file_size(name) - 1); }),
        "cut short");
  }
}

BOOST_AUTO_TEST_SUITE_END()
