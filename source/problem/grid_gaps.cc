// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/problem/gridded_field.h>

// The members of GriddedField that deal with missing values.
namespace PDDSparse::internal
{
namespace
{
/// In nodes: how far the data are continued into a gap. A curved wall can cut a cell all of whose
/// corners are outside.
constexpr int depth_of_filling = 2;
/// Data of one sign keep at least this share of the nearest value, as they are continued.
constexpr double least_share_kept = 0.25;
/// A node within this many of the domain's tolerances is on its wall.
constexpr double tolerances_to_wall = 10;

/// Down the rows, each from up to `width` values in line that no gap parts. `lines` are the rows'
/// coordinates.
Matrix slopes_between_gaps(const double *lines, const Matrix &values, const int width)
{
  Matrix slopes = values;
  for (int j = 0; j < values.n_columns(); ++j)
    for (int first = 0, end = 0; first < values.n_rows(); first = end + 1)
    {
      for (end = first; end < values.n_rows() && std::isfinite(values(end, j));)
        ++end;
      for (int i = first; i < end; ++i)
      {
        const int start = std::max(first, std::min(i - width / 2, end - width));
        const int stop = std::min(start + width, end);
        slopes(i, j) = 0;
        for (int k = start; k < stop; ++k)
        {
          if (k == i)
            continue;
          double term = (values(k, j) - values(i, j)) / (lines[k] - lines[i]);
          for (int m = start; m < stop; ++m)
            term *= m == i || m == k ? 1 : (lines[i] - lines[m]) / (lines[k] - lines[m]);
          slopes(i, j) += term;
        }
      }
    }
  return slopes;
}
} // namespace

/// A tile's nodes, and enough round them that its neighbours agree on those that they share.
class GriddedField::GappyBlock
{
public:
  GappyBlock(const GriddedField &field, const Index &tile) : field(field)
  {
    constexpr int margin = depth_of_filling + stencil_width - 1;
    Index count{};
    for (int axis = 0; axis < 2; ++axis)
    {
      first[axis] = std::max(0, tile[axis] * cells_per_tile - margin - stencil_width);
      count[axis] = std::min(field.n_points(axis),
                             (tile[axis] + 1) * cells_per_tile + 1 + margin + stencil_width) -
                    first[axis];
    }
    const auto along = [&](const int axis, const Matrix &values)
    { return slopes_between_gaps(&field.grid.axes[axis][first[axis]], values, stencil_width); };
    parts[0] = field.read(first, count);
    parts[1] = along(0, parts[0]);
    parts[2] = along(1, parts[0].transposed()).transposed();
    parts[3] = along(1, parts[1].transposed()).transposed();
  }

  bool has_value(const Index &at) const
  {
    return is_index(at[0] - first[0], parts[0].n_rows()) &&
           is_index(at[1] - first[1], parts[0].n_columns()) &&
           std::isfinite(parts[0](at[0] - first[0], at[1] - first[1]));
  }

  /// In a gap, the mean of what the nearest nodes with values lead to. Nothing if there are none.
  std::optional<Node> node(const Index &at) const
  {
    for (int reach = 0; reach <= depth_of_filling; ++reach)
    {
      Node sum{};
      int n_found = 0;
      for (int j = at[1] - reach; j <= at[1] + reach; ++j)
        for (int i = at[0] - reach; i <= at[0] + reach; ++i)
          if (has_value({i, j}))
          {
            const Node own = continued({i, j}, at);
            std::transform(sum.begin(), sum.end(), own.begin(), sum.begin(), std::plus<>());
            ++n_found;
          }
      if (n_found > 0)
        return Node{sum[0] / n_found, sum[1] / n_found, sum[2] / n_found, sum[3] / n_found};
    }
    return std::nullopt;
  }

private:
  Node continued(const Index &from, const Index &to) const
  {
    Node own{};
    for (std::size_t k = 0; k < own.size(); ++k)
      own[k] = parts[k](from[0] - first[0], from[1] - first[1]);
    const Point way = moved(field.place_of(to), -1, field.place_of(from));
    double value = own[0] + way[0] * own[1] + way[1] * own[2] + way[0] * way[1] * own[3];
    if (field.sign != 0)
      value = field.sign * std::max(field.sign * value, least_share_kept * std::abs(own[0]));
    return {value, own[1] + way[1] * own[3], own[2] + way[0] * own[3], own[3]};
  }

  const GriddedField &field;
  Index first{};
  /// Those of a Node.
  std::array<Matrix, 4> parts;
};

GriddedField::Tile GriddedField::make_tile_with_gaps(const Index &index) const
{
  const GappyBlock block(*this, index);
  Tile nodes(std::size_t{cells_per_tile + 1} * (cells_per_tile + 1));
  for_each_node(index,
                [&](const Index &at, const std::size_t place)
                {
                  nodes[place] = block.node(at).value_or(Node{mean, 0, 0, 0});
                  limit_slopes(at, nodes[place]);
                });
  return nodes;
}

void GriddedField::check_gaps_in(const Index &tile, const Domain &domain) const
{
  // The cells round the nodes from `first` to `last`.
  const auto cells_round = [&](const Index &first, const Index &last)
  {
    return Box{
        place_of({std::max(first[0] - 1, 0), std::max(first[1] - 1, 0)}),
        place_of({std::min(last[0] + 1, n_points(0) - 1), std::min(last[1] + 1, n_points(1) - 1)})};
  };
  const Index first = {tile[0] * cells_per_tile, tile[1] * cells_per_tile};
  const Index count = {std::min(cells_per_tile + 1, n_points(0) - first[0]),
                       std::min(cells_per_tile + 1, n_points(1) - first[1])};
  const auto reaches = [&](const Box &box) {
    return domain.overlaps({moved(box.lower, -1, grid.rim), moved(box.upper, 1, grid.rim)});
  };
  if (!reaches(cells_round(first, {first[0] + count[0] - 1, first[1] + count[1] - 1})) ||
      is_finite(read(first, count)))
    return;
  const GappyBlock block(*this, tile);
  const auto refuse = [&](const Index &at, const char *where)
  {
    throw InputError(text(name, ": the grid has a gap ", where, " the domain: the value at ",
                          point_text(place_of(at)),
                          " is missing or is not finite; fill it in, or leave that place out of "
                          "the domain"));
  };
  for_each_node(tile,
                [&](const Index &at, std::size_t)
                {
                  if (!block.has_value(at) && domain.overlaps(Box{place_of(at), place_of(at)}.grown(
                                                  tolerances_to_wall * domain.tolerance())))
                    refuse(at, "in");
                });
  for_each_node(tile,
                [&](const Index &at, std::size_t)
                {
                  if (!block.node(at) && reaches(cells_round(at, at)))
                    refuse(at, "round a narrow part of");
                });
}

void GriddedField::check_gaps(const Domain &domain) const
{
  const auto [first, end] = team.share_of(has_gaps ? n_tiles(1) : 0);
  team.collectively(
      [&, first = first, end = end]
      {
        for (int j = first; j < end; ++j)
        {
          team.check_in();
          for (int i = 0; i < n_tiles(0); ++i)
            check_gaps_in({i, j}, domain);
        }
      });
}
} // namespace PDDSparse::internal
