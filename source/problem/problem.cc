// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/problem/problem.h>

namespace PDDSparse::internal
{
namespace
{
/// Throws InputError unless they cover the domain.
GriddedData covering(GriddedData grids, const Domain &domain)
{
  for (const auto &entry : grids)
    entry.second->check_covers(domain.extent());
  return grids;
}
} // namespace

Problem::Problem(const Settings::Problem &settings, const Scope &scope, const Domain &domain,
                 const double tolerance, GivenFields given, std::shared_ptr<const Equation> known,
                 const std::vector<Point> &probes)
  : fields(std::move(given)), grids(covering(scope.gridded_data, domain)), steps(scope.cell_fields),
    left_side(known ? std::move(known)
                    : std::make_shared<const Equation>(settings, scope, domain, fields)),
    right_side(settings, scope, *left_side, tolerance, fields, probes)
{
  PDDSPARSE_ASSERT(&left_side->domain() == &domain);
}

void Problem::fetch_band(const Team &team, const int axis, const int n) const
{
  PDDSPARSE_ASSERT(is_index(axis, 2) && n > 0);
  const auto [first, end] = team.share_of(n);
  const Box &box = domain().bounding_box();
  Box band = box;
  band.lower[axis] = box.at(axis, static_cast<double>(first) / n);
  band.upper[axis] = box.at(axis, static_cast<double>(end) / n);
  fetch(team, std::vector<Box>(end > first ? 1 : 0, band));
}

SymmetricTensor Problem::diffusion_near(const Team &team, const Point &point) const
{
  fetch(team, {{point, point}});
  return equation().diffusion(domain().pulled_inside(point));
}
} // namespace PDDSparse::internal
