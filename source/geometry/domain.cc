// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/rectangle.h>

namespace PDDSparse::internal
{
std::unique_ptr<Domain> make_domain(const Settings::Domain &settings)
{
  const std::vector<Settings::Coordinates> &box = settings.box;
  return std::make_unique<Rectangle>(Box{{box[0][0], box[0][1]}, {box[1][0], box[1][1]}});
}
} // namespace PDDSparse::internal
