// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/revolution.h>

#include <cmath>

namespace PDDSparse::internal
{
std::unique_ptr<Domain> revolved(const Domain &domain, const std::string &key)
{
  PDDSPARSE_ASSERT(!domain.has_zones() && !domain.has_flux_walls());
  std::vector<Arc> arcs;
  for (const Arc &arc : domain.arcs())
  {
    if (arc.end()[0] < -domain.tolerance())
      throw InputError(key + ": the domain crosses the axis, at " + point_text(arc.end()) +
                       "; with Coordinates = axisymmetric give only the half in which x >= 0");
    const bool is_axis = arc.box().upper[0] <= domain.tolerance();
    arcs.push_back(is_axis ? Arc({arc.start(), arc.end()}, Arc::axis_id) : arc);
  }
  return std::make_unique<Domain>(arcs, domain.bounding_box(), Domain::Interior{true});
}
} // namespace PDDSparse::internal
