// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/solid/wells.h>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the body's diameter.
constexpr double least_distance_to_well = 1e-6;
/// Between two tensors of determinant 1 that count as the same.
constexpr double sameness_of_shapes = 1e-6;
const char *const key_of_wells = "Problem/Point sources";

Point3 diagonal_of(const int octant)
{
  return {(octant & 1) != 0 ? 1. : -1., (octant & 2) != 0 ? 1. : -1., (octant & 4) != 0 ? 1. : -1.};
}

/// In a metric of determinant 1, by the formula of Van Oosterom and Strackee.
double solid_angle(const Symmetric &metric, const int octant)
{
  const Point3 sense = diagonal_of(octant);
  double below = std::sqrt(metric(0, 0) * metric(1, 1) * metric(2, 2));
  for (int k = 0; k < 3; ++k)
    below += sense[(k + 1) % 3] * sense[(k + 2) % 3] * metric((k + 1) % 3, (k + 2) % 3) *
             std::sqrt(metric(k, k));
  return 2 * std::atan2(1, below);
}

void measure_surroundings(const Body &body, const std::vector<Medium> &media, Wells::Well &well)
{
  const std::string start = text(key_of_wells, ": the one at ", point_text(well.at));
  double flow = 0;
  for (int octant = 0; octant < 8; ++octant)
  {
    const Point3 beside = moved(well.at, body.nudge, diagonal_of(octant));
    if (!body.holds(beside))
      continue;
    const Medium &medium = media[body.material_at(beside)];
    if (std::any_of(medium.diffusion.begin(), medium.diffusion.end(),
                    [](const Datum &datum) { return datum.has_u || datum.has_time; }))
      throw InputError(start +
                       " lies where the Diffusion depends on t or on u, which three dimensions do "
                       "not take; give it a small material with a fixed Diffusion");
    const Symmetric diffusion = medium.diffusion_at(beside, 0, 0);
    const Symmetric shape = diffusion.scaled(1 / diffusion.mean());
    for (std::size_t k = 0; k < shape.entries.size() && flow > 0; ++k)
      if (std::abs(shape.entries[k] - well.shape.entries[k]) > sameness_of_shapes * shape.trace())
        throw InputError(
            start +
            " lies between materials that differ in their anisotropy; move it off their interface");
    well.shape = shape;
    well.metric = shape.adjugate();
    well.conductivities[octant] = diffusion.mean();
    flow += diffusion.mean() * solid_angle(well.metric, octant);
  }
  if (flow == 0)
    throw InputError(start + " lies outside the domain; move it inside");
  well.strength = 1 / flow;
}
} // namespace

Wells::Wells(const std::string &typed, const Scope &scope, const Body &body, const Layout &layout,
             const std::vector<Medium> &media)
  : sign(media[0].is_generator ? -1 : 1),
    least_distance(least_distance_to_well * body.box.diameter())
{
  for (const std::string &entry : split(typed, ';'))
  {
    if (entry.empty())
      continue;
    const std::vector<std::string> words = split(entry, ',');
    if (words.size() != 4)
      throw InputError(
          text(key_of_wells, ": '", entry, "' is not x,y,z,rate; write decimals with a point"));
    Point3 at{};
    for (int axis = 0; axis < 3; ++axis)
    {
      const Datum coordinate = given_or_parsed(Data(), key_of_wells, words[axis], scope)[0];
      if (!coordinate.is_uniform || coordinate.has_time)
        throw InputError(
            text(key_of_wells, ": the coordinate '", words[axis], "' must be a constant"));
      at[axis] = coordinate.values({{at}})[0];
    }
    for (const Surface &surface : layout.surfaces)
      if (surface.distance_to(at) < least_distance)
        throw InputError(text(key_of_wells, ": the one at ", point_text(at),
                              " lies on a curved surface of ", surface.key(),
                              "; move it off that"));
    measure_surroundings(
        body, media,
        wells.emplace_back(
            Well{at, given_or_parsed(Data(), key_of_wells, words[3], scope)[0], {}, {}, {}, 0}));
    if (wells.size() > limits::point_sources)
      throw InputError(
          text(key_of_wells, ": there are more than the limit of ", limits::point_sources));
  }
}

Vector Wells::rates(const double time) const
{
  Vector result;
  for (const Well &well : wells)
    result.push_back(sign * well.rate.values({{well.at}, time})[0]);
  return result;
}

WellField Wells::field(const Vector &rates, const std::vector<Point3> &points) const
{
  PDDSPARSE_ASSERT(rates.size() == wells.size());
  const Vector zeros(points.size(), 0.);
  WellField result{zeros, Components(3, zeros), Components(3, zeros)};
  for (std::size_t k = 0; k < wells.size(); ++k)
    for (std::size_t q = 0; q < points.size() && rates[k] != 0; ++q)
    {
      const Well &well = wells[k];
      const Point3 way = moved(points[q], -1, well.at);
      const Point3 dual = well.metric.times(way);
      const double squared = std::max(dot(way, dual), least_distance * least_distance);
      const double value = rates[k] * well.strength / std::sqrt(squared);
      const double conductivity =
          well.conductivities[(way[0] > 0 ? 1 : 0) + (way[1] > 0 ? 2 : 0) + (way[2] > 0 ? 4 : 0)];
      result.values[q] += value;
      for (int axis = 0; axis < 3; ++axis)
      {
        result.gradient[axis][q] -= value / squared * dual[axis];
        result.flow[axis][q] -= conductivity * value / squared * way[axis];
      }
    }
  return result;
}
} // namespace PDDSparse::internal::space
