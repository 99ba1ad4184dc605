// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/discretisation/features.h>

namespace PDDSparse::internal
{
namespace
{
/// A cell feels a feature within this share of its diameter. It was chosen by trial.
constexpr double reach_per_diameter = 0.3;
/// A polynomial gains a digit in less than two degrees on a cell that is this share of its diameter
/// from a well. Cells close in on one down to the next share of its radius.
constexpr double reach_of_wells = 0.5;
constexpr double finest_per_well_radius = 0.3;

/// A polynomial can meet g on a small hole and miss the logarithm round it, at any degree.
bool is_coarse_for_feature(const Survey &survey, const Box &box)
{
  const Problem &problem = survey.problem();
  const Domain &domain = problem.domain();
  const auto is_near = [&](const Point &point, const double size)
  { return box.diameter() > size && distance(box, point) < reach_per_diameter * box.diameter(); };
  const std::vector<BoundaryJump> &jumps = problem.load().boundary_jumps();
  const std::vector<PointSource> &wells = problem.load().point_sources();
  return std::any_of(wells.begin(), wells.end(),
                     [&](const PointSource &well)
                     {
                       return box.diameter() > finest_per_well_radius * well.radius &&
                              distance(box, well.at) < reach_of_wells * box.diameter();
                     }) ||
         std::any_of(domain.loops().begin(), domain.loops().end(),
                     [&](const Box &loop) { return is_near(loop.centre(), loop.diameter()); }) ||
         std::any_of(jumps.begin(), jumps.end(),
                     [&](const BoundaryJump &jump)
                     {
                       // A narrow patch lies between two jumps, and must not fall between the Gauss
                       // points.
                       double size = jump_radius * domain.bounding_box().diameter() / 4;
                       for (const BoundaryJump &other : jumps)
                         if (&other != &jump && is_near(jump.point, 0) && survey.uses_ranges())
                           size = std::min(size, distance(jump.point, other.point));
                       return is_near(jump.point, size);
                     });
}

void inspect(const BlindSpots &blind_spots, const TreeCell &cell, const bool is_suspect,
             CellTree &tree, Words &marked)
{
  const Problem &problem = blind_spots.survey.problem();
  const Box box = tree.box(cell);
  if (!can_split(problem.domain(), tree, cell) || !problem.domain().overlaps(box))
    return;
  const std::vector<ArcPiece> walls = problem.domain().pieces_in(box);
  const bool hides =
      ((is_suspect || blind_spots.n_lattice_points(box) >= BlindSpots::least_lattice_points) &&
       blind_spots.hides_data(box)) ||
      std::any_of(walls.begin(), walls.end(),
                  [&](const ArcPiece &wall) { return blind_spots.hides_boundary_values(wall); });
  if (hides || is_coarse_for_feature(blind_spots.survey, box))
  {
    tree.split(cell);
    pack(marked, cell);
  }
  for (int k = 0; k < 4 && tree.is_split(cell); ++k)
    inspect(blind_spots, cell.child(k), hides, tree, marked);
}
} // namespace

bool can_split(const Domain &domain, const CellTree &tree, const TreeCell &cell)
{
  const Box box = tree.box(cell);
  return cell.level + 1 < static_cast<int>(limits::cell_levels) &&
         std::min(box.width(0), box.width(1)) > narrowest_split * domain.tolerance();
}

bool split_on_all_ranks(const Team &team, const Words &own_cells, CellTree &tree)
{
  const Words cells = team.concatenated(own_cells);
  for (WordReader reader(cells); !reader.is_at_end();)
    tree.split(reader.take<TreeCell>());
  return !cells.empty();
}

void reveal_features(const BlindSpots &blind_spots, CellTree &tree)
{
  const Team &team = blind_spots.survey.team();
  blind_spots.survey.problem().fetch_band(team, 1, tree.grid().n_squares[1]);
  Words marked;
  team.collectively(
      [&]
      {
        const auto [first, end] = team.share_of(tree.grid().n_squares[1]);
        for (int row = first; row < end; ++row)
          for (int column = 0; column < tree.grid().n_squares[0]; ++column)
            for (const TreeCell &root : tree.roots({column, row}))
              inspect(blind_spots, root, false, tree, marked);
      });
  split_on_all_ranks(team, marked, tree);
}

bool hides_features(const BlindSpots &blind_spots, const Mesh &mesh)
{
  if (const auto *before = dynamic_cast<const CellTree *>(&mesh))
  {
    CellTree after = *before;
    reveal_features(blind_spots, after);
    return after.all_split().size() > before->all_split().size();
  }
  const auto &before = dynamic_cast<const TensorMesh &>(mesh);
  TensorMesh after = before;
  reveal_features(blind_spots, after);
  return after.n_dofs() > before.n_dofs();
}
} // namespace PDDSparse::internal
