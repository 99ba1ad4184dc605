// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/expression/branches.h>
#include <pddsparse/solid/layout.h>
#include <pddsparse/solid/symmetric.h>

namespace PDDSparse::internal::space
{
namespace
{
using expression::Graph;
using expression::Operation;

/// Of the body's diameter: a step off a surface, and how close two are that are the same.
constexpr double step_off_surface = 1e-7;
constexpr double sameness_of_surfaces = 1e-9;

Expression level_of(const Flat<3> &plane)
{
  Graph graph;
  int sum = graph.constant(-plane.offset);
  for (int axis = 0; axis < 3; ++axis)
    if (plane.normal[axis] != 0)
      sum = graph.add(Operation::add, sum,
                      graph.add(Operation::multiply, graph.constant(plane.normal[axis]),
                                graph.input(Operation::variable, Expression::coordinates[axis])));
  return {graph, sum, {}};
}

bool are_same(const Expression &a, const Expression &b)
{
  const std::vector<expression::Node> &first = a.graph().nodes();
  const std::vector<expression::Node> &second = b.graph().nodes();
  return std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](const expression::Node &x, const expression::Node &y)
                    {
                      return std::tie(x.operation, x.operands, x.number) ==
                             std::tie(y.operation, y.operands, y.number);
                    });
}
} // namespace

bool has_near(const Vector &list, const double coordinate, const double closeness)
{
  const auto next = std::lower_bound(list.begin(), list.end(), coordinate - closeness);
  return next != list.end() && *next <= coordinate + closeness;
}

void insert_apart(const double coordinate, const double closeness, Vector &list)
{
  if (!has_near(list, coordinate, closeness))
    list.insert(std::lower_bound(list.begin(), list.end(), coordinate), coordinate);
}

Layout::Layout(const Body &body) : body(&body)
{
  std::vector<Box3> boxes = body.cut_outs;
  for (const Body::Material &material : body.materials)
    if (material.box)
      boxes.push_back(*material.box);
  for (int axis = 0; axis < 3; ++axis)
  {
    planes[axis] = {body.box.lower[axis], body.box.upper[axis]};
    for (const Box3 &box : boxes)
      for (const Point3 &corner : {box.lower, box.upper})
        insert(axis, corner[axis], planes[axis]);
  }
  if (body.level)
    add_region(*body.level);
  for (const Body::Material &material : body.materials)
    if (material.level)
      add_region(*material.level);
}

void Layout::insert(const int axis, const double coordinate, Vector &list) const
{
  if (coordinate > body->box.lower[axis] + body->rounding &&
      coordinate < body->box.upper[axis] - body->rounding)
    insert_apart(coordinate, body->rounding, list);
}

void Layout::add_region(const Datum &level)
{
  if (!level.formula)
  {
    if (Surface surface(level, body->box); !surface.points().empty())
      surfaces.push_back(std::move(surface));
    return;
  }
  Graph graph = level.formula->graph();
  const int own = graph.size() - 1;
  const int is_inside = graph.add(Operation::less, own, graph.constant(0));
  add({level.key, Expression(graph, is_inside, level.formula->fields())}, Need::cubes);
}

void Layout::add(const Datum &datum, const Need need)
{
  if (!datum.formula || !datum.formula->has_branches())
    return;
  BordersIn<3> borders;
  try
  {
    borders = borders_of(*datum.formula, body->box, false);
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(datum.key + ": " + error.what());
  }
  for (const Flat<3> &plane : borders.lines)
    if (std::count(plane.normal.begin(), plane.normal.end(), 0.) == 2)
    {
      const int axis = plane.normal[0] != 0 ? 0 : (plane.normal[1] != 0 ? 1 : 2);
      insert(axis, plane.offset / plane.normal[axis],
             (need == Need::cubes || need == Need::cubes_on_walls ? planes : lines)[axis]);
    }
    else
      borders.levels.push_back(level_of(plane));
  const bool is_on_walls = need == Need::cubes_on_walls || need == Need::cells_on_walls;
  for (Expression &level : borders.levels)
    if (is_on_walls)
    {
      if (surfaces.empty() || new_surface(datum, std::move(level)))
        not_followed.insert(datum.key);
    }
    else if (std::optional<Surface> surface = new_surface(datum, std::move(level)))
      surfaces.push_back(std::move(*surface));
}

std::optional<Surface> Layout::new_surface(const Datum &datum, Expression level) const
{
  Surface surface({datum.key, std::move(level)}, body->box);
  const double diameter = body->box.diameter();
  // The search for borders also gives some at which nothing changes.
  const auto is_border = [&](const Point3 &point)
  {
    const Point3 step =
        moved(Point3{}, step_off_surface * diameter, normalised(surface.gradient(point)));
    const std::array<Point3, 2> sides = {moved(point, 1, step), moved(point, -1, step)};
    return (body->holds(sides[0]) || body->holds(sides[1])) &&
           !are_same(branch_at(*datum.formula, sides[0]), branch_at(*datum.formula, sides[1]));
  };
  const std::vector<Point3> &points = surface.points();
  const auto is_known = [&](const Surface &other)
  {
    return std::all_of(points.begin(), points.end(),
                       [&](const Point3 &point)
                       { return other.distance_to(point) <= sameness_of_surfaces * diameter; });
  };
  if (std::any_of(points.begin(), points.end(), is_border) &&
      std::none_of(surfaces.begin(), surfaces.end(), is_known))
    return surface;
  return std::nullopt;
}

void Layout::add_lines_through(const Point3 &point)
{
  for (int axis = 0; axis < 3; ++axis)
    insert(axis, point[axis], lines[axis]);
}

bool Layout::has_plane(const int axis, const double coordinate) const
{
  return has_near(planes[axis], coordinate, body->rounding);
}

Vector Layout::planes_and_lines(const int axis) const
{
  Vector all = planes[axis];
  for (const double line : lines[axis])
    insert_apart(line, body->rounding, all);
  return all;
}
} // namespace PDDSparse::internal::space
