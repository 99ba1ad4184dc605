// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/elimination.h>

#include <algorithm>

namespace PDDSparse::internal
{
Elimination::Elimination(std::vector<DenseBlock> blocks, const std::vector<bool> &is_kept,
                         const Team *team)
  : full_counts(is_kept.begin(), is_kept.end())
{
  if (blocks.empty())
    return;
  for (const DenseBlock &block : blocks)
  {
    PDDSPARSE_ASSERT(has_size(block.unknowns, block.matrix.n_rows()) &&
                     has_size(block.unknowns, block.matrix.n_columns()));
    for (const int unknown : block.unknowns)
      ++full_counts.at(unknown);
  }
  steps.resize(2 * blocks.size() - 1);
  remainder = reduce(blocks, 0, blocks.size(), 0, team).block;
}

Elimination::Part Elimination::reduce(std::vector<DenseBlock> &blocks, const std::size_t first,
                                      const std::size_t end, const std::size_t first_step,
                                      const Team *team)
{
  PDDSPARSE_ASSERT(first < end && end <= blocks.size());
  Step &step = steps[first_step + 2 * (end - first - 1)];
  std::vector<Part> parts(end - first == 1 ? 1 : 2);
  if (parts.size() == 1)
  {
    parts[0].counts.assign(blocks[first].unknowns.size(), 1);
    parts[0].block = std::move(blocks[first]);
    return eliminate(parts, step);
  }
  const std::size_t middle = (first + end) / 2;
  const auto reduce_half = [&](const std::size_t half)
  {
    parts[half] = half == 0
                      ? reduce(blocks, first, middle, first_step, team)
                      : reduce(blocks, middle, end, first_step + 2 * (middle - first) - 1, team);
  };
  if (team != nullptr)
    team->on_threads(2, reduce_half);
  else
    for (const std::size_t half : {0, 1})
      reduce_half(half);
  return eliminate(parts, step);
}

Elimination::Part Elimination::eliminate(const std::vector<Part> &parts, Step &step) const
{
  // Each unknown of each part, with its place there.
  struct Entry
  {
    int unknown, part, index;
  };
  std::vector<Entry> entries;
  std::vector<std::vector<int>> places(parts.size());
  for (int part = 0; part < static_cast<int>(parts.size()); ++part)
  {
    places[part].resize(parts[part].counts.size());
    for (int k = 0; k < static_cast<int>(places[part].size()); ++k)
      entries.push_back({parts[part].block.unknowns[k], part, k});
  }
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry &a, const Entry &b) { return a.unknown < b.unknown; });

  // Outer places count up from 0, and inner ones down from -1.
  Part result;
  for (auto first = entries.begin(), end = first; first != entries.end(); first = end)
  {
    int count = 0;
    for (; end != entries.end() && end->unknown == first->unknown; ++end)
      count += parts[end->part].counts[end->index];
    const bool is_inner = count == full_counts[first->unknown];
    std::vector<int> &list = is_inner ? step.inner : step.outer;
    for (auto entry = first; entry != end; ++entry)
      places[entry->part][entry->index] =
          is_inner ? -1 - static_cast<int>(list.size()) : static_cast<int>(list.size());
    list.push_back(first->unknown);
    if (!is_inner)
      result.counts.push_back(count);
  }

  const auto n_inner = static_cast<int>(step.inner.size());
  const auto n_outer = static_cast<int>(step.outer.size());
  Matrix inner_block(n_inner, n_inner);
  Matrix inner_from_outer(n_inner, n_outer);
  step.outer_from_inner = Matrix(n_outer, n_inner);
  result.block = {step.outer, Matrix(n_outer, n_outer)};
  for (std::size_t part = 0; part < parts.size(); ++part)
    for (int j = 0; j < parts[part].block.matrix.n_columns(); ++j)
    {
      const std::vector<int> &at = places[part];
      const int column = at[j] < 0 ? -1 - at[j] : at[j];
      double *const inner = (at[j] < 0 ? inner_block : inner_from_outer).column_data(column);
      double *const outer =
          (at[j] < 0 ? step.outer_from_inner : result.block.matrix).column_data(column);
      const double *const added = parts[part].block.matrix.column_data(j);
      for (std::size_t i = 0; i < at.size(); ++i)
        (at[i] < 0 ? inner[-1 - at[i]] : outer[at[i]]) += added[i];
    }

  step.inner_block = Factorisation(std::move(inner_block));
  step.inner_from_outer = step.inner_block.solve(std::move(inner_from_outer));
  add_product(-1, step.outer_from_inner, step.inner_from_outer, result.block.matrix);
  return result;
}

void Elimination::condense(Vector &load) const
{
  PDDSPARSE_ASSERT(load.size() == full_counts.size());
  for (const Step &step : steps)
  {
    const Vector inner = step.inner_block.solve(gathered(load, step.inner));
    for (std::size_t k = 0; k < inner.size(); ++k)
      load[step.inner[k]] = inner[k];
    add_at(-1, product(step.outer_from_inner, inner), step.outer, load);
  }
}

void Elimination::extend(Vector &values) const
{
  PDDSPARSE_ASSERT(values.size() == full_counts.size());
  for (auto step = steps.rbegin(); step != steps.rend(); ++step)
    add_at(-1, product(step->inner_from_outer, gathered(values, step->outer)), step->inner, values);
}
} // namespace PDDSparse::internal
