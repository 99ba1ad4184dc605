// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/point.h>
#include <pddsparse/base/text.h>

#include <iomanip>

namespace PDDSparse::internal
{
template <std::size_t dim>
std::string point_text(const PointIn<dim> &point)
{
  // Map coordinates are large, and their metres and centimetres tell places apart.
  const double size = std::max(std::abs(point[0]), std::abs(point[1]));
  std::vector<std::string> coordinates;
  for (const double coordinate : point)
    coordinates.push_back(text(std::setprecision(size >= 1e5 && size < 1e9 ? 10 : 7), coordinate));
  return "(" + joined(coordinates, ", ") + ")";
}

template std::string point_text(const Point &);
template std::string point_text(const Point3 &);
} // namespace PDDSparse::internal
