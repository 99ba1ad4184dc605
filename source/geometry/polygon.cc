// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/shapes.h>

#define BOOST_ALLOW_DEPRECATED_HEADERS
// Rescaling to integers would merge vertices that are close, and later versions of Boost drop it.
#define BOOST_GEOMETRY_NO_ROBUSTNESS
#include <boost/geometry/algorithms/area.hpp>
#include <boost/geometry/algorithms/is_valid.hpp>
#include <boost/geometry/geometries/point_xy.hpp>
#include <boost/geometry/geometries/polygon.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace PDDSparse::internal
{
namespace
{
/// Vertices closer than this share of the polygon's size differ only by the rounding of typed
/// digits.
constexpr double least_side = 1e-12;

namespace geometry = boost::geometry;
using Polygon = geometry::model::polygon<geometry::model::d2::point_xy<double>, false>;

std::string cause_of(const geometry::validity_failure_type failure)
{
  switch (failure)
  {
  case geometry::failure_interior_rings_outside:
    return "a hole lies outside the outline";
  case geometry::failure_nested_interior_rings:
    return "a hole lies inside another";
  case geometry::failure_disconnected_interior:
    return "the holes cut the domain in two";
  case geometry::failure_spikes:
    return "a side runs back along the one before it";
  default:
    return "the outline or a hole crosses itself or another, or encloses no area";
  }
}
} // namespace

std::unique_ptr<Domain> make_polygon(const std::vector<std::vector<Settings::Coordinates>> &rings,
                                     const std::string &key)
{
  PDDSPARSE_ASSERT(!rings.empty());
  Box extent = {{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
  for (const auto &ring : rings)
    for (const Settings::Coordinates &vertex : ring)
      extent = extent.including({vertex[0], vertex[1]});

  Polygon polygon;
  std::vector<Arc> arcs;
  int n_sides_before = 0;
  for (const auto &ring : rings)
  {
    // A last vertex that repeats the first, even if only to rounding, closes the ring.
    std::vector<Point> vertices;
    std::vector<int> ids;
    const auto is_new = [&](const Point &point, const Point &other)
    { return distance(point, other) > least_side * extent.diameter(); };
    for (std::size_t k = 0; k < ring.size(); ++k)
    {
      const Settings::Coordinates &next = ring[(k + 1) % ring.size()];
      const bool starts_side = is_new({ring[k][0], ring[k][1]}, {next[0], next[1]});
      if (starts_side)
      {
        vertices.push_back({ring[k][0], ring[k][1]});
        ids.push_back(n_sides_before);
      }
      n_sides_before += starts_side || k + 1 < ring.size() ? 1 : 0;
    }
    const bool is_hole = &ring != &rings.front();
    if (vertices.size() < 3)
      throw InputError(
          text(key, ": ", is_hole ? "a hole" : "the outline",
               " has fewer than three vertices; write ; between vertices, and | before each hole"));

    // Boost's tolerances are absolute, so it gets the polygon at unit size.
    Polygon::ring_type &scaled = is_hole ? polygon.inners().emplace_back() : polygon.outer();
    for (std::size_t k = 0; k <= vertices.size(); ++k)
    {
      const Point offset = moved(vertices[k % vertices.size()], -1, extent.lower);
      scaled.push_back({offset[0] / extent.diameter(), offset[1] / extent.diameter()});
    }
    const bool is_reversed = (geometry::area(scaled) < 0) != is_hole;
    if (is_reversed)
      std::reverse(scaled.begin(), scaled.end());
    for (std::size_t k = 0; k < vertices.size(); ++k)
    {
      const Point &next = vertices[(k + 1) % vertices.size()];
      arcs.emplace_back(is_reversed ? std::vector<Point>{next, vertices[k]}
                                    : std::vector<Point>{vertices[k], next},
                        ids[k]);
    }
  }
  if (geometry::validity_failure_type failure{}; !geometry::is_valid(polygon, failure))
    throw InputError(text(key, ": ", cause_of(failure)));
  return make_from_arcs(key, arcs);
}
} // namespace PDDSparse::internal
