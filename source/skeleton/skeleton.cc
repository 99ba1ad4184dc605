// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/skeleton/skeleton.h>

namespace PDDSparse::internal
{
namespace
{
// An id is (crossing, axis of the edge that starts there, ordinal on it). Ordinal 0 is the
// crossing itself, and has axis 0.
constexpr std::uint64_t n_ordinals = 2048;

int ordinal_of(const std::uint64_t id)
{
  return static_cast<int>(id % n_ordinals);
}

int axis_of(const std::uint64_t id)
{
  return static_cast<int>(id / n_ordinals % 2);
}

/// The id under which a crossing, or all knots inside an edge, are filed.
std::uint64_t first_id(const std::uint64_t id)
{
  return ordinal_of(id) == 0 ? id : id - ordinal_of(id) + 1;
}
} // namespace

SparseRow PatchStencils::row(const int knot, const Vector &weights, const double factor) const
{
  const auto n_entries = 1 + weights.size() - std::count(weights.begin(), weights.end(), 0.);
  SparseRow result{{knot}, {1}};
  result.columns.reserve(n_entries);
  result.values.reserve(n_entries);
  for (std::size_t k = 0; k < columns.size(); ++k)
    if (weights[k] != 0)
    {
      result.columns.push_back(columns[k]);
      result.values.push_back(factor * weights[k]);
    }
  return result;
}

Skeleton::Skeleton(std::shared_ptr<const Partition> partition, const AdditionalData &data)
  : squares(std::move(partition)), options(data)
{
  for (std::size_t i = 0; i < squares->n_owned(); ++i)
    add_owned_knots(squares->squares()[i]);
  owned_count = static_cast<int>(ids.size());

  for (int side = 0; side < n_sides; ++side)
  {
    for (const Patch &patch : owned_patches)
      prepare(stencil(patch.lower, patch.n_squares, side));
    for (const Square &square : squares->squares())
      prepare(stencil(square, {1, 1}, side));
  }
  std::vector<Halo::Ghost> wanted;
  for (std::size_t knot = owned_count; knot < ids.size(); ++knot)
    wanted.push_back({ids[knot], squares->owner(crossing_of(ids[knot]))});
  ghosts.emplace(squares->team(), owned_count, wanted,
                 [this](const std::uint64_t id) { return index_of(id); });
}

double Skeleton::n_knots(const Grid &grid, const int knots_per_side)
{
  const double nx = grid.n_squares[0];
  const double ny = grid.n_squares[1];
  return (nx - 1) * (ny * (knots_per_side - 1) + 1) + (ny - 1) * (nx * (knots_per_side - 1) + 1) -
         (nx - 1) * (ny - 1);
}

void Skeleton::add_owned_knots(const Square &square)
{
  const auto [column, row] = square;
  const int n_intervals = intervals_per_side();
  if (column > 0 && row > 0)
    owned_patches.push_back({{column - 1, row - 1}, {2, 2}, static_cast<int>(ids.size()), 1});
  if (column > 0 || row > 0)
    add_knots(id_on_line(0, row, column * n_intervals));

  for (int axis = 0; axis < 2; ++axis)
  {
    const int line = square[1 - axis];
    if (line == 0)
      continue;
    if (n_intervals > 1)
    {
      owned_patches.push_back({oriented(axis, square[axis], line - 1), oriented(axis, 1, 2),
                               static_cast<int>(ids.size()), n_intervals - 1});
      add_knots(id_on_line(axis, line, square[axis] * n_intervals + 1));
    }
    if (square[axis] + 1 == grid().n_squares[axis])
      add_knots(id_on_line(axis, line, (square[axis] + 1) * n_intervals));
  }
}

void Skeleton::add_knots(const std::uint64_t id)
{
  const std::uint64_t first = first_id(id);
  if (first_indices.emplace(first, ids.size()).second)
    for (int k = 0; k < (ordinal_of(id) == 0 ? 1 : intervals_per_side() - 1); ++k)
      ids.push_back(first + k);
}

void Skeleton::prepare(const Stencil &stencil)
{
  if (stencil.is_boundary)
    return;
  for (int k = 0; k < stencil.n_knots; ++k)
    add_knots(id_on_line(stencil.axis, stencil.line, stencil.first + k));
  cardinals.try_emplace(stencil.n_knots, options.interpolation, stencil.n_knots);
}

std::uint64_t Skeleton::id_on_line(const int axis, const int line, const int position) const
{
  const Square crossing = oriented(axis, position / intervals_per_side(), line);
  const int ordinal = position % intervals_per_side();
  const std::uint64_t number =
      static_cast<std::uint64_t>(crossing[1]) * (grid().n_squares[0] + 1) + crossing[0];
  return (2 * number + (ordinal == 0 ? 0 : axis)) * n_ordinals + ordinal;
}

Square Skeleton::crossing_of(const std::uint64_t id) const
{
  const std::uint64_t number = id / (2 * n_ordinals);
  const std::uint64_t n_lines = grid().n_squares[0] + 1;
  return {static_cast<int>(number % n_lines), static_cast<int>(number / n_lines)};
}

int Skeleton::index_of(const std::uint64_t id) const
{
  return first_indices.at(first_id(id)) + static_cast<int>(id - first_id(id));
}

Point Skeleton::grid_position(const int knot) const
{
  const Square crossing = crossing_of(ids[knot]);
  Point result = {static_cast<double>(crossing[0]), static_cast<double>(crossing[1])};
  result[axis_of(ids[knot])] += static_cast<double>(ordinal_of(ids[knot])) / intervals_per_side();
  return result;
}

Point Skeleton::position(const int knot) const
{
  return grid().point({0, 0}, grid_position(knot));
}

bool Skeleton::is_on_boundary(const int knot) const
{
  return ordinal_of(ids[knot]) == 0 && !is_interior_crossing(knot);
}

bool Skeleton::is_interior_crossing(const int knot) const
{
  const Square crossing = crossing_of(ids[knot]);
  return ordinal_of(ids[knot]) == 0 && grid().is_interior_line(0, crossing[0]) &&
         grid().is_interior_line(1, crossing[1]);
}

int Skeleton::square_of(const int knot) const
{
  const Square crossing = crossing_of(ids[knot]);
  return squares->index_of({std::min(crossing[0], grid().n_squares[0] - 1),
                            std::min(crossing[1], grid().n_squares[1] - 1)});
}

Stencil Skeleton::stencil(const Square &lower, const std::array<int, 2> &n_squares,
                          const int side) const
{
  const int axis = axis_of_side(side);
  const int line = lower[1 - axis] + (is_upper_side(side) ? n_squares[1 - axis] : 0);
  const int n_intervals = intervals_per_side();
  const auto extension = static_cast<int>(std::lround(options.extension * n_intervals));
  const int first = std::max(0, lower[axis] * n_intervals - extension);
  const int last = std::min(grid().n_squares[axis] * n_intervals,
                            (lower[axis] + n_squares[axis]) * n_intervals + extension);
  return {axis, line, first, last - first + 1, !grid().is_interior_line(1 - axis, line)};
}

std::vector<int> Skeleton::knots(const Stencil &stencil) const
{
  std::vector<int> indices(stencil.is_boundary ? 0 : stencil.n_knots);
  for (int k = 0; k < static_cast<int>(indices.size()); ++k)
    indices[k] = index_of(id_on_line(stencil.axis, stencil.line, stencil.first + k));
  return indices;
}

PatchStencils Skeleton::stencils(const Patch &patch) const
{
  PatchStencils result{};
  for (int side = 0; side < n_sides; ++side)
  {
    result.stencils[side] = stencil(patch.lower, patch.n_squares, side);
    result.places[side] = knots(result.stencils[side]);
    result.columns.insert(result.columns.end(), result.places[side].begin(),
                          result.places[side].end());
  }
  std::vector<int> &columns = result.columns;
  std::sort(columns.begin(), columns.end());
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  for (std::vector<int> &places : result.places)
    for (int &place : places)
      place = static_cast<int>(std::lower_bound(columns.begin(), columns.end(), place) -
                               columns.begin());
  return result;
}

Matrix Skeleton::interpolation(const Stencil &stencil, const int column, Vector fractions) const
{
  for (double &fraction : fractions)
    fraction = fraction * intervals_per_side() + (column * intervals_per_side() - stencil.first);
  return cardinal_functions(stencil).values(fractions);
}

std::vector<SparseRow> Skeleton::prolongation() const
{
  std::vector<SparseRow> rows(owned_count);
  for (int knot = 0; knot < owned_count; ++knot)
  {
    const int axis = axis_of(ids[knot]);
    const Square crossing = crossing_of(ids[knot]);
    const double along = static_cast<double>(ordinal_of(ids[knot])) / intervals_per_side();
    for (int end = 0; end < (along == 0 ? 1 : 2); ++end)
    {
      const int index = index_of(
          id_on_line(axis, crossing[1 - axis], (crossing[axis] + end) * intervals_per_side()));
      if (is_interior_crossing(index))
      {
        rows[knot].columns.push_back(index);
        rows[knot].values.push_back(end == 0 ? 1 - along : along);
      }
    }
  }
  return rows;
}
} // namespace PDDSparse::internal
