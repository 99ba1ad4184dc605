// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/evolution/sampled_law.h>
#include <pddsparse/problem/jumps.h>

#include <cfloat>

namespace PDDSparse::internal
{
namespace
{
constexpr int n_sampled_times = 4096;

/// Of the largest sample.
constexpr double least_sampled_jump = 1e-7;
constexpr int n_times_of_polynomial = 5;
/// Of the range of its values. A step's own estimate sees a misfit below this.
constexpr double surprising_misfit = 0.2;

} // namespace

SampledLaw::SampledLaw(std::function<Vector(double)> at_points, const double end)
  : at_points(std::move(at_points)), end(end)
{
  for (int k = 0; k < n_sampled_times; ++k)
    samples.push_back(value_at(end * (k + 0.5) / n_sampled_times));
}

double SampledLaw::value_at(const double time) const
{
  const Vector values = at_points(time);
  double sum = 0;
  // A function of one wall or material need not be defined elsewhere.
  for (int k = 0; k < static_cast<int>(values.size()); ++k)
    if (std::isfinite(values[k]))
      sum += (0.5 + spread(k, M_E)) * values[k] / n_sampled_points;
  return sum;
}

std::vector<Interval> SampledLaw::switches() const
{
  std::vector<Interval> found;
  for (const double fraction : find_jumps([&](const double at) { return value_at(at * end); },
                                          samples, least_sampled_jump * largest_magnitude(samples)))
  {
    Interval span = {end * std::max(0., fraction - jump_width),
                     end * std::min(1., fraction + jump_width)};
    const auto gap = [&](const double a, const double b)
    { return std::abs(value_at(a) - value_at(b)); };
    while (span.to - span.from > 4 * DBL_EPSILON * end)
    {
      const double middle = (span.from + span.to) / 2;
      (gap(span.from, middle) > gap(middle, span.to) ? span.to : span.from) = middle;
    }
    found.push_back(span);
  }
  return found;
}

bool SampledLaw::is_followed(const Interval &span, const double least) const
{
  Vector fractions;
  Vector misfits;
  for (auto k = static_cast<int>(span.from / end * n_sampled_times); k < n_sampled_times; ++k)
    if (const double time = end * (k + 0.5) / n_sampled_times; time >= span.to)
      break;
    else if (time > span.from)
    {
      fractions.push_back((time - span.from) / (span.to - span.from));
      misfits.push_back(samples[k]);
    }
  if (misfits.size() <= 1)
    return true;
  const Vector &nodes = gauss_rule(n_times_of_polynomial).points;
  Vector values;
  for (const double node : nodes)
    values.push_back(value_at(span.from + node * (span.to - span.from)));
  add(-1, product(LagrangeBasis(nodes).values(fractions), values), misfits);
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  return largest_magnitude(misfits) <= std::max(least, surprising_misfit * (*highest - *lowest));
}
} // namespace PDDSparse::internal
