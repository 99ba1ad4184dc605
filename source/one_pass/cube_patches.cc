// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/one_pass/cube_knots.h>
#include <pddsparse/trajectory/sphere_frame.h>

namespace PDDSparse::internal::space
{
namespace
{

// These mean what they do in the plane.
/// How large a sphere may be: times the length over which k changes by a factor of e, times that
/// over which reaction damps u so, and in sides where k varies.
constexpr double cube_reach_per_change = 4;
constexpr double cube_reach_per_damping = 1.5;
constexpr double cube_varying_reach = 2;
constexpr double largest_table_entry = 1e15;
constexpr double least_cube_speed = 1e-6;
constexpr double least_interface_jump = 1.3;
constexpr float patience_among_cubes = 40;
constexpr double cube_start_inset = 0.01;
/// In its half widths: the largest sphere that is folded across a curved tile.
constexpr double room_per_tile = 3;

/// A patch's coordinates run from 0 to 2 across the wider cubes round a vertex.
struct Frame
{
  Frame(const Mesh &mesh, const Index3 &vertex) : vertex(vertex)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      const Vector &planes = mesh.planes[axis];
      origin[axis] = planes[vertex[axis]];
      sides[axis] =
          std::max(origin[axis] - planes[std::max(0, vertex[axis] - 1)],
                   planes[std::min(mesh.n_strips(axis), vertex[axis] + 1)] - origin[axis]);
    }
    length = std::cbrt(sides[0]) * std::cbrt(sides[1]) * std::cbrt(sides[2]);
  }

  double place(const int axis, const double coordinate) const
  {
    return 1 + (coordinate - origin[axis]) / sides[axis];
  }
  Point3 place(const Point3 &point) const
  {
    return {place(0, point[0]), place(1, point[1]), place(2, point[2])};
  }
  Point3 step(const Point3 &way) const
  {
    return {way[0] / sides[0], way[1] / sides[1], way[2] / sides[2]};
  }

  Index3 vertex;
  Point3 origin{};
  Point3 sides{};
  /// Their geometric mean.
  double length;
};

/// Returns the speed of its drift.
double store_cell(const Frame &frame, const SketchCell &given, const double least_reach,
                  float *cell)
{
  using namespace trajectory;
  const auto narrowed = [](const double value)
  { return static_cast<float>(std::clamp(value, -largest_table_entry, largest_table_entry)); };
  const double k = given.conductivity / (frame.length * frame.length);
  std::array<double, 6> lower{};
  Point3 round_drift{};
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j <= i; ++j)
    {
      double sum = given.diffusion(i, j) / (frame.sides[i] * frame.sides[j] * k);
      for (int m = 0; m < j; ++m)
        sum -= lower[in_triangle(i, m)] * lower[in_triangle(j, m)];
      lower[in_triangle(i, j)] = i == j ? std::sqrt(sum) : sum / lower[in_triangle(j, j)];
    }
    round_drift[i] = -given.drift[i] / (frame.sides[i] * k);
    cell[cell_drift + i] = narrowed(round_drift[i]);
    for (int m = 0; m < i; ++m)
      round_drift[i] -= lower[in_triangle(i, m)] * round_drift[m];
    round_drift[i] /= lower[in_triangle(i, i)];
  }
  std::transform(lower.begin(), lower.end(), cell + cell_shape, narrowed);
  const double reach =
      given.rate_of_change > 0
          ? std::clamp(cube_reach_per_change / (given.rate_of_change * frame.length), least_reach,
                       std::max(least_reach, cube_varying_reach))
          : HUGE_VAL;
  cell[cell_log_conductivity] =
      std::log(static_cast<float>(std::clamp(given.conductivity, 1e-37, 1e37)));
  cell[cell_reaction] = narrowed(given.reaction / k);
  cell[cell_reach] =
      narrowed(std::min(reach, cube_reach_per_damping / std::sqrt(given.reaction / k)));
  return cell[cell_speed] = narrowed(distance(round_drift, {}));
}

Tile tile_on(const Box3 &box, const int face, const Tile::Kind kind)
{
  const int first = face / 2 == 0 ? 1 : 0;
  const int second = face / 2 == 2 ? 1 : 2;
  return {
      kind,
      face_of(box, face).centre(),
      outward_normal(face),
      {along_axis<3>(first, box.width(first) / 2), along_axis<3>(second, box.width(second) / 2)}};
}

/// Describes the patches of a grid in space to the kernel.
class CubePatches
{
public:
  explicit CubePatches(const CubeKnots &knots)
    : knots(knots), grid(knots.grid()), is_continuous(knots.system().is_continuous())
  {
    const int degree = knots.linearisation().space().degree;
    const Vector nodes = finite_element_nodes(degree);
    for (int axis = 0; axis < 3; ++axis)
      for (int strip = 0; strip < grid.mesh.n_strips(axis); ++strip)
      {
        const Vector lines = grid.mesh.lines_of(axis, strip);
        Vector &own = places[axis].emplace_back();
        // Exits on a cut face go to the knot that is nearest to one of these.
        for (int k = 0, n = 2 * degree; k < n && !is_continuous; ++k)
          own.push_back(lines[0] + (lines[1] - lines[0]) * (k + 0.5) / n);
        for (std::size_t cell = 0; cell + 1 < lines.size() && is_continuous; ++cell)
          for (int k = cell == 0 ? 0 : 1; k <= degree; ++k)
            own.push_back(k == degree ? lines[cell + 1]
                                      : lines[cell] + (lines[cell + 1] - lines[cell]) * nodes[k]);
      }
  }

  void add(const std::size_t cube, const PatchChoice &selected, PatchCall &to) const
  {
    std::map<Index3, trajectory::SpherePatch> with_tables;
    for (const KnotRange &patch : knots.patches(cube))
      if (selected(patch))
      {
        const Entity entity = knots.entity_of(patch);
        const Frame frame(grid.mesh, entity.vertex);
        const auto [entry, is_new] = with_tables.try_emplace(entity.vertex);
        if (is_new)
          entry->second = add_table(frame, to.call);
        trajectory::SpherePatch layout = entry->second;
        add_boundary(frame, entity, layout, to.call);
        add_sources(frame, entity, layout, to.call);
        to.call.patches.push_back(layout);
        to.patches.push_back(patch);
        add_jobs(frame, grid.cubes()[cube], patch, to.call);
      }
  }

private:
  trajectory::SpherePatch add_table(const Frame &frame, trajectory::SphereCall &call) const
  {
    const Entity vertex = {frame.vertex, 0};
    // A cube outside the domain continues the nearest cells of one inside.
    std::vector<std::pair<const Sketch *, Box3>> octants;
    for_each_index(vertex.first_cube(), vertex.end_of_cubes(),
                   [&](const Index3 &cube)
                   {
                     const Index3 known = grid.is_active(cube) ? cube : grid.owner_of(vertex);
                     octants.emplace_back(&knots.sketches.of(known), grid.mesh.box_of(known));
                   });
    trajectory::SpherePatch patch;
    const SketchCell &first = octants[0].first->mean;
    for (const auto &[sketch, box] : octants)
      if (const SketchCell &own = sketch->mean;
          sketch->cells_per_side > 1 || own.diffusion.entries != first.diffusion.entries ||
          own.drift != first.drift || own.reaction != first.reaction)
        patch.cells_per_side = std::max(patch.cells_per_side, sketch->cells_per_side);
    patch.has_varying_conductivity = patch.cells_per_side > 1;
    patch.first_cell_float = static_cast<std::uint32_t>(call.cells.size());
    const int n = std::max(1, patch.cells_per_side);
    const int n_across = std::max(1, 2 * patch.cells_per_side);
    for_each_index({}, {n_across, n_across, n_across},
                   [&](const Index3 &index)
                   {
                     const auto &[sketch, box] =
                         octants[place_in({2, 2, 2}, {index[0] / n, index[1] / n, index[2] / n})];
                     Point3 point{};
                     for (int axis = 0; axis < 3; ++axis)
                       point[axis] =
                           frame.origin[axis] + frame.sides[axis] * ((index[axis] + 0.5) / n - 1);
                     constexpr int n_floats = trajectory::floats_per_sphere_cell(3);
                     call.cells.resize(call.cells.size() + n_floats);
                     patch.has_drift =
                         store_cell(frame, sketch->cell_at(box, point), 1. / n,
                                    &call.cells[call.cells.size() - n_floats]) > least_cube_speed ||
                         patch.has_drift;
                   });
    return patch;
  }

  /// At all combinations of its places.
  std::vector<int> knots_on(const Entity &face, const std::array<int, 2> &axes) const
  {
    if (is_continuous)
      return knots.on_closure_of(face);
    const KnotRange range = knots.on(face);
    std::vector<int> lattice;
    for (const double second : places[axes[1]][face.vertex[axes[1]]])
      for (const double first : places[axes[0]][face.vertex[axes[0]]])
      {
        std::pair nearest(HUGE_VAL, -1);
        for (int knot = range.first; knot < range.end; ++knot)
          nearest = std::min(nearest, {std::pow(knots[knot].at[axes[0]] - first, 2) +
                                           std::pow(knots[knot].at[axes[1]] - second, 2),
                                       knot});
        lattice.push_back(nearest.second);
      }
    return lattice;
  }

  /// On that face of a block of cubes, with knots in place of slots.
  void add_opening(const Frame &frame, const Index3 &first, const Index3 &end, const int face,
                   trajectory::SphereCall &call) const
  {
    const std::array<int, 2> axes = {face / 2 == 0 ? 1 : 0, face / 2 == 2 ? 1 : 2};
    trajectory::Opening opening{{axes[0], axes[1]},
                                {},
                                static_cast<std::uint32_t>(call.places.size()),
                                static_cast<std::uint32_t>(call.slots.size())};
    for (int k = 0; k < 2; ++k)
      for (int strip = first[axes[k]]; strip < end[axes[k]]; ++strip)
        for (const double coordinate : places[axes[k]][strip])
        {
          call.places.push_back(frame.place(axes[k], coordinate));
          ++opening.n_places[k];
        }
    call.slots.resize(call.slots.size() +
                      static_cast<std::size_t>(opening.n_places[0]) * opening.n_places[1]);
    for_each_index(first, end,
                   [&](const Index3 &cube)
                   {
                     const auto count = [&](const int k, const int strip)
                     { return static_cast<std::ptrdiff_t>(places[axes[k]][strip].size()); };
                     const auto offset = [&](const int k)
                     { return cube[axes[k]] > first[axes[k]] ? count(k, first[axes[k]]) : 0; };
                     const std::vector<int> lattice = knots_on(Entity::face_of(cube, face), axes);
                     const std::ptrdiff_t width = count(0, cube[axes[0]]);
                     for (std::ptrdiff_t row = 0; row < count(1, cube[axes[1]]); ++row)
                       std::copy_n(lattice.begin() + row * width, width,
                                   call.slots.begin() + opening.first_slot +
                                       (offset(1) + row) * opening.n_places[0] + offset(0));
                   });
    call.openings.push_back(opening);
  }

  static trajectory::Facet facet_of(const Frame &frame, const Tile &tile)
  {
    const Point3 stretched = {-tile.normal[0] * frame.sides[0], -tile.normal[1] * frame.sides[1],
                              -tile.normal[2] * frame.sides[2]};
    const Point3 centre = frame.place(tile.centre);
    const Point3 normal = normalised(stretched);
    const std::array<Point3, 2> half_sides = {frame.step(tile.half_sides[0]),
                                              frame.step(tile.half_sides[1])};
    const std::array<Point3, 2> tangents = {normalised(half_sides[0]),
                                            cross(normal, normalised(half_sides[0]))};
    trajectory::Facet facet{};
    std::copy(centre.begin(), centre.end(), facet.centre);
    std::copy(normal.begin(), normal.end(), facet.normal);
    for (int k = 0; k < 2; ++k)
    {
      std::copy(tangents[k].begin(), tangents[k].end(), facet.tangents[k]);
      facet.half_widths[k] =
          std::abs(dot(tangents[k], half_sides[0])) + std::abs(dot(tangents[k], half_sides[1]));
    }
    facet.transfer = static_cast<float>(
        std::min(largest_table_entry, tile.transfer * frame.length * frame.length /
                                          (tile.conductivities[0] * distance(stretched, {}))));
    if (tile.kind == Tile::interface)
    {
      facet.conductivity = tile.conductivities[0] * frame.length;
      facet.mean_conductivity =
          (tile.conductivities[0] + tile.conductivities[1]) / 2 * frame.length;
    }
    return facet;
  }

  /// A sphere is folded back across a flux wall as if that were a whole plane, and alone. So it
  /// must be smaller than the way to one that faces it, and than the depth at which cooling is
  /// felt.
  static float room_at(const Frame &frame, const Tile &tile, const std::vector<Tile> &all)
  {
    double room =
        std::min(tile.conductivities[0] / tile.transfer,
                 tile.is_curved ? room_per_tile * distance(tile.half_sides[0], tile.half_sides[1])
                                : HUGE_VAL);
    for (const Tile &other : all)
      if (const double gap = dot(other.normal, moved(other.centre, -1, tile.centre));
          other.kind == Tile::reflecting && dot(other.normal, tile.normal) < -0.5 && gap > 0)
        room = std::min(room, gap);
    return static_cast<float>(std::min(room / frame.length, 1e6));
  }

  /// Adds the whole sides of a patch that have no flux wall, which are cheaper to measure from.
  /// Returns which they are.
  std::array<bool, n_faces> add_whole_sides(const Frame &frame, const Entity &entity,
                                            trajectory::SphereCall &call) const
  {
    std::array<bool, n_faces> is_whole{};
    for (int face = 0; face < n_faces; ++face)
    {
      Index3 first = entity.first_cube();
      Index3 end = entity.end_of_cubes();
      first[face / 2] = face % 2 == 1 ? entity.vertex[face / 2] : first[face / 2];
      end[face / 2] = first[face / 2] + 1;
      is_whole[face] = true;
      for_each_index(first, end,
                     [&](const Index3 &cube)
                     {
                       is_whole[face] = is_whole[face] && grid.is_active(cube) &&
                                        knots.sketches.of(cube).transfers[face] < 0;
                     });
      if (!is_whole[face])
        continue;
      add_opening(frame, first, end, face, call);
      std::fill_n(call.facets
                      .emplace_back(
                          facet_of(frame, tile_on(grid.mesh.box_of(first), face, Tile::absorbing)))
                      .half_widths,
                  2, HUGE_VAL);
    }
    return is_whole;
  }

  /// Adds the rest of the openings, and returns the walls and the interfaces.
  std::vector<Tile> add_faces(const Frame &frame, const Entity &entity,
                              const std::array<bool, n_faces> &is_whole,
                              trajectory::SphereCall &call) const
  {
    std::vector<Tile> tiles;
    for_each_index(
        entity.first_cube(), entity.end_of_cubes(),
        [&](const Index3 &cube)
        {
          if (!grid.is_active(cube))
            return;
          const Sketch &sketch = knots.sketches.of(cube);
          const Box3 box = grid.mesh.box_of(cube);
          tiles.insert(tiles.end(), sketch.tiles.begin(), sketch.tiles.end());
          for (int face = 0; face < n_faces; ++face)
          {
            const Index3 other = beyond(cube, face);
            const bool is_outer = other[face / 2] < entity.first_cube()[face / 2] ||
                                  other[face / 2] > entity.vertex[face / 2];
            Tile tile = tile_on(box, face,
                                sketch.transfers[face] >= 0 ? Tile::reflecting : Tile::absorbing);
            tile.transfer = std::max(0., sketch.transfers[face]);
            tile.conductivities[0] = sketch.cell_at(box, tile.centre).conductivity;
            if (is_outer && is_whole[face])
              continue;
            if (!grid.is_active(other) || (tile.kind == Tile::reflecting &&
                                           knots.on(Entity::face_of(cube, face)).size() == 0))
              tiles.push_back(tile);
            else if (is_outer)
            {
              add_opening(frame, cube, Entity{cube, 0}.end_of_cubes(), face, call);
              call.facets.push_back(facet_of(frame, tile));
            }
            else if (face % 2 == 1 && grid.model.layout.has_plane(face / 2, box.upper[face / 2]))
            {
              tile.kind = Tile::interface;
              tile.conductivities[1] = knots.sketches.of(other)
                                           .cell_at(grid.mesh.box_of(other), tile.centre)
                                           .conductivity;
              tiles.push_back(tile);
            }
          }
        });
    return tiles;
  }

  void add_boundary(const Frame &frame, const Entity &entity, trajectory::SpherePatch &layout,
                    trajectory::SphereCall &call) const
  {
    layout.first_facet = static_cast<std::uint32_t>(call.facets.size());
    layout.first_opening = static_cast<std::uint32_t>(call.openings.size());
    const std::size_t first_slot = call.slots.size();
    const std::vector<Tile> tiles =
        add_faces(frame, entity, add_whole_sides(frame, entity, call), call);
    layout.n_absorbing = layout.n_openings =
        static_cast<int>(call.openings.size() - layout.first_opening);
    number_slots(first_slot, layout, call);
    for (const auto &[kind, count] : {std::pair(Tile::absorbing, &layout.n_absorbing),
                                      {Tile::reflecting, &layout.n_reflecting},
                                      {Tile::interface, &layout.n_interfaces}})
      for (const Tile &tile : tiles)
        if (const auto [low, high] = std::minmax(tile.conductivities[0], tile.conductivities[1]);
            tile.kind == kind && (kind != Tile::interface || high > least_interface_jump * low))
        {
          call.facets.emplace_back(facet_of(frame, tile)).room =
              kind == Tile::reflecting ? room_at(frame, tile, tiles) : 0;
          ++*count;
        }
    layout.patience = patience_among_cubes;
    // The table's k jumps at an interface, so paths cannot lean on it.
    layout.has_varying_conductivity = layout.has_varying_conductivity && layout.n_interfaces == 0;
  }

  /// Turns the knots from that slot on into their places among the patch's columns.
  void number_slots(const std::size_t first_slot, trajectory::SpherePatch &layout,
                    trajectory::SphereCall &call) const
  {
    thread_local std::vector<int> slots;
    slots.resize(std::max<std::size_t>(slots.size(), knots.size()), -1);
    layout.first_column = static_cast<std::uint32_t>(call.columns.size());
    for (auto slot = call.slots.begin() + static_cast<std::ptrdiff_t>(first_slot);
         slot != call.slots.end(); ++slot)
      if (const int knot = *slot; knot >= 0)
      {
        if (slots[knot] < 0)
        {
          call.columns.push_back(knot);
          slots[knot] = layout.n_columns++;
        }
        *slot = slots[knot];
      }
    for (std::size_t k = layout.first_column; k < call.columns.size(); ++k)
      slots[call.columns[k]] = -1;
  }

  void add_sources(const Frame &frame, const Entity &entity, trajectory::SpherePatch &layout,
                   trajectory::SphereCall &call) const
  {
    layout.first_source = static_cast<std::uint32_t>(call.sources.size());
    Index3 end{};
    for (int axis = 0; axis < 3; ++axis)
    {
      layout.has_sources_across[axis] = !entity.extends_along(axis);
      end[axis] = entity.extends_along(axis) ? 1 : 3;
    }
    // Across the entity they lie on its plane, or in the strip before it or after it.
    for_each_index({}, end,
                   [&](const Index3 &choice)
                   {
                     Entity inner = entity;
                     for (int axis = 0; axis < 3; ++axis)
                     {
                       inner.axes |= choice[axis] > 0 ? 1 << axis : 0;
                       inner.vertex[axis] -= choice[axis] == 2 ? 1 : 0;
                       if (choice[axis] > 0 &&
                           !is_index(inner.vertex[axis], grid.mesh.n_strips(axis)))
                         return;
                     }
                     for (KnotRange range = knots.on(inner); range.size() > 0; ++range.first)
                     {
                       const CubeKnot &knot = knots[range.first];
                       const Point3 at = frame.place(knot.at);
                       const auto in_frame = [&](const float length)
                       { return static_cast<float>(length / frame.length); };
                       call.sources.push_back({{at[0], at[1], at[2]},
                                               in_frame(knot.core),
                                               in_frame(knot.least_core),
                                               knot.conductivity * frame.length,
                                               range.first,
                                               in_frame(knot.span)});
                     }
                   });
    layout.n_sources = static_cast<int>(call.sources.size() - layout.first_source);
  }

  void add_jobs(const Frame &frame, const Index3 &owner, const KnotRange &patch,
                trajectory::SphereCall &call) const
  {
    const Entity entity = knots.entity_of(patch);
    bool is_on_wall = false;
    for_each_index(entity.first_cube(), entity.end_of_cubes(),
                   [&](const Index3 &cube) { is_on_wall = is_on_wall || !grid.is_active(cube); });
    // A knot on a flux wall starts its paths a little inside.
    Point3 inset{};
    for (int axis = 0; axis < 3 && is_on_wall; ++axis)
      if (!entity.extends_along(axis))
        inset[axis] =
            (owner[axis] == entity.vertex[axis] ? 1 : -1) * cube_start_inset *
            std::min(knots.depth(axis, entity.vertex[axis]), grid.mesh.box_of(owner).width(axis));
    for (int start = patch.first; start < patch.end; ++start)
    {
      const CubeKnot &knot = knots[start];
      const Point3 at = frame.place(moved(knot.at, 1, inset));
      call.jobs.push_back(
          {knot.id,
           static_cast<std::uint32_t>(call.patches.size() - 1),
           {at[0], at[1], at[2]},
           static_cast<float>(2 * std::max(knot.core, knot.least_core) / frame.length)});
    }
  }

  const CubeKnots &knots;
  const Grid &grid;
  bool is_continuous;
  /// For each axis and strip: the coordinates of an opening's lattice.
  std::array<std::vector<Vector>, 3> places;
};
} // namespace

PatchWriter CubeKnots::patch_writer() const
{
  return [own = std::make_shared<const CubePatches>(*this)](
             const std::size_t cube, const PatchChoice &chosen, PatchCall &to)
  { own->add(cube, chosen, to); };
}
} // namespace PDDSparse::internal::space
