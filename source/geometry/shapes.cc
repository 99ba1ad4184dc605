// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/shapes.h>

namespace PDDSparse::internal
{
std::unique_ptr<Domain> make_rectangle(const Box &box)
{
  const Point lower_right = {box.upper[0], box.lower[1]};
  const Point upper_left = {box.lower[0], box.upper[1]};
  const std::vector<Arc> sides = {{{upper_left, box.lower}, 0},
                                  {{lower_right, box.upper}, 1},
                                  {{box.lower, lower_right}, 2},
                                  {{box.upper, upper_left}, 3}};
  return std::make_unique<Domain>(sides, box, true);
}

std::unique_ptr<Domain> make_from_arcs(const std::string &key, const std::vector<Arc> &arcs)
{
  if (arcs.empty())
    throw InputError(key + ": the domain is empty");
  Box box = {arcs[0].start(), arcs[0].start()};
  for (const Arc &arc : arcs)
    for (const Arc &part : arc.monotone_parts())
      box = box.including(part.end());
  const double least = std::min(box.width(0), box.width(1));
  if (least < 1e-50 || box.diameter() > 1e50 || least < 1e-9 * distance(box.lower, {0, 0}))
    throw InputError(key + ": the domain's widths must lie between 1e-50 and 1e50, and be at least "
                           "1e-9 of its coordinates");
  try
  {
    return std::make_unique<Domain>(arcs, box);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(key + ": " + error.what());
  }
}
} // namespace PDDSparse::internal
