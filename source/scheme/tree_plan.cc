// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/words.h>
#include <pddsparse/scheme/blind_spots.h>
#include <pddsparse/scheme/mesh_plan.h>
#include <pddsparse/subdomain/cut_subdomain.h>

namespace PDDSparse::internal
{
namespace
{
class TreePlan : public MeshPlan
{
public:
  TreePlan(const Context &context, const Grid &grid, const double target)
    : MeshPlan(context, target), domain(context.problem.domain()), current(first(grid))
  {
  }

  std::shared_ptr<const Mesh> mesh() const override { return std::make_shared<CellTree>(current); }

  std::shared_ptr<const Mesh> reference() const override
  {
    CellTree higher = current.with_degree(current.degree() + 2);
    if (!may_split())
      reveal_features(higher);
    return std::make_shared<CellTree>(higher);
  }

  bool refine(const Solution &reference, const double reduction) override
  {
    if (!may_split())
    {
      const bool may_raise = !given.subdomain_degree && current.degree() < 12;
      current = may_raise ? current.with_degree(current.degree() + 2) : current;
      return may_raise;
    }
    std::vector<std::vector<std::pair<TreeCell, double>>> indicators(
        reference.partition().n_owned());
    Vector largest(indicators.size(), 0.);
    context.team.for_each(indicators.size(),
                          [&](const std::size_t i)
                          {
                            indicators[i] =
                                static_cast<const CutSubdomain &>(reference.subdomains()[i])
                                    .roughness(reference.coefficients(i), current.degree());
                            for (auto &[cell, indicator] : indicators[i])
                            {
                              indicator *= weight_near_jumps(context.problem, current.box(cell));
                              largest[i] = std::max(largest[i], indicator);
                            }
                          });
    const double worst = context.team.max(largest_magnitude(largest));

    Words marked;
    bool is_worst_stuck = false;
    for (const auto &of_square : indicators)
      for (const auto &[cell, indicator] : of_square)
        if (indicator > worst * marking_share(reduction))
        {
          is_worst_stuck = is_worst_stuck || (indicator == worst && !can_split(current, cell));
          for (const TreeCell &chosen : cells_to_split(cell, reduction * indicator / worst))
            pack(marked, chosen);
        }
    CellTree finer = current;
    const bool has_marked = split_on_all_ranks(marked, finer);
    if (context.team.any(is_worst_stuck) || !has_marked || is_too_large(finer))
      return false;
    current = finer;
    return true;
  }

  bool is_crowded() const override
  {
    return may_split() &&
           static_cast<double>(current.all_split().size()) > 150 * current.grid().size();
  }

  void set_degree(const int degree) override { current = current.with_degree(degree); }

  bool move_to(const Grid &doubled) override
  {
    CellTree next = first(doubled);
    for (const TreeCell &cell : current.all_split())
      if (cell.level > 0 && may_split())
        next.split({cell.level - 1, cell.index});
    current = next;
    return true;
  }

private:
  bool may_split() const { return !given.subdomain_cells && !given.refined_cells; }
  /// Returns whether any rank had cells.
  bool split_on_all_ranks(const Words &own_cells, CellTree &tree) const
  {
    const Words cells = context.team.concatenated(own_cells);
    for (WordReader reader(cells); !reader.is_at_end();)
      tree.split(reader.take<TreeCell>());
    return !cells.empty();
  }

  static bool is_too_large(const CellTree &tree)
  {
    return 3. * static_cast<double>(tree.all_split().size()) * CutElement::size_at(tree.degree()) >
           1.5e6;
  }

  /// Cells stay well above the width within which the boundary snaps to their lines.
  bool can_split(const CellTree &tree, const TreeCell &cell) const
  {
    const Box box = tree.box(cell);
    return cell.level < 29 && std::min(box.width(0), box.width(1)) > 300 * domain.tolerance();
  }

  CellTree first(const Grid &grid) const
  {
    CellTree tree(grid, first_degree(9), static_cast<int>(given.subdomain_cells.value_or(1)));
    for (const Vector &cell : given.refined_cells.value_or(std::vector<Vector>()))
      tree.split(tree.cell_at({cell[0], cell[1]}, static_cast<int>(cell[2]) - 1));
    if (may_split())
      reveal_features(tree);
    return tree;
  }

  /// The cell itself. If it holds one corner, whose singularity r^(pi/angle) is then the likely
  /// cause, also as many levels round that corner as `reduction` will need.
  std::vector<TreeCell> cells_to_split(const TreeCell &cell, const double reduction) const
  {
    if (!can_split(current, cell))
      return {};
    std::vector<TreeCell> cells = {cell};
    const Box box = current.box(cell);
    std::vector<const Domain::Corner *> corners;
    for (const Domain::Corner &corner : domain.corners())
      if (std::abs(corner.angle - M_PI) > 0.1 &&
          distance(box, corner.after->start()) <= domain.tolerance())
        corners.push_back(&corner);
    if (corners.size() != 1 || (corners[0]->angle < M_PI && cell.level < 2))
      return cells;
    const int n_levels = std::min(
        8, static_cast<int>(std::log2(reduction) * std::max(0.5, corners[0]->angle / M_PI)));
    const Point tip = corners[0]->after->start();
    for (int level = cell.level + 1; level < cell.level + n_levels; ++level)
      for (const Point &direction : {Point{1, 1}, Point{-1, 1}, Point{1, -1}, Point{-1, -1}})
        if (const TreeCell near = current.cell_at(
                moved(tip, std::ldexp(0.2 * box.diameter(), cell.level - level), direction), level);
            can_split(current, near) && domain.overlaps(current.box(near)))
          cells.push_back(near);
    return cells;
  }

  /// A polynomial can meet g on a small hole and miss the logarithm round it, at any degree.
  bool is_coarse_for_feature(const Box &box) const
  {
    const auto is_near = [&](const Point &point, const double size)
    { return box.diameter() > size && distance(box, point) < 0.3 * box.diameter(); };
    const std::vector<BoundaryJump> &jumps = context.problem.boundary_jumps();
    return std::any_of(domain.loops().begin(), domain.loops().end(),
                       [&](const Box &loop) { return is_near(loop.centre(), loop.diameter()); }) ||
           std::any_of(
               jumps.begin(), jumps.end(),
               [&](const BoundaryJump &jump)
               { return is_near(jump.point, jump_radius * domain.bounding_box().diameter() / 4); });
  }

  void reveal_features(CellTree &tree) const
  {
    context.problem.fetch_band(context.team, 1, tree.grid().n_squares[1]);
    const BlindSpots blind_spots(context, target, tree.degree());
    Words marked;
    const std::function<void(const TreeCell &, bool)> inspect =
        [&](const TreeCell &cell, const bool is_suspect)
    {
      const Box box = tree.box(cell);
      if (!can_split(tree, cell) || !domain.overlaps(box))
        return;
      const std::vector<ArcPiece> walls = domain.pieces_in(box);
      const bool hides =
          ((is_suspect || blind_spots.n_lattice_points(box) >= BlindSpots::least_lattice_points) &&
           blind_spots.hides_data(box)) ||
          std::any_of(walls.begin(), walls.end(),
                      [&](const ArcPiece &wall)
                      { return blind_spots.hides_boundary_values(wall); });
      if (hides || is_coarse_for_feature(box))
      {
        tree.split(cell);
        pack(marked, cell);
      }
      for (int k = 0; k < 4 && tree.is_split(cell); ++k)
        inspect(cell.child(k), hides);
    };
    context.team.collectively(
        [&]
        {
          const auto [first, end] = context.team.share_of(tree.grid().n_squares[1]);
          for (int row = first; row < end; ++row)
            for (int column = 0; column < tree.grid().n_squares[0]; ++column)
              for (const TreeCell &root : tree.roots({column, row}))
                inspect(root, false);
        });
    split_on_all_ranks(marked, tree);
  }

  const Domain &domain;
  CellTree current;
};
} // namespace

std::unique_ptr<MeshPlan> make_tree_plan(const Context &context, const Grid &grid,
                                         const double target)
{
  return std::make_unique<TreePlan>(context, grid, target);
}
} // namespace PDDSparse::internal
