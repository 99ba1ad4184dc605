// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/geometry/box_tree.h>
#include <pddsparse/problem/cell_field.h>

#include <set>
#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// Newton's method converges quadratically, so a valid cell needs far fewer.
constexpr int most_steps_to_invert = 20;

/// Newton's method squares the error, so after a step this short it is at rounding.
constexpr double last_newton_step = 1e-9;
/// A point this share of a cell from its image in the cell is in that cell.
constexpr double inside_gap = 1e-12;
} // namespace

struct CellField::Index
{
  BoxTree<std::size_t> tree;
};

CellField::CellField(std::shared_ptr<const FieldCells> cells)
  : own(std::move(cells)), basis(finite_element_nodes(own->degree)),
    index(std::make_unique<Index>())
{
  for (std::size_t i = 0; own->is_replicated && i < own->cells.size(); ++i)
    hold(own->cells[i]);
}

CellField::~CellField() = default;

Box CellField::reach_of(const Vector &cell) const
{
  const std::size_t n = cell.size() / (2 + own->n_components);
  Box box = {{cell[0], cell[n]}, {cell[0], cell[n]}};
  for (std::size_t k = 1; k < n; ++k)
    box = box.including({cell[k], cell[n + k]});
  return box.grown(bulge_per_cell * box.diameter());
}

void CellField::hold(Vector cell)
{
  PDDSPARSE_ASSERT(has_size(cell, (own->degree + 1) * (own->degree + 1) * (2 + own->n_components)));
  index->tree.insert({reach_of(cell), held.size()});
  held.push_back(std::move(cell));
}

void CellField::fetch(const Team &team, const Domain &domain, const std::vector<Box> &boxes)
{
  if (own->is_replicated)
    return;
  const BoxTree<int> before(served);
  Words wishes;
  for (const Box &box : boxes)
    pack(wishes, box, team.rank());
  wishes = team.concatenated(wishes);
  BoxTree<int> wanted;
  for (WordReader reader(wishes); !reader.is_at_end();)
    wanted.insert(served.emplace_back(std::pair<Box, int>{reader.take<Box>(), reader.take<int>()}));

  std::map<int, Words> messages;
  for (const Vector &cell : own->cells)
  {
    const Box reach = reach_of(cell);
    const bool is_for_all = domain.is_near_boundary(reach);
    std::set<int> ranks;
    for (int rank = 0; is_for_all && !has_boundary && rank < team.n_ranks(); ++rank)
      ranks.insert(rank);
    if (!is_for_all)
    {
      visit(wanted, reach, [&](const int rank) { ranks.insert(rank); });
      visit(before, reach, [&](const int rank) { ranks.erase(rank); });
    }
    for (const int rank : ranks)
      pack(messages[rank], cell);
  }
  has_boundary = true;
  for (const auto &message : team.exchange(messages))
    for (WordReader reader(message.second); !reader.is_at_end();)
      hold(reader.take<Vector>());
}

double CellField::at(const Vector &cell, const int function, const Matrix &in_x,
                     const Matrix &in_y) const
{
  const int n = own->degree + 1;
  double sum = 0;
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      sum += cell[i + n * (j + n * function)] * in_x(0, i) * in_y(0, j);
  return sum;
}

Point CellField::reference_point(const Vector &cell, const Point &point) const
{
  // Newton's method, kept within the cell.
  Point unit = {0.5, 0.5};
  for (int step = 0; step < most_steps_to_invert; ++step)
  {
    const std::array<Matrix, 2> values = {basis.values({unit[0]}), basis.values({unit[1]})};
    const auto map = [&](const Matrix &in_x, const Matrix &in_y) {
      return Point{at(cell, 0, in_x, in_y), at(cell, 1, in_x, in_y)};
    };
    const Point miss = moved(point, -1, map(values[0], values[1]));
    const Point first = map(basis.derivatives({unit[0]}), values[1]);
    const Point second = map(values[0], basis.derivatives({unit[1]}));
    const Point next = {std::clamp(unit[0] + cross(miss, second) / cross(first, second), 0., 1.),
                        std::clamp(unit[1] + cross(first, miss) / cross(first, second), 0., 1.)};
    if (!(distance(next, std::exchange(unit, next)) > last_newton_step))
      break;
  }
  return unit;
}

double CellField::value(const Point &point, const int component) const
{
  PDDSPARSE_ASSERT(is_index(component, own->n_components));
  std::vector<std::pair<double, const Vector *>> near;
  visit(index->tree, {point, point},
        [&](const std::size_t i)
        {
          const Box reach = reach_of(held[i]);
          near.emplace_back(distance(reach.centre(), point) / reach.diameter(), &held[i]);
        });
  // The cells' own numbers settle a tie, so that all ranks agree on a face.
  std::sort(near.begin(), near.end(),
            [](const auto &a, const auto &b)
            { return std::tie(a.first, *a.second) < std::tie(b.first, *b.second); });

  double result = NAN;
  double least = HUGE_VAL;
  for (const auto &entry : near)
  {
    const Vector &cell = *entry.second;
    const Point unit = reference_point(cell, point);
    const Matrix in_x = basis.values({unit[0]});
    const Matrix in_y = basis.values({unit[1]});
    if (const double gap = distance(point, {at(cell, 0, in_x, in_y), at(cell, 1, in_x, in_y)});
        gap < least)
      std::tie(result, least) = std::pair(at(cell, 2 + component, in_x, in_y), gap);
    if (least <= inside_gap * reach_of(cell).diameter())
      break;
  }
  return result;
}
} // namespace PDDSparse::internal
