// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/subdomain/subdomain.h>

namespace PDDSparse::internal
{
void Integrals::add(const Domain &domain, const std::vector<Point> &points, const Vector &weights,
                    const Coefficients &terms, const std::array<Vector, 3> &v)
{
  PDDSPARSE_ASSERT(weights.size() == points.size() && terms.reaction.size() == points.size() &&
                   v[0].size() == points.size());
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    const Point gradient = {v[1][q], v[2][q]};
    const double measure = weights[q] * domain.measure_at(points[q]);
    of_one += measure;
    of_v += measure * v[0][q];
    of_reaction += weights[q] * terms.reaction[q];
    energy += weights[q] * dot(gradient, terms.diffusion_at(q).times(gradient));
    absorbed += weights[q] * (dot({terms.drift[0][q], terms.drift[1][q]}, gradient) +
                              terms.reaction[q] * v[0][q]);
  }
}
} // namespace PDDSparse::internal
