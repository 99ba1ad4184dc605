// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/words.h>
#include <pddsparse/preconditioner/square_rows.h>

#include <set>

namespace PDDSparse::internal
{
namespace
{
using Strips = std::array<std::pair<int, int>, 2>;

Strips strips_of(const SquareLayout &layout, const Node &node)
{
  return {layout.strips_at(0, node[0]), layout.strips_at(1, node[1])};
}

/// A rank has its own squares, and those below and to the left of them.
std::set<int> ranks_with(const Partition &partition, const Strips &strips)
{
  std::set<int> ranks;
  for (int j = strips[1].first; j <= strips[1].second + 1; ++j)
    for (int i = strips[0].first; i <= strips[0].second + 1; ++i)
      if (partition.grid().has({i, j}))
        ranks.insert(partition.owner({i, j}));
  return ranks;
}

void add_to_square(const SquareLayout &layout, const Square &square, const NodeRow &row,
                   const Strips &strips, const Halo::Ghost &origin, SquareRows &to)
{
  const Node first = layout.first_node(square);
  const Node last = layout.first_node({square[0] + 1, square[1] + 1});
  const auto index_of = [&](const Node &node)
  { return node[0] - first[0] + (last[0] - first[0] + 1) * (node[1] - first[1]); };
  if (to.rows.empty())
  {
    const std::size_t n = index_of(last) + 1;
    to = {std::vector<SparseRow>(n), std::vector<bool>(n), Vector(n), std::vector<Halo::Ghost>(n)};
  }
  // Two squares share an entry if both of its nodes lie on the line between them.
  const auto share_of = [&](const Node &column)
  {
    double share = 1;
    for (int axis = 0; axis < 2; ++axis)
      share /= strips[axis].first != strips[axis].second && column[axis] == row.node[axis] ? 2 : 1;
    return share;
  };

  const int index = index_of(row.node);
  to.is_held[index] = row.is_held();
  to.shares[index] = share_of(row.node);
  to.origins[index] = origin;
  SparseRow &own = to.rows[index];
  own.columns.reserve(row.columns.size());
  own.values.reserve(row.columns.size());
  for (std::size_t k = 0; k < row.columns.size(); ++k)
    if (const Node &column = row.columns[k]; column[0] >= first[0] && column[0] <= last[0] &&
                                             column[1] >= first[1] && column[1] <= last[1])
    {
      own.columns.push_back(index_of(column));
      own.values.push_back(share_of(column) * row.values[k]);
    }
}
} // namespace

std::vector<SquareRows> rows_by_square(const SquareLayout &layout, const Partition &partition,
                                       std::vector<NodeRow> own_rows)
{
  PDDSPARSE_ASSERT(partition.grid().n_squares == layout.grid().n_squares);
  const Team &team = partition.team();
  std::vector<SquareRows> squares(partition.squares().size());
  const auto add = [&](const NodeRow &row, const Halo::Ghost &origin)
  {
    const Strips strips = strips_of(layout, row.node);
    for (int j = strips[1].first; j <= strips[1].second; ++j)
      for (int i = strips[0].first; i <= strips[0].second; ++i)
        if (partition.has({i, j}))
          add_to_square(layout, {i, j}, row, strips, origin, squares[partition.index_of({i, j})]);
  };

  std::map<int, Words> messages;
  for (std::uint64_t index = 0; index < own_rows.size(); ++index)
  {
    const NodeRow row = std::move(own_rows[index]);
    add(row, {index, team.rank()});
    for (const int rank : ranks_with(partition, strips_of(layout, row.node)))
      if (rank != team.rank())
        pack(messages[rank], index, row.node, row.columns, row.values);
  }
  for (const auto &[sender, message] : team.exchange(messages))
    for (WordReader reader(message); !reader.is_at_end();)
    {
      const auto index = reader.take<std::uint64_t>();
      add({reader.take<Node>(), reader.take<std::vector<Node>>(), reader.take<Vector>()},
          {index, sender});
    }
  return squares;
}
} // namespace PDDSparse::internal
