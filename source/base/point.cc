// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/point.h>
#include <pddsparse/base/text.h>

#include <iomanip>

namespace PDDSparse::internal
{
std::string point_text(const Point &point)
{
  return text(std::setprecision(7), "(", point[0], ", ", point[1], ")");
}
} // namespace PDDSparse::internal
