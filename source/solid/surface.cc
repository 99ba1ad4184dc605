// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/tensor.h>
#include <pddsparse/solid/surface.h>
#include <pddsparse/solid/symmetric.h>

#include <boost/math/tools/roots.hpp>

namespace PDDSparse::internal::space
{
namespace
{
/// The search ends at the first size of boxes of which it crosses so many.
constexpr std::size_t enough_crossed_boxes = 150;
constexpr std::size_t most_searched_boxes = 20000;
constexpr int most_search_levels = 22;
/// A user's function is looked at everywhere down to this level.
constexpr int blind_levels = 3;
constexpr int samples_of_bounds = 5;
constexpr int newton_steps_to_surface = 8;
/// Of the box, for the change of the normal.
constexpr double step_for_curvature = 1e-5;

Surface::Bounds sampled_bounds(const Datum &level, const Box3 &box)
{
  constexpr int n = samples_of_bounds;
  std::vector<Point3> points;
  for_each_index({}, {n, n, n},
                 [&](const Index3 &i) {
                   points.push_back(box.at({i[0] / (n - 1.), i[1] / (n - 1.), i[2] / (n - 1.)}));
                 });
  const Vector values = level.values({points});
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  Surface::Bounds bounds{{*lowest, *highest}, {}};
  for (int axis = 0; axis < 3; ++axis)
  {
    Range slope = Range::empty();
    double bend = 0;
    for_each_index({}, shifted({n, n, n}, axis, -2),
                   [&](const Index3 &index)
                   {
                     const auto at = [&](const int step) {
                       return values[place_in({n, n, n}, shifted(index, axis, step))];
                     };
                     slope = hull(slope, Range::hull(at(1) - at(0), at(2) - at(1)));
                     bend = std::max(bend, std::abs(at(0) - 2 * at(1) + at(2)));
                   });
    bounds.slopes[axis] = widen(slope, bend) * ((n - 1) / 2.);
    // Four times what a parabola dips between two samples.
    bounds.value = widen(bounds.value, bend / 2);
  }
  return bounds;
}

Point3 corner_of(const Box3 &box, const int corner)
{
  return box.at({1. * (corner & 1), 1. * (corner >> 1 & 1), 1. * (corner >> 2)});
}
} // namespace

Surface::Surface(Datum given, const Box3 &box) : level(std::move(given)), length(box.diameter())
{
  for (int axis = 0; axis < 3 && level.formula; ++axis)
    if (std::optional<Expression> slope = level.formula->derivative(Expression::coordinates[axis]))
      slopes.push_back(std::move(*slope));
  find_points(box);
}

Surface::Bounds Surface::bounds_of(const Datum &level, const Box3 &box)
{
  // Gridded data tell nothing of their slopes.
  if (!level.formula || level.formula->has(expression::Operation::field))
    return sampled_bounds(level, box);
  const Enclosure3 result =
      enclose(level.formula->graph(), level.formula->fields(), arguments_in(box), 1).back();
  return {result.value, result.slopes};
}

Point3 Surface::gradient(const Point3 &point) const
{
  Point3 result{};
  for (int axis = 0; axis < 3; ++axis)
    result[axis] = slopes.empty()
                       ? level.derivatives(axis, {{point}}, length)[0]
                       : slopes[axis].value({point[0], point[1], 0, 0, 0, 0, 0, point[2], 0});
  return result;
}

void Surface::find_points(const Box3 &box)
{
  std::vector<Box3> open = {box};
  for (int depth = 1;
       depth <= most_search_levels && !open.empty() && open.size() < most_searched_boxes &&
       (found.size() < enough_crossed_boxes || depth <= blind_levels);
       ++depth)
  {
    std::vector<Box3> next;
    for (const Box3 &parent : open)
      for (int k = 0; k < 8; ++k)
        if (const Box3 part = parent.half(0, (k & 1) != 0).half(1, (k & 2) != 0).half(2, k >= 4);
            (!level.formula && depth < blind_levels) || zero_in(bounds(part).value))
          next.push_back(part);
    open = std::move(next);
    found.clear();
    for (const Box3 &part : open)
      for (int corner = 0; corner < 8; ++corner)
      {
        const auto at = [&](const double share)
        { return moved(part.centre(), share, moved(corner_of(part, corner), -1, part.centre())); };
        if (!(value(at(0)) * value(at(1)) < 0))
          continue;
        const auto [from, to] = boost::math::tools::bisect(
            [&](const double share) { return value(at(share)); }, 0., 1.,
            [](const double a, const double b) { return b - a < 1e-15; });
        found.push_back(at((from + to) / 2));
        break;
      }
  }
}

double Surface::distance_to(const Point3 &point) const
{
  return std::abs(value(point)) / distance(gradient(point), {});
}

Point3 Surface::projected(Point3 point) const
{
  for (int step = 0; step < newton_steps_to_surface; ++step)
  {
    const Point3 slope = gradient(point);
    point = moved(point, -value(point) / dot(slope, slope), slope);
  }
  return point;
}

double Surface::radius_at(const Point3 &point) const
{
  const Point3 normal = normalised(gradient(point));
  const double step = step_for_curvature * length;
  double turn = 0;
  for (const Point3 &tangent : tangents_to(normal))
    turn = std::max(turn, distance(normal, normalised(gradient(moved(point, step, tangent)))));
  return step / turn;
}
} // namespace PDDSparse::internal::space
