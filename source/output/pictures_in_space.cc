// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/cubes/cut_element.h>
#include <pddsparse/output/files.h>
#include <pddsparse/output/vtu_format.h>

namespace PDDSparse::internal
{
namespace
{
constexpr int slice_points_per_side = 96;
/// Of the box, so that a slice is on no plane of the grid.
constexpr double place_of_slices = 0.5 + 1e-6;

/// The points of a Lagrange hexahedron in the order of VTK's files before version 2.1: corners,
/// edges, faces and the inside.
std::vector<Index3> vtk_order(const int degree)
{
  // By their places, which are as for Entity::of.
  constexpr std::array<const char *, 27> entities = {
      "000", "200", "220", "020", "002", "202", "222", "022", "100",
      "210", "120", "010", "102", "212", "122", "012", "001", "201",
      "021", "221", "011", "211", "101", "121", "110", "112", "111"};
  std::vector<Index3> order;
  for (const char *place : entities)
  {
    const auto [first, end] = space::nodes_at({place[0] - '0', place[1] - '0', place[2] - '0'},
                                              {degree + 1, degree + 1, degree + 1});
    for_each_index(first, end, [&](const Index3 &node) { order.push_back(node); });
  }
  return order;
}

class PictureInSpace
{
public:
  explicit PictureInSpace(const space::Solution &solution)
    : solution(solution), model(solution.model()), grid(solution.space().grid()),
      order(vtk_order(model.is_curved() ? 1 : solution.space().degree))
  {
    piece.at_points = {{"gradient", 3}, {"flux", 3}, {"u"}, {"subdomain"}};
    piece.points.is_double = needs_double_points(model.body.box);
    piece.at_points[u].is_double = true;
    piece.cell_type = model.is_curved() ? VtuPiece::hexahedron : VtuPiece::lagrange_hexahedron;
    piece.points_per_cell = order.size();
    if (model.exact_solution)
      piece.at_points.push_back({"error"});
    if (!model.body.materials.empty())
      piece.at_points.push_back({"material"});
    for (std::size_t cube = 0; cube < solution.space().n_cubes(); ++cube)
      for (int part = 0; part < static_cast<int>(solution.space()[cube].pieces.size()); ++part)
        if (solution.space()[cube].pieces[part].kind == space::Piece::volume)
          model.is_curved() ? add_cut_part(cube, part) : add_cells(cube);
  }

  VtuPiece piece = {{"", 3}, {}, {}};

private:
  enum Array
  {
    gradient,
    flux,
    u,
    subdomain,
    error
  };

  /// So many equal steps in each cell.
  std::array<Vector, 3> coordinates_in(const std::size_t cube, const int n_steps) const
  {
    std::array<Vector, 3> coordinates;
    for (int axis = 0; axis < 3; ++axis)
    {
      const Vector lines = grid.mesh.lines_of(axis, grid.cubes()[cube][axis]);
      for (std::size_t cell = 0; cell + 1 < lines.size(); ++cell)
        for (int k = 0; k < n_steps; ++k)
          coordinates[axis].push_back(lines[cell] + (lines[cell + 1] - lines[cell]) * k / n_steps);
      coordinates[axis].push_back(lines.back());
    }
    return coordinates;
  }

  std::int32_t n_points() const
  {
    return static_cast<std::int32_t>(piece.at_points[u].doubles.size());
  }

  void add_points(const std::size_t cube, const int part, const std::vector<Point3> &points,
                  space::Jet jet)
  {
    const space::Element &element = solution.space()[cube];
    const int material = element.pieces[part].material;
    std::vector<Point3> inside(points.size());
    std::transform(points.begin(), points.end(), inside.begin(),
                   [box = element.box.grown(-model.body.nudge)](const Point3 &point)
                   { return box.clamped(point); });
    jet = solution.with_wells(std::move(jet), points);
    const space::Components fluxes = solution.flux(jet, material, inside);
    const Vector exact =
        model.exact_solution ? model.exact_solution->raw_values({points, solution.time}) : Vector();
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      piece.points.add({points[q][0], points[q][1], points[q][2]});
      piece.at_points[gradient].add({jet[1][q], jet[2][q], jet[3][q]});
      piece.at_points[flux].add({fluxes[0][q], fluxes[1][q], fluxes[2][q]});
      piece.at_points[u].add({jet[0][q]});
      piece.at_points[subdomain].add({1. * place_in(grid.mesh.n_cubes(), grid.cubes()[cube])});
      if (model.exact_solution)
        piece.at_points[error].add({jet[0][q] - exact[q]});
      if (!model.body.materials.empty())
        piece.at_points.back().add({1. * material});
    }
  }

  /// Each holds its polynomial exactly.
  void add_cells(const std::size_t cube)
  {
    const int degree = solution.space().degree;
    const std::array<Vector, 3> coordinates = coordinates_in(cube, degree);
    const Index3 n = {static_cast<int>(coordinates[0].size()),
                      static_cast<int>(coordinates[1].size()),
                      static_cast<int>(coordinates[2].size())};
    for_each_index({}, {(n[0] - 1) / degree, (n[1] - 1) / degree, (n[2] - 1) / degree},
                   [&](const Index3 &cell)
                   {
                     for (const Index3 &node : order)
                       piece.corners.push_back(
                           n_points() +
                           place_in(n, {cell[0] * degree + node[0], cell[1] * degree + node[1],
                                        cell[2] * degree + node[2]}));
                   });
    add_points(cube, 0, space::lattice_of(coordinates),
               solution.space()[cube].on_lattice(0, solution.field.dofs[cube], coordinates));
  }

  /// A corner outside the part is drawn onto its surface, towards a point inside.
  static Point3 drawn_in(Point3 outside, Point3 inside,
                         const std::function<bool(const Point3 &)> &is_inside)
  {
    constexpr int n_halvings = 16;
    for (int k = 0; k < n_halvings; ++k)
    {
      const Point3 middle = moved(inside, 0.5, moved(outside, -1, inside));
      (is_inside(middle) ? inside : outside) = middle;
    }
    return inside;
  }

  /// Small linear cells, of which each has a corner in the part.
  void add_cut_part(const std::size_t cube, const int part)
  {
    const auto &element = dynamic_cast<const space::CutElement &>(solution.space()[cube]);
    const int n_steps = element.degree + 2;
    const Index3 n = {n_steps + 1, n_steps + 1, n_steps + 1};
    const std::vector<Point3> lattice = space::lattice_of(coordinates_in(cube, n_steps));
    const auto is_inside = [&](const Point3 &point)
    { return space::signs_at(model.layout, point) == element.signs_of(part); };
    std::vector<bool> are_inside(lattice.size());
    std::transform(lattice.begin(), lattice.end(), are_inside.begin(), is_inside);
    std::vector<Point3> points;
    std::vector<std::int32_t> numbers(lattice.size(), -1);
    for_each_index(
        {}, {n_steps, n_steps, n_steps},
        [&](const Index3 &cell)
        {
          std::vector<int> corners;
          for (const Index3 &node : order)
            corners.push_back(
                place_in(n, {cell[0] + node[0], cell[1] + node[1], cell[2] + node[2]}));
          const auto anchor = std::find_if(corners.begin(), corners.end(),
                                           [&](const int corner) { return are_inside[corner]; });
          for (std::size_t k = 0; k < corners.size() && anchor != corners.end(); ++k)
          {
            if (const Point3 &point = lattice[corners[k]]; numbers[corners[k]] < 0)
            {
              numbers[corners[k]] = n_points() + static_cast<std::int32_t>(points.size());
              points.push_back(are_inside[corners[k]]
                                   ? point
                                   : on_surface(element, part, point, lattice[*anchor], is_inside));
            }
            piece.corners.push_back(numbers[corners[k]]);
          }
        });
    add_points(cube, part, points, element.at(part, solution.field.dofs[cube], points));
  }

  /// Straight across if that stays in the cube, so that the cells hardly bend.
  Point3 on_surface(const space::CutElement &element, const int part, const Point3 &point,
                    const Point3 &anchor,
                    const std::function<bool(const Point3 &)> &is_inside) const
  {
    const space::Signs signs = space::signs_at(model.layout, point);
    const auto crossed =
        std::mismatch(signs.begin(), signs.end(), element.signs_of(part).begin()).first -
        signs.begin();
    const Point3 nearest = model.layout.surfaces[crossed].projected(point);
    const Point3 start =
        distance(nearest, point) <= distance(anchor, point) ? element.box.clamped(nearest) : point;
    return is_inside(start) ? start : drawn_in(start, anchor, is_inside);
  }

  const space::Solution &solution;
  const space::Model &model;
  const space::Grid &grid;
  std::vector<Index3> order;
};
} // namespace

void write_vtu(const std::filesystem::path &directory, const std::string &name,
               const space::Solution &solution, const double tolerance)
{
  std::optional<PictureInSpace> picture;
  solution.team().collectively([&] { picture.emplace(solution); });
  write_pieces(solution.team(), directory, name, std::move(picture->piece), tolerance);
}

std::string slice_table(const space::Solution &solution)
{
  const space::Body &body = solution.model().body;
  std::vector<space::Probe> probes;
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis)
    for_each_index({},
                   shifted({slice_points_per_side, slice_points_per_side, slice_points_per_side},
                           axis, 1 - slice_points_per_side),
                   [&](const Index3 &index)
                   {
                     Point3 fractions{};
                     for (int k = 0; k < 3; ++k)
                       fractions[k] = k == axis
                                          ? place_of_slices
                                          : (index[k] + place_of_slices) / slice_points_per_side;
                     if (const Point3 point = body.box.at(fractions); body.holds(point))
                     {
                       probes.push_back({point, point});
                       axes.push_back(axis);
                     }
                   });
  const Vector values = solution.values(probes);
  std::string lines = "across,x,y,z,u,material\n";
  for (std::size_t k = 0; k < probes.size() && solution.team().rank() == 0; ++k)
    lines += "xyz"[axes[k]] +
             ("," + joined({exact_text(probes[k].at[0]), exact_text(probes[k].at[1]),
                            exact_text(probes[k].at[2]), exact_text(values[k]),
                            text(body.material_at(probes[k].at))},
                           ",")) +
             "\n";
  return lines;
}
} // namespace PDDSparse::internal
