// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
Vector perimeter_values(const Skeleton &skeleton, const Subdomains &subdomains, const int square,
                        const Vector &knot_values, const bool with_boundary_values)
{
  const Square &place = skeleton.partition().squares()[square];
  const Perimeter perimeter = subdomains.perimeter(square);
  Vector values(perimeter.size(), 0.);
  for (int side = 0; side < n_sides; ++side)
  {
    const Stencil stencil = skeleton.stencil(place, {1, 1}, side);
    const int strip = place[stencil.axis];
    Vector on_side;
    if (!stencil.is_boundary)
      on_side = product(
          skeleton.interpolation(stencil, strip, subdomains.mesh().nodes(stencil.axis, strip)),
          gathered(knot_values, skeleton.knots(stencil)));
    else if (with_boundary_values)
      on_side = subdomains.boundary_values(square, side);
    const std::vector<int> indices = perimeter.indices_on(side);
    for (std::size_t k = 0; k < on_side.size(); ++k)
      values[indices[k]] = on_side[k];
  }
  return values;
}

Solution solve_squares(const Skeleton &skeleton, const Subdomains &subdomains,
                       const Vector &knot_values)
{
  Solution solution{subdomains.mesh(), subdomains.partition(),
                    std::vector<Matrix>(subdomains.size())};
  skeleton.partition().team().for_each(
      subdomains.size(),
      [&](const std::size_t i)
      {
        const auto square = static_cast<int>(i);
        solution.nodal_values[i] = subdomains.solve(
            square, perimeter_values(skeleton, subdomains, square, knot_values, true));
      });
  return solution;
}

Vector values_at_knots(const Skeleton &skeleton, const Solution &solution)
{
  Vector values(skeleton.n_owned());
  skeleton.partition().team().on_threads(values.size(),
                                         [&](const std::size_t i)
                                         {
                                           const auto knot = static_cast<int>(i);
                                           values[i] = solution.value(skeleton.square_of(knot),
                                                                      skeleton.position(knot));
                                         });
  return values;
}
} // namespace PDDSparse::internal
