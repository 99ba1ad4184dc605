// SPDX-License-Identifier: LGPL-2.1-or-later

// The walls in small flat pieces, for the report to draw.
#include <pddsparse/output/files.h>

#include <iomanip>

namespace PDDSparse::internal
{
namespace
{
/// Along the widest side of the domain: for curved arcs in the plane, and for all walls in space.
constexpr double pieces_of_arcs = 300;
constexpr double pieces_in_space = 40;
/// Along the narrowest side in space, at the least.
constexpr double fewest_pieces_in_space = 8;
/// Enough for a picture in map coordinates.
constexpr int digits_of_pieces = 11;

/// A lattice of small boxes that end on the body's planes. A piece is a face between a box whose
/// centre is inside and one whose centre is not.
class WallFinder
{
public:
  struct Piece
  {
    space::WallPoint wall;
    /// Anticlockwise, seen from outside.
    std::array<Point3, 4> corners;
  };

  explicit WallFinder(const space::Solution &solution)
    : model(solution.model()), body(model.body), time(solution.time)
  {
    const double widest = std::max({body.box.width(0), body.box.width(1), body.box.width(2)});
    for (int axis = 0; axis < 3; ++axis)
    {
      const Vector planes = model.layout.planes_and_lines(axis);
      const double step =
          std::min(widest / pieces_in_space, body.box.width(axis) / fewest_pieces_in_space);
      for (std::size_t k = 0; k + 1 < planes.size(); ++k)
      {
        const auto n_steps = static_cast<int>(std::ceil((planes[k + 1] - planes[k]) / step));
        for (int i = 0; i < n_steps; ++i)
          lines[axis].push_back(planes[k] + (planes[k + 1] - planes[k]) * i / n_steps);
      }
      n[axis] = static_cast<int>(lines[axis].size());
      lines[axis].push_back(planes.back());
    }
  }

  std::vector<Piece> pieces() const
  {
    std::vector<bool> is_inside;
    for_each_index({}, n,
                   [&](const Index3 &i) { is_inside.push_back(body.holds(box_at(i).centre())); });
    std::vector<Piece> found;
    for_each_index({}, n,
                   [&](const Index3 &i)
                   {
                     for (int face = 0; face < space::n_faces && is_inside[place_in(n, i)]; ++face)
                     {
                       const int axis = face / 2;
                       const Index3 next = shifted(i, axis, face % 2 == 0 ? -1 : 1);
                       if (!is_index(next[axis], n[axis]))
                         found.push_back(piece_of(box_at(i), face, box_at(i).width(axis)));
                       else if (!is_inside[place_in(n, next)])
                         found.push_back(piece_of(
                             box_at(i), face, distance(box_at(i).centre(), box_at(next).centre())));
                     }
                   });
    return found;
  }

private:
  Box3 box_at(const Index3 &i) const
  {
    return {{lines[0][i[0]], lines[1][i[1]], lines[2][i[2]]},
            {lines[0][i[0] + 1], lines[1][i[1] + 1], lines[2][i[2] + 1]}};
  }

  /// The point that is `outside` past the box's centre is not in the body.
  Piece piece_of(const Box3 &box, const int face, double outside) const
  {
    const Point3 outward = space::outward_normal(face);
    double inside = 0;
    while (outside - inside > body.nudge)
      (body.holds(moved(box.centre(), (inside + outside) / 2, outward)) ? inside : outside) =
          (inside + outside) / 2;
    const Point3 at = moved(box.centre(), inside, outward);
    Piece piece = {{at, outward, body.wall_id(at, moved(Point3{}, 2 * body.nudge, outward)), false,
                    body.material_at(at)},
                   {}};
    const int axis = face / 2;
    for (int k = 0; k < 4; ++k)
    {
      Point3 shares{};
      shares[axis] = face % 2;
      shares[(axis + 2 - face % 2) % 3] = k == 1 || k == 2 ? 1 : 0;
      shares[(axis + 1 + face % 2) % 3] = k >= 2 ? 1 : 0;
      piece.corners.at(k) = box.at(shares);
    }
    for (const space::Surface &surface : model.layout.surfaces)
      if (surface.distance_to(at) <= 2 * body.nudge)
        lay_on(surface, box.diameter(), piece);
    const std::vector<Point3> normals = {piece.wall.normal};
    piece.wall.is_flux = model.is_flux_wall({{at}, time, nullptr, piece.wall.id, &normals});
    return piece;
  }

  void lay_on(const space::Surface &surface, const double reach, Piece &piece) const
  {
    const Point3 slope = space::normalised(surface.gradient(piece.wall.at));
    piece.wall.normal = moved(Point3{}, dot(slope, piece.wall.normal) < 0 ? -1 : 1, slope);
    for (Point3 &corner : piece.corners)
      if (const Point3 nearest = surface.projected(corner); distance(nearest, corner) <= reach)
        corner = body.box.clamped(nearest);
  }

  const space::Model &model;
  const space::Body &body;
  double time;
  std::array<Vector, 3> lines;
  Index3 n{};
};
} // namespace

std::string wall_piece_table(const Outcome &outcome)
{
  const Domain &domain = outcome.problem().domain();
  const double step = domain.extent().diameter() / pieces_of_arcs;
  std::string lines = "id,is_flux,x0,y0,x1,y1\n";
  for (const Arc &arc : domain.arcs())
  {
    const int n = arc.is_straight() ? 1 : 2 + static_cast<int>(arc.chord() / step);
    for (int k = 0; k < n && !arc.is_axis(); ++k)
    {
      const Point from = arc.at(1. * k / n);
      const Point to = arc.at((k + 1.) / n);
      lines += text(outcome.wall_groups.of(arc.id())[0], ",", arc.is_flux, ",",
                    std::setprecision(digits_of_pieces), from[0], ",", from[1], ",", to[0], ",",
                    to[1], "\n");
    }
  }
  return lines;
}

std::string wall_piece_table(const space::Outcome &outcome)
{
  std::vector<WallFinder::Piece> pieces;
  outcome.team().collectively([&] { pieces = WallFinder(outcome.solution).pieces(); });
  std::vector<space::Probe> places(pieces.size());
  std::transform(pieces.begin(), pieces.end(), places.begin(),
                 [](const WallFinder::Piece &piece) {
                   return space::Probe{piece.wall.at, piece.wall.at};
                 });
  const Vector values = outcome.solution.values(places);
  std::string lines = "id,is_flux,material,u,x0,y0,z0,x1,y1,z1,x2,y2,z2,x3,y3,z3\n";
  for (std::size_t k = 0; k < pieces.size() && outcome.team().rank() == 0; ++k)
  {
    const space::WallPoint &wall = pieces[k].wall;
    lines += text(wall.id, ",", wall.is_flux, ",", wall.material, ",", exact_text(values[k]));
    for (const Point3 &corner : pieces[k].corners)
      lines +=
          text(std::setprecision(digits_of_pieces), ",", corner[0], ",", corner[1], ",", corner[2]);
    lines += "\n";
  }
  return lines;
}
} // namespace PDDSparse::internal
