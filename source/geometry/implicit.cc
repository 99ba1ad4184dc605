// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/contour_walk.h>
#include <pddsparse/geometry/shapes.h>

namespace PDDSparse::internal
{
namespace
{
/// At a corner of 4 degrees the zero set is this many chords from a chord across it.
constexpr double most_chords_to_corner = 16;
/// The search for the zero set starts at this share of its reach, so that it finds the nearest.
constexpr double first_share_of_reach = 1. / 256;
/// Of the accuracy, what joining two straight arcs may spend: a side is joined many times over.
constexpr double share_for_joining = 1. / 8;

/// Arcs lie on the zero set to this share of the box, which is well within Domain::tolerance(). Far
/// from the origin that is some fifty roundings of a coordinate.
constexpr double accuracy_per_diameter = 3e-12;
constexpr double accuracy_per_coordinate = 1e-14;
/// In accuracies. A chord this short is taken as it is, so that halving ends at a corner.
constexpr double shortest_chord = 100;
/// No step of a guide turns from the chord by more than the angle of this cotangent, 34 degrees, so
/// that the arc is a smooth graph over it.
constexpr double least_cotangent = 1.5;
/// The root finder multiplies two values.
constexpr double largest_level = 1e150;
/// An interface with corners that is too thin for the usual lattice gets one with so many cells a
/// side.
constexpr int finest_lattice_cells = 5120;

/// Fits arcs to a contour. Each is a graph over its chord, and is halved until it lies on the zero
/// set, so the halving also closes in on corners and on changes of the id.
class Tracer
{
public:
  Tracer(const ImplicitShape &shape, const LevelFunction &level, std::vector<Arc> &arcs)
    : shape(shape), level(level), arcs(arcs),
      accuracy(std::max(accuracy_per_diameter * shape.box.diameter(),
                        accuracy_per_coordinate * distance(shape.box.centre(), {0, 0})))
  {
  }

  void trace(const Contour &contour)
  {
    spacing = contour.spacing;
    std::vector<Point> points = contour.points;
    if (contour.is_closed)
      points.push_back(points.front());
    fit(points);
  }

private:
  /// `guide` runs from one end to the other through points of the zero set.
  void fit(const std::vector<Point> &guide)
  {
    PDDSPARSE_ASSERT(guide.size() >= 2);
    const double chord = distance(guide.front(), guide.back());
    if (guide.size() == 2 && chord < shortest_chord * accuracy)
      return add(Arc(guide, shape.id(guide.front())));
    if (const std::optional<Arc> arc = arc_along(guide))
      return add(*arc);
    if (guide.size() > 2)
    {
      const auto middle = guide.begin() + static_cast<std::ptrdiff_t>(guide.size() / 2);
      fit({guide.begin(), middle + 1});
      return fit({middle, guide.end()});
    }
    const std::optional<Point> middle = project(guide, 0.5, most_chords_to_corner * chord);
    if (!middle || ++n_halvings > most_halvings)
      throw std::invalid_argument("the boundary is too rough or too thin to trace near " +
                                  point_text(guide.front()) +
                                  "; give the shape as a polygon or a mesh");
    fit({guide.front(), *middle});
    fit({*middle, guide.back()});
  }

  void add(const Arc &arc)
  {
    // Halving leaves a straight side in many parts.
    const Arc *last = arcs.empty() ? nullptr : &arcs.back();
    if (last != nullptr && last->is_straight() && arc.is_straight() && last->id() == arc.id() &&
        last->end() == arc.start() && last->start() != arc.end())
      if (const Arc joined({last->start(), arc.end()}, arc.id());
          distance(joined.at(joined.closest_parameter(arc.start())), arc.start()) <
          share_for_joining * accuracy)
      {
        arcs.back() = joined;
        return;
      }
    arcs.push_back(arc);
  }

  std::optional<Arc> arc_along(const std::vector<Point> &guide) const
  {
    const Point chord = moved(guide.back(), -1, guide.front());
    for (std::size_t k = 0; k + 1 < guide.size(); ++k)
      if (const Point step = moved(guide[k + 1], -1, guide[k]);
          chord == Point{0, 0} || dot(step, chord) < least_cotangent * std::abs(cross(step, chord)))
        return std::nullopt;

    const double reach = std::min(spacing, distance(guide.front(), guide.back())) / 2;
    const std::vector<double> &nodes = arc_nodes(most_arc_degree);
    std::vector<Point> points = {guide.front()};
    for (std::size_t k = 1; k + 1 < nodes.size(); ++k)
      if (const std::optional<Point> point = project(guide, nodes[k], reach))
        points.push_back(*point);
      else
        return std::nullopt;
    points.push_back(guide.back());

    const int id = shape.id(points[points.size() / 2]);
    const Arc straight({guide.front(), guide.back()}, id);
    const Arc curved(points, id);
    bool is_straight = true;
    for (std::size_t k = 0; k + 1 < nodes.size(); ++k)
    {
      const double t = (nodes[k] + nodes[k + 1]) / 2;
      const std::optional<Point> point = project(guide, t, reach);
      if (!point || distance(*point, curved.at(t)) > accuracy || shape.id(*point) != id)
        return std::nullopt;
      is_straight = is_straight && distance(*point, straight.at(t)) <= accuracy;
    }
    // A notch may lie between the nodes.
    for (const Point &point : guide)
      if (distance(point, curved.at(straight.closest_parameter(point))) > 4 * accuracy)
        return std::nullopt;
    return is_straight ? straight : curved;
  }

  /// The zero nearest to the guide on the chord's normal at `t`.
  std::optional<Point> project(const std::vector<Point> &guide, const double t,
                               const double reach) const
  {
    PDDSPARSE_ASSERT(guide.size() >= 2);
    const Arc chord({guide.front(), guide.back()}, 0);
    const auto after = std::partition_point(guide.begin() + 1, guide.end() - 1,
                                            [&](const Point &point)
                                            { return chord.closest_parameter(point) < t; });
    const double from = chord.closest_parameter(*(after - 1));
    Point near = moved(*(after - 1), (t - from) / (chord.closest_parameter(*after) - from),
                       moved(*after, -1, *(after - 1)));
    const Point start = near;
    const bool is_inside = level(start) < 0;
    for (double step = first_share_of_reach * reach; step <= reach; step *= 2)
    {
      const Point far = moved(start, is_inside ? step : -step, chord.normal(0));
      if ((level(far) < 0) != is_inside)
        return is_inside ? zero_between(level, near, far) : zero_between(level, far, near);
      near = far;
    }
    return std::nullopt;
  }

  static constexpr int most_halvings = 100000;
  const ImplicitShape &shape;
  const LevelFunction &level;
  std::vector<Arc> &arcs;
  double accuracy;
  double spacing = 0;
  int n_halvings = 0;
};

using ContourSearch = std::function<std::vector<Contour>(const LevelFunction &, const Box &)>;

ContourSearch on_lattice(const int n_cells, const bool must_close)
{
  return [=](const LevelFunction &level, const Box &box)
  { return find_contours(level, box, must_close, n_cells); };
}

/// An interface's function may have no value outside the domain, and so may have none in the box.
std::vector<Arc> traced(const ImplicitShape &shape, const bool is_boundary,
                        const ContourSearch &search)
{
  PDDSPARSE_ASSERT(shape.level.value && shape.id);
  const auto tamed = [&](const double value, const Point &point)
  {
    if (std::isnan(value) && is_boundary && distance(shape.box, point) == 0)
      throw std::invalid_argument("the value at " + point_text(point) +
                                  " is not a number; it must be defined in all of the Box");
    return std::isnan(value) ? 1 : std::clamp(value, -largest_level, largest_level);
  };
  LevelFunction level = shape.level;
  level.value = [&](const Point &point) { return tamed(shape.level(point), point); };
  level.values = [&](const std::vector<Point> &points)
  {
    std::vector<double> values(points.size());
    if (shape.level.values)
      values = shape.level.values(points);
    else
      std::transform(points.begin(), points.end(), values.begin(), shape.level.value);
    std::transform(values.begin(), values.end(), points.begin(), values.begin(), tamed);
    return values;
  };
  std::vector<Arc> arcs;
  Tracer tracer(shape, level, arcs);
  for (const Contour &contour : search(level, shape.box))
    tracer.trace(contour);
  return arcs;
}
} // namespace

std::vector<Arc> zero_curves(const std::string &key, const LevelFunction &level, const Box &box)
{
  std::string cause;
  for (const ContourSearch &search :
       {on_lattice(usual_lattice_cells, false), ContourSearch(walk_contours),
        on_lattice(finest_lattice_cells, false)})
    try
    {
      return traced({key, box, level, [](const Point &) { return 0; }}, false, search);
    }
    catch (const std::invalid_argument &error)
    {
      cause = error.what();
    }
  throw InputError(key + ": " + cause);
}

std::unique_ptr<Domain> make_implicit(const ImplicitShape &shape)
{
  const Box &box = shape.box;
  try
  {
    const std::vector<Arc> arcs = traced(shape, true, on_lattice(usual_lattice_cells, true));
    if (arcs.empty())
      throw std::invalid_argument("the domain is empty: it is nowhere negative in the Box; change "
                                  "its sign, or move the Box");
    auto domain = std::make_unique<Domain>(arcs, box);
    for (const Arc &arc : domain->arcs())
      if (distance(box, arc.end()) > domain->tolerance())
        throw std::invalid_argument("the domain leaves its Box near " + point_text(arc.end()) +
                                    "; enlarge the Box");
    return domain;
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(shape.key + ": " + error.what());
  }
}
} // namespace PDDSparse::internal
