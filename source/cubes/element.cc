// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/cubes/element.h>

namespace PDDSparse::internal::space
{
Vector Element::times(const Form &form, const Vector &dofs) const
{
  PDDSPARSE_ASSERT(form.size() == pieces.size() && has_size(dofs, n_dofs));
  Vector result(n_dofs, 0.);
  for (int piece = 0; piece < static_cast<int>(pieces.size()); ++piece)
  {
    int wanted = 0;
    for (const Term &term : form[piece])
      wanted |= term.trial == 0 ? value : gradient;
    if (wanted == 0)
      continue;
    const Jet trial = at_points(piece, dofs, wanted);
    Jet weighted;
    for (const Term &term : form[piece])
      add_products(1, term.factors, trial[term.trial], weighted[term.test]);
    add_tested(piece, std::move(weighted), result);
  }
  return result;
}

void Element::list_dofs()
{
  for (const NodeGroup &group : knots)
    knot_dofs.insert(knot_dofs.end(), group.dofs.begin(), group.dofs.end());
  for (const NodeGroup &group : held)
    held_dofs.insert(held_dofs.end(), group.dofs.begin(), group.dofs.end());
}

std::vector<Point3> lattice_of(const std::array<Vector, 3> &coordinates)
{
  std::vector<Point3> points;
  points.reserve(coordinates[0].size() * coordinates[1].size() * coordinates[2].size());
  for (const double z : coordinates[2])
    for (const double y : coordinates[1])
      for (const double x : coordinates[0])
        points.push_back({x, y, z});
  return points;
}
} // namespace PDDSparse::internal::space
