// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/tensor.h>
#include <pddsparse/base/text.h>
#include <pddsparse/solid/singularities.h>

namespace PDDSparse::internal::space
{
namespace
{
constexpr int n_tried_exponents = 200;
constexpr double least_exponent = 0.005;
/// Of the tolerance.
constexpr double least_jump = 0.1;
/// A jump is still this share of itself so many times further from its edge; a steep rise is less.
constexpr double share_of_true_jump = 0.9;
constexpr double reach_of_jump_test = 1e3;
/// Of the usual radius, for a probe that is closer.
constexpr double least_radius_share = 1e-3;

/// Round an edge, in order.
constexpr std::array<std::array<double, 2>, 4> quadrant_senses = {
    {{1, 1}, {-1, 1}, {-1, -1}, {1, -1}}};

Point3 in_quadrant(Point3 point, const int axis, const int quadrant, const double step)
{
  for (int k = 0; k < 2; ++k)
    point[(axis + 1 + k) % 3] += step * quadrant_senses[quadrant % 4][k];
  return point;
}

/// Between two quadrants that are neighbours, if the second is outside.
std::optional<WallPoint> wall_between(const Model &model, const Point3 &point, const int axis,
                                      const int own, const int other, const double step)
{
  const Point3 inside = in_quadrant(point, axis, own, step);
  const Point3 outside = in_quadrant(point, axis, other, step);
  if (!model.body.holds(inside) || model.body.holds(outside))
    return std::nullopt;
  WallPoint wall{inside, {}, 0, false, 0};
  for (int k = 0; k < 3; ++k)
    if (inside[k] != outside[k])
      std::tie(wall.at[k], wall.normal[k]) = std::pair(point[k], outside[k] > inside[k] ? 1 : -1);
  wall.id = model.body.wall_id(wall.at, moved(Point3{}, step, wall.normal));
  wall.is_flux = wall.value_of(model.walls(wall.id).is_flux, 0, 0) != 0;
  return wall;
}

/// A quadrant in the coordinates in which its diffusion across the edge is isotropic.
struct Wedge
{
  double angle;
  double conductivity;
  /// By how much those stretch its last side more than its first.
  double stretch;
};

/// Takes u and the flow across the rays from the first side of the wedges to the last.
Point carried_round(const std::vector<Wedge> &wedges, const double exponent, Point state)
{
  for (const Wedge &wedge : wedges)
  {
    const double growth = std::pow(wedge.stretch, exponent);
    const double cosine = growth * std::cos(exponent * wedge.angle);
    const double sine = growth * std::sin(exponent * wedge.angle);
    state = {cosine * state[0] + sine * state[1] / wedge.conductivity,
             cosine * state[1] - sine * state[0] * wedge.conductivity};
  }
  return state;
}

double first_root(const std::function<double(double)> &function)
{
  const bool is_positive = function(least_exponent) > 0;
  for (int k = 1; k < n_tried_exponents; ++k)
    if ((function(std::pow(least_exponent, 1 - 1. * k / n_tried_exponents)) > 0) != is_positive)
      return std::pow(least_exponent, 1 - (k - 1.) / n_tried_exponents);
  return 1;
}
} // namespace

double exponent_at_edge(const Survey &survey, const Point3 &point, const int axis)
{
  const Model &model = survey.model;
  const double step = model.body.nudge;
  const auto wedge_of = [&](const int quadrant)
  {
    const Point3 inside = in_quadrant(point, axis, quadrant, step);
    const Symmetric diffusion = model.media[model.body.material_at(inside)].diffusion_at(
        inside, survey.times[0], survey.level);
    const double first = diffusion((axis + 1) % 3, (axis + 1) % 3);
    const double second = diffusion((axis + 2) % 3, (axis + 2) % 3);
    const double cosine = (quadrant % 2 == 0 ? -1 : 1) * diffusion((axis + 1) % 3, (axis + 2) % 3) /
                          std::sqrt(first * second);
    return Wedge{std::acos(cosine), std::sqrt(first * second * (1 - cosine * cosine)),
                 std::sqrt(quadrant % 2 == 0 ? first / second : second / first)};
  };

  double exponent = 1;
  std::vector<Wedge> wedges;
  for (int first = 0; first < 4; ++first)
    if (const std::optional<WallPoint> start =
            wall_between(model, point, axis, first, first + 3, step))
    {
      std::optional<WallPoint> end;
      wedges.clear();
      for (int quadrant = first; !end; ++quadrant)
      {
        wedges.push_back(wedge_of(quadrant));
        end = wall_between(model, point, axis, quadrant, quadrant + 1, step);
      }
      exponent = std::min(exponent, first_root(
                                        [&](const double s)
                                        {
                                          return carried_round(
                                              wedges, s,
                                              start->is_flux ? Point{1, 0}
                                                             : Point{0, 1})[end->is_flux ? 1 : 0];
                                        }));
    }
  if (!wedges.empty() || !model.body.holds(in_quadrant(point, axis, 0, step)))
    return exponent;
  for (int quadrant = 0; quadrant < 4; ++quadrant)
    wedges.push_back(wedge_of(quadrant));
  return first_root(
      [&](const double s) {
        return carried_round(wedges, s, {1, 0})[0] + carried_round(wedges, s, {0, 1})[1] - 2;
      });
}

Exclusions::Exclusions(const Survey &survey, const double tolerance,
                       const std::vector<Point3> &probes)
{
  const Box3 &box = survey.model.body.box;
  for (int axis = 0; axis < 3; ++axis)
    add_jumps(survey, tolerance, axis);
  if (!spots.empty())
    warning =
        "Boundary values jump at " + point_text(spots[0].centre()) + " and along that edge" +
        (spots.size() > 1 ? ", and elsewhere" : "") +
        "; within a hundredth of the domain's width of a jump, the tolerance holds only at probes";
  for (const Wells::Well &well : survey.model.wells.all())
    spots.push_back({well.at, well.at});

  const double usual = radius =
      radius_per_width * std::max({box.width(0), box.width(1), box.width(2)});
  for (const Point3 &probe : probes)
    for (const Box3 &spot : spots)
      radius = std::min(radius, std::max(distance(spot, probe), least_radius_share * usual));
}

void Exclusions::add_jumps(const Survey &survey, const double tolerance, const int axis)
{
  const Model &model = survey.model;
  const auto jump_at = [&](const Point3 &point, const double step, const double time)
  {
    Interval range = {HUGE_VAL, -HUGE_VAL};
    for (int quadrant = 0; quadrant < 4; ++quadrant)
      for (const int other : {quadrant + 1, quadrant + 3})
        if (const std::optional<WallPoint> wall =
                wall_between(model, point, axis, quadrant, other, step);
            wall && !wall->is_flux)
        {
          const double value = wall->value_of(model.walls(wall->id).values, time, 0);
          range = {std::min(range.from, value), std::max(range.to, value)};
        }
    return range.to - range.from;
  };

  const std::array<Vector, 3> planes = {model.layout.planes_and_lines(0),
                                        model.layout.planes_and_lines(1),
                                        model.layout.planes_and_lines(2)};
  const Index3 n = {static_cast<int>(planes[0].size()), static_cast<int>(planes[1].size()),
                    static_cast<int>(planes[2].size())};
  for_each_index(
      {}, shifted(n, axis, -1),
      [&](const Index3 &index)
      {
        Box3 edge{};
        for (int k = 0; k < 3; ++k)
          std::tie(edge.lower[k], edge.upper[k]) =
              std::pair(planes[k][index[k]], planes[k][index[k] + (k == axis ? 1 : 0)]);
        for (const double share : {0.13, 0.47, 0.81})
          for (const double time : survey.times)
            if (const double jump = jump_at(edge.at({share, share, share}), model.body.nudge, time);
                jump > least_jump * tolerance &&
                jump > share_of_true_jump * jump_at(edge.at({share, share, share}),
                                                    reach_of_jump_test * model.body.nudge, time))
              return spots.push_back(edge);
      });
}

Exclusions Exclusions::near(const Box3 &box) const
{
  Exclusions result = *this;
  const auto is_far = [&](const Box3 &spot)
  { return distance(box, spot.clamped(box.centre())) >= radius; };
  result.spots.erase(std::remove_if(result.spots.begin(), result.spots.end(), is_far),
                     result.spots.end());
  return result;
}

bool Exclusions::excludes(const Point3 &point) const
{
  return std::any_of(spots.begin(), spots.end(),
                     [&](const Box3 &spot) { return distance(spot, point) < radius; });
}

double Exclusions::weight(const Point3 &point, const double width) const
{
  double share = 1;
  for (const Box3 &spot : spots)
    share = std::min(share, std::max(distance(spot, point), width) / radius);
  return share * share;
}
} // namespace PDDSparse::internal::space
