// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
Vector trace_from_knots(const Skeleton &skeleton, const Subdomains &subdomains,
                        const std::size_t square, const Vector &knot_values, const bool with_data)
{
  PDDSPARSE_ASSERT(&skeleton.partition() == &subdomains.partition() && square < subdomains.size());
  const PatchStencils stencils =
      skeleton.stencils({skeleton.partition().squares()[square], {1, 1}});
  const Vector at_columns = gathered(knot_values, stencils.columns);
  Vector values;
  for (const TraceNode &node : subdomains.trace(square))
    values.push_back(!node.known ? stencils.interpolation(node.at).times(at_columns)
                                 : (with_data ? *node.known : 0));
  return values;
}

Solution solve_squares(const Skeleton &skeleton,
                       const std::shared_ptr<const Subdomains> &subdomains,
                       const Vector &knot_values)
{
  return {subdomains,
          [&](const std::size_t square)
          { return trace_from_knots(skeleton, *subdomains, square, knot_values, true); },
          subdomains->size()};
}

Matrix trace_to_knots(const Skeleton &skeleton, const Subdomains &subdomains, const Patch &patch,
                      const Places places)
{
  PDDSPARSE_ASSERT(&skeleton.partition() == &subdomains.partition());
  const int axis = patch.n_squares[1] == 2 ? 0 : 1;
  const int square = skeleton.square_of(patch.first_knot);
  Vector fractions;
  for (int knot = patch.first_knot; knot < patch.first_knot + patch.n_knots; ++knot)
    fractions.push_back(
        (places == Places::starts ? skeleton.start(knot) : skeleton.grid_position(knot))[axis] -
        skeleton.partition().squares()[square][axis]);
  return subdomains[square].trace_interpolation(axis, fractions);
}

Vector values_at_knots(const Skeleton &skeleton, const Solution &solution, const Places places)
{
  PDDSPARSE_ASSERT(&skeleton.partition() == &solution.partition());
  Vector values(skeleton.n_owned());
  skeleton.partition().team().for_each(
      skeleton.patches().size() + 1,
      [&](const std::size_t i)
      {
        if (i < skeleton.patches().size())
        {
          const Patch &patch = skeleton.patches()[i];
          const Vector own =
              product(trace_to_knots(skeleton, solution.subdomains(), patch, places),
                      solution.trace(skeleton.square_of(patch.first_knot)), Transpose::first);
          std::copy(own.begin(), own.end(), values.begin() + patch.first_knot);
          return;
        }
        for (int knot = 0; knot < skeleton.n_owned(); ++knot)
          if (skeleton.is_on_boundary(knot))
            values[knot] =
                solution.subdomains().problem().load().boundary_value(skeleton.position(knot));
      });
  return values;
}
} // namespace PDDSparse::internal
