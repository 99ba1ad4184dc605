// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "../support.h"

#include <hdf5.h>

#include <fstream>

namespace PDDSparse::tests
{
/// It tells x from y, and up from down.
inline double slanted(const internal::Point &point)
{
  return 2 + point[0] + 10 * point[1] + point[0] * point[1];
}

/// The datasets x, y and value, whose rows run along x. With z it has a layer for each.
inline void write_plain_hdf5(const std::string &name, const internal::Vector &x,
                             const internal::Vector &y, const internal::Vector &values,
                             const internal::Vector &z = {})
{
  const hid_t file = H5Fcreate(name.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const auto add =
      [&](const char *dataset, const std::vector<hsize_t> &shape, const internal::Vector &numbers)
  {
    const hid_t space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
    const hid_t set =
        H5Dcreate2(file, dataset, H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers.data());
    H5Dclose(set);
    H5Sclose(space);
  };
  add("x", {x.size()}, x);
  add("y", {y.size()}, y);
  if (z.empty())
    add("value", {y.size(), x.size()}, values);
  else
  {
    add("z", {z.size()}, z);
    add("value", {z.size(), y.size(), x.size()}, values);
  }
  H5Fclose(file);
}

struct GridFiles : Folder
{
  std::string made(const std::function<void(const std::string &)> &make) const
  {
    const std::string file = path / "grid";
    team.collectively([] {});
    team.collectively([&] { team.rank() == 0 ? make(file) : void(); });
    return file;
  }

  std::string with_text(const std::string &contents) const
  {
    return made([&](const std::string &file)
                { std::ofstream(file, std::ios::binary) << contents; });
  }

  /// As the field k, against `slanted` of the place from `origin`.
  double error_of(const std::string &typed, const internal::Point &origin = {0, 0}) const
  {
    const internal::GriddedField field("k", typed, team);
    double largest = 0;
    for (const internal::Point &point : {internal::Point{0, 0}, {0.3, 0.9}, {1, 0.1}, {1, 1}})
      largest = std::max(largest,
                         std::abs(field.value(internal::moved(origin, 1, point)) - slanted(point)));
    return largest;
  }

  static void set_up(const std::string &typed, const Keys &keys = {})
  {
    const Setting setting(settings_of(
        keys, settings_of({{"Problem/Fields", "k: " + typed}, {"Problem/Source", "k"}})));
  }

  static void check_refused(const std::string &typed, const std::string &words,
                            const Keys &keys = {})
  {
    for (const std::string &part : {"Problem/Fields: k: " + typed, words})
      check_throws([&] { set_up(typed, keys); }, part);
  }
};
} // namespace PDDSparse::tests
