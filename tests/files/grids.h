// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "../support.h"

#include <fstream>

namespace PDDSparse::tests
{
/// It tells x from y, and up from down.
inline double slanted(const internal::Point &point)
{
  return 2 + point[0] + 10 * point[1] + point[0] * point[1];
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
