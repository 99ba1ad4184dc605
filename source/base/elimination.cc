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
  std::map<int, int> counts;
  for (const Part &part : parts)
    for (std::size_t k = 0; k < part.counts.size(); ++k)
      counts[part.block.unknowns[k]] += part.counts[k];
  Part result;
  for (const auto &[unknown, count] : counts)
    if (count == full_counts[unknown])
      step.inner.push_back(unknown);
    else
    {
      step.outer.push_back(unknown);
      result.counts.push_back(count);
    }
  const auto n_inner = static_cast<int>(step.inner.size());
  const auto n_outer = static_cast<int>(step.outer.size());
  std::map<int, int> &places = counts;
  for (int k = 0; k < n_inner + n_outer; ++k)
    places[k < n_inner ? step.inner[k] : step.outer[k - n_inner]] = k;

  Matrix matrix(n_inner + n_outer, n_inner + n_outer);
  for (const Part &part : parts)
  {
    std::vector<int> at;
    for (const int unknown : part.block.unknowns)
      at.push_back(places[unknown]);
    for (int j = 0; j < part.block.matrix.n_columns(); ++j)
      for (int i = 0; i < part.block.matrix.n_rows(); ++i)
        matrix(at[i], at[j]) += part.block.matrix(i, j);
  }
  step.inner_block = Factorisation(matrix.block(0, 0, n_inner, n_inner));
  step.inner_from_outer = step.inner_block.solve(matrix.block(0, n_inner, n_inner, n_outer));
  step.outer_from_inner = matrix.block(n_inner, 0, n_outer, n_inner);
  result.block = {step.outer, matrix.block(n_inner, n_inner, n_outer, n_outer)};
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
