// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/geometry/arc.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// Each search ends at rounding well within these. Halving gains a bit a step, and the others more.
constexpr int n_bisections = 50;
constexpr int most_newton_steps = 60;
constexpr int most_secant_steps = 30;

/// A coordinate whose speed changes by less than this share of the chord turns only by rounding.
constexpr double least_turn = 1e-10;
/// In the parameter. A shorter part would have no direction but rounding's.
constexpr double shortest_part = 1e-6;
// The searches for a parameter end at these steps: a few roundings of the quantity that each tests.
constexpr double least_bracket = 1e-15;
constexpr double least_newton_step = 1e-14;
constexpr double least_secant_step = 1e-13;

struct Fit
{
  Vector nodes;
  Factorisation powers;
};

const Fit &fit_of(const int degree)
{
  PDDSPARSE_ASSERT(degree >= 1 && degree <= most_arc_degree);
  static const std::vector<Fit> fits = []
  {
    std::vector<Fit> all;
    for (int d = 1; d <= most_arc_degree; ++d)
      all.push_back(
          {finite_element_nodes(d), Factorisation(centred_powers(finite_element_nodes(d), d))});
    return all;
  }();
  return fits[degree - 1];
}
} // namespace

const std::vector<double> &arc_nodes(const int degree)
{
  return fit_of(degree).nodes;
}

Arc::Arc(const std::vector<Point> &points, const int id) : powers(points.size()), boundary_id(id)
{
  PDDSPARSE_ASSERT(points.size() >= 2 && points.size() <= most_arc_degree + 1);
  ends = {points.front(), points.back()};
  // Relative to the start, so that a coordinate that does not change stays exact.
  for (int axis = 0; axis < 2; ++axis)
  {
    Vector values;
    for (const Point &point : points)
      values.push_back(point[axis] - start()[axis]);
    values = is_straight() ? Vector(2, values[1] / 2)
                           : fit_of(static_cast<int>(points.size()) - 1).powers.solve(values);
    for (std::size_t k = 0; k < values.size(); ++k)
      powers[k][axis] = values[k];
  }
}

Point Arc::at(const double t) const
{
  if (t == 0 || t == 1)
    return ends[t == 0 ? 0 : 1];
  Point sum = {0, 0};
  for (auto power = powers.rbegin(); power != powers.rend(); ++power)
    sum = moved(*power, 2 * t - 1, sum);
  return moved(start(), 1, sum);
}

Point Arc::velocity(const double t) const
{
  Point sum = {0, 0};
  for (std::size_t k = powers.size() - 1; k > 0; --k)
    sum = moved(moved({0, 0}, 2. * static_cast<double>(k), powers[k]), 2 * t - 1, sum);
  return sum;
}

Point Arc::normal(const double t) const
{
  const Point along = velocity(t);
  const double speed = std::hypot(along[0], along[1]);
  return {along[1] / speed, -along[0] / speed};
}

std::vector<Arc> Arc::monotone_parts() const
{
  if (is_straight())
    return {*this};
  constexpr int n_samples = 16;
  Vector turns;
  for (int axis = 0; axis < 2; ++axis)
    for (int i = 0; i < n_samples; ++i)
    {
      double low = static_cast<double>(i) / n_samples;
      double high = (i + 1.) / n_samples;
      const bool rises = velocity(low)[axis] > 0;
      if (rises == (velocity(high)[axis] > 0) ||
          std::abs(velocity(low)[axis] - velocity(high)[axis]) < least_turn * chord())
        continue;
      for (int step = 0; step < n_bisections; ++step)
        ((velocity((low + high) / 2)[axis] > 0) == rises ? low : high) = (low + high) / 2;
      turns.push_back(low);
    }
  std::sort(turns.begin(), turns.end());
  return cut_at(turns);
}

std::vector<Arc> Arc::cut_at(const std::vector<double> &parameters) const
{
  PDDSPARSE_ASSERT(std::is_sorted(parameters.begin(), parameters.end()));
  Vector turns = {0};
  for (const double t : parameters)
    if (t > turns.back() + shortest_part && t < 1 - shortest_part)
      turns.push_back(t);
  turns.push_back(1);
  if (turns.size() == 2)
    return {*this};
  std::vector<Arc> parts;
  for (std::size_t k = 0; k + 1 < turns.size(); ++k)
    parts.push_back(part(turns[k], turns[k + 1]));
  return parts;
}

Arc Arc::part(const double from, const double to) const
{
  PDDSPARSE_ASSERT(from < to);
  std::vector<Point> points;
  for (const double node : arc_nodes(static_cast<int>(powers.size()) - 1))
    points.push_back(at(from + node * (to - from)));
  points.back() = at(to);
  Arc result(points, id());
  result.is_flux = is_flux;
  result.zone = zone;
  result.zone_beyond = zone_beyond;
  return result;
}

double Arc::parameter_at(const int axis, const double coordinate) const
{
  PDDSPARSE_DEBUG_ASSERT(is_index(axis, 2));
  const double span = end()[axis] - start()[axis];
  double t = span == 0 ? 0 : std::clamp((coordinate - start()[axis]) / span, 0., 1.);
  if (is_straight() || t == 0 || t == 1)
    return t;
  // Newton's method, kept in a bracket.
  double low = 0;
  double high = 1;
  for (int step = 0; step < most_newton_steps && high - low > least_bracket; ++step)
  {
    const double excess = at(t)[axis] - coordinate;
    (excess * span > 0 ? high : low) = t;
    const double next = t - excess / velocity(t)[axis];
    if (std::abs(next - t) < least_newton_step)
      return std::clamp(next, 0., 1.);
    t = next > low && next < high ? next : (low + high) / 2;
  }
  return t;
}

double Arc::closest_parameter(const Point &point) const
{
  if (is_straight())
    return std::clamp(dot(moved(point, -1, start()), velocity(0)) / dot(velocity(0), velocity(0)),
                      0., 1.);
  // The arc turns by a right angle at most, so the distance has one minimum inside, or none.
  const auto slope = [&](const double t) { return dot(moved(at(t), -1, point), velocity(t)); };
  double low = 0;
  double high = 1;
  double at_low = slope(0);
  double at_high = slope(1);
  if (at_low >= 0 || at_high <= 0)
    return distance(point, start()) <= distance(point, end()) ? 0 : 1;
  double t = 0;
  for (int step = 0; step < most_secant_steps; ++step)
  {
    const double next = (low * at_high - high * at_low) / (at_high - at_low);
    if (std::abs(next - std::exchange(t, next)) < least_secant_step)
      break;
    const double here = slope(t);
    // Anderson and Bjorck's rule, so that neither end of the bracket sticks.
    const double kept = 1 - here / (here < 0 ? at_low : at_high);
    (here < 0 ? at_high : at_low) *= kept > 0 ? kept : 0.5;
    (here < 0 ? low : high) = t;
    (here < 0 ? at_low : at_high) = here;
  }
  return t;
}
} // namespace PDDSparse::internal
