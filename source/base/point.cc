// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/point.h>
#include <pddsparse/base/text.h>

#include <iomanip>

namespace PDDSparse::internal
{
std::string point_text(const Point &point)
{
  // Map coordinates are large, and their metres and centimetres tell places apart.
  const double size = std::max(std::abs(point[0]), std::abs(point[1]));
  return text(std::setprecision(size >= 1e5 && size < 1e9 ? 10 : 7), "(", point[0], ", ", point[1],
              ")");
}
} // namespace PDDSparse::internal
