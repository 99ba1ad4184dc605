// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/problem/problem.h>
#include <pddsparse/skeleton/skeleton.h>

namespace PDDSparse::internal
{
/// Equations for all owned knots, with u = g filled in for those on the boundary. Collective.
inline Equations boundary_equations(const Problem &problem, const Skeleton &skeleton)
{
  Equations equations{std::vector<SparseRow>(skeleton.n_owned()), Vector(skeleton.n_owned(), 0.)};
  skeleton.partition().team().collectively(
      [&]
      {
        for (int knot = 0; knot < skeleton.n_owned(); ++knot)
          if (skeleton.is_on_boundary(knot))
          {
            equations.rows[knot] = {{knot}, {1}};
            equations.right_hand_side[knot] = problem.boundary_value(skeleton.position(knot));
          }
      });
  return equations;
}
} // namespace PDDSparse::internal
