// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/one_pass/sketches.h>
#include <pddsparse/space/patch_matrices.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{

/// Of a table, over the nodes along a side and within bounds.
constexpr double sketch_cells_per_node = 0.5;
constexpr int fewest_sketch_cells = 2;
constexpr int most_sketch_cells = 8;
constexpr int tiles_per_side = 3;
/// Tiles overlap, so that few paths slip between them.
constexpr double overlap_of_tiles = 1.3;

int cell_index(const Box3 &box, const int n, const Point3 &point)
{
  int index = 0;
  for (int axis = 2; axis >= 0; --axis)
    index = index * n +
            std::clamp(static_cast<int>(n * (point[axis] - box.lower[axis]) / box.width(axis)), 0,
                       n - 1);
  return index;
}

/// The terms' integrals over a cell, and its volume.
struct CellSums
{
  void add(const Term &term, const double amount)
  {
    if (term.test > 0 && term.trial >= term.test)
      cell.diffusion.entries[Symmetric::place(term.test - 1, term.trial - 1)] += amount;
    // What Newton's method adds to the flux carries u as a drift would.
    else if ((term.test == 0) != (term.trial == 0))
      cell.drift[term.test + term.trial - 1] += term.test == 0 ? amount : -amount;
    else if (term.test == 0)
      cell.reaction += amount;
  }

  SketchCell mean() const
  {
    const Symmetric diffusion = cell.diffusion.scaled(1 / volume);
    // A reaction that is negative is one that paths cannot follow.
    return {diffusion, moved(Point3{}, 1 / volume, cell.drift),
            std::max(0., cell.reaction / volume), diffusion.mean(), 0};
  }

  SketchCell cell{};
  double volume = 0;
};

void measure_changes(const Box3 &box, Sketch &sketch)
{
  const int n = sketch.cells_per_side;
  for (int axis = 0; axis < 3; ++axis)
    for_each_index({}, shifted({n, n, n}, axis, -1),
                   [&](const Index3 &index)
                   {
                     SketchCell &low = sketch.cells[place_in({n, n, n}, index)];
                     SketchCell &high = sketch.cells[place_in({n, n, n}, shifted(index, axis, 1))];
                     const double rate = std::abs(std::log(high.conductivity / low.conductivity)) *
                                         n / box.width(axis);
                     low.rate_of_change = std::max(low.rate_of_change, rate);
                     high.rate_of_change = std::max(high.rate_of_change, rate);
                   });
}

Sketch coefficients_of(const CubeSolver &solver, std::map<int, double> &by_material)
{
  const Element &element = *solver.element;
  Sketch sketch;
  if (!(solver.separable && solver.separable->is_exact()))
    sketch.cells_per_side = std::clamp(
        static_cast<int>(sketch_cells_per_node *
                         (solver.separable ? std::cbrt(element.n_dofs) : element.degree)),
        fewest_sketch_cells, most_sketch_cells);
  const int n = sketch.cells_per_side;
  std::vector<CellSums> sums(size_of({n, n, n}));
  CellSums whole;
  std::map<int, CellSums> of_materials;
  sketch.transfers.fill(-1);
  for (int piece = 0; piece < static_cast<int>(element.pieces.size()); ++piece)
  {
    const Piece &own = element.pieces[piece];
    const std::vector<Term> &terms = solver.form[piece];
    if (own.kind == Piece::flux_wall && own.face >= 0)
      sketch.transfers[own.face] =
          terms.empty()
              ? 0
              : std::max(0., std::accumulate(terms[0].factors.begin(), terms[0].factors.end(), 0.) /
                                 element.rule(piece)->measure());
    if (own.kind != Piece::volume)
      continue;
    const std::shared_ptr<const Rule> rule = element.rule(piece);
    std::vector<int> places(rule->points.size());
    std::transform(rule->points.begin(), rule->points.end(), places.begin(),
                   [&](const Point3 &point) { return cell_index(element.box, n, point); });
    const auto by_cell = [&](const Vector &values)
    {
      Vector result(sums.size(), 0.);
      add_at(1, values, places, result);
      return result;
    };
    const Vector volumes = by_cell(rule->weights);
    for (std::size_t k = 0; k < sums.size(); ++k)
      for (CellSums *sum : {&sums[k], &whole, &of_materials[own.material]})
        sum->volume += volumes[k];
    CellSums &of_material = of_materials[own.material];
    for (const Term &term : terms)
    {
      const Vector amounts = by_cell(term.factors);
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k].add(term, amounts[k]);
      for (CellSums *sum : {&whole, &of_material})
        sum->add(term, std::accumulate(amounts.begin(), amounts.end(), 0.));
    }
  }
  sketch.mean = whole.volume > 0 ? whole.mean() : SketchCell{Symmetric::isotropic(1), {}, 0, 1, 0};
  for (const CellSums &sum : sums)
    sketch.cells.push_back(sum.volume > 0 ? sum.mean() : sketch.mean);
  if (of_materials.size() == 1)
    measure_changes(element.box, sketch);
  else
    for (const auto &[material, sum] : of_materials)
      by_material[material] = sum.mean().conductivity;
  return sketch;
}

/// It lies just outside all of these points of a surface, so that every knot is behind it.
Tile tile_round(const Rule &rule, const std::vector<int> &points)
{
  Point3 centre{};
  Point3 normal{};
  double area = 0;
  for (const int q : points)
  {
    centre = moved(centre, rule.weights[q], rule.points[q]);
    normal = moved(normal, rule.weights[q], rule.normals[q]);
    area += rule.weights[q];
  }
  Tile tile{Tile::absorbing,
            moved(Point3{}, 1 / area, centre),
            dot(normal, normal) > 0 ? normalised(normal) : rule.normals[points[0]],
            {},
            0,
            {1, 1},
            true};
  const std::array<Point3, 2> tangents = tangents_to(tile.normal);
  Point3 reach{};
  for (const int q : points)
  {
    const Point3 way = moved(rule.points[q], -1, tile.centre);
    reach = {std::max(reach[0], std::abs(dot(way, tangents[0]))),
             std::max(reach[1], std::abs(dot(way, tangents[1]))),
             std::max(reach[2], dot(way, tile.normal))};
  }
  tile.centre = moved(tile.centre, reach[2], tile.normal);
  for (int k = 0; k < 2; ++k)
    tile.half_sides[k] =
        moved(Point3{}, overlap_of_tiles * std::max(reach[k], std::sqrt(area) / 4), tangents[k]);
  return tile;
}

void add_tiles(const CubeSolver &solver, const std::map<int, double> &by_material, Sketch &sketch)
{
  const Element &element = *solver.element;
  for (int piece = 0; piece < static_cast<int>(element.pieces.size()); ++piece)
  {
    const Piece &own = element.pieces[piece];
    if (own.kind == Piece::volume || own.face >= 0 ||
        (own.kind == Piece::joint && own.id == own.material))
      continue;
    const std::shared_ptr<const Rule> rule = element.rule(piece);
    std::map<int, std::vector<int>> by_cell;
    for (int q = 0; q < static_cast<int>(rule->points.size()); ++q)
      by_cell[cell_index(element.box, tiles_per_side, rule->points[q])].push_back(q);
    for (const auto &[cell, points] : by_cell)
    {
      Tile &tile = sketch.tiles.emplace_back(tile_round(*rule, points));
      tile.conductivities.fill(by_material.empty()
                                   ? sketch.cell_at(element.box, tile.centre).conductivity
                                   : by_material.at(own.material));
      if (own.kind == Piece::joint)
        std::tie(tile.kind, tile.conductivities[1]) =
            std::pair(Tile::interface, by_material.at(own.id));
      else if (own.kind == Piece::flux_wall)
        std::tie(tile.kind, tile.transfer) = std::pair(
            Tile::reflecting, solver.form[piece].empty()
                                  ? 0
                                  : std::max(0., solver.form[piece][0].factors[points[0]] /
                                                     rule->weights[points[0]]));
    }
  }
}
} // namespace

const SketchCell &Sketch::cell_at(const Box3 &box, const Point3 &point) const
{
  return cells[cell_index(box, cells_per_side, point)];
}

Sketches::Sketches(const Linearisation &system)
  : own(system.n_parts()), grid(&system.grid()), by_material(own.size())
{
  SharedCache<const CubeSolver *, std::shared_ptr<const Sketch>> shared;
  system.team().for_each(
      own.size(),
      [&](const std::size_t cube)
      {
        const CubeSolver &solver = system.solver(cube);
        const auto make = [&]
        { return std::make_shared<const Sketch>(coefficients_of(solver, by_material[cube])); };
        own[cube] = *(solver.separable && solver.separable->is_exact() ? shared.get(&solver, make)
                                                                       : make());
        add_tiles(solver, by_material[cube], own[cube]);
        for (const NodeGroup &group : system.space()[cube].knots)
          own[cube].entities.push_back(grid->id_of(group.entity));
      });

  std::set<Index3> wanted;
  for (std::size_t cube = 0; cube < own.size() && system.team().n_ranks() > 1; ++cube)
    for_each_index(
        {-1, -1, -1}, {2, 2, 2},
        [&](const Index3 &step)
        {
          const Index3 &index = grid->cubes()[cube];
          if (const Index3 near = {index[0] + step[0], index[1] + step[1], index[2] + step[2]};
              grid->is_active(near) && grid->rank_of(near) != system.team().rank())
            wanted.insert(near);
        });
  const auto packed = [&](const std::size_t cube)
  {
    Words words;
    const Sketch &sketch = own[cube];
    pack(words, sketch.cells_per_side, sketch.cells, sketch.mean, sketch.tiles, sketch.transfers,
         sketch.entities);
    return words;
  };
  for (const auto &[cube, words] : ask_owners(*grid, wanted, packed))
  {
    WordReader reader(words);
    foreign[cube] = {reader.take<int>(),
                     reader.take<std::vector<SketchCell>>(),
                     reader.take<SketchCell>(),
                     reader.take<std::vector<Tile>>(),
                     reader.take<std::array<double, n_faces>>(),
                     reader.take<Words>()};
  }
}

const Sketch &Sketches::of(const Index3 &cube) const
{
  const int index = grid->index_of(cube);
  return index >= 0 ? own[index] : foreign.at(cube);
}

double Sketches::conductivity(const std::size_t cube, const int material, const Point3 &point) const
{
  const auto known = by_material[cube].find(material);
  return known != by_material[cube].end()
             ? known->second
             : own[cube].cell_at(grid->mesh.box_of(grid->cubes()[cube]), point).conductivity;
}
} // namespace PDDSparse::internal::space
