// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/condensation.h>

namespace PDDSparse::internal
{
namespace
{
std::vector<bool> as_flags(const std::vector<int> &kept, const int n_unknowns)
{
  std::vector<bool> is_kept(n_unknowns, false);
  for (const int unknown : kept)
    if (unknown >= 0)
      is_kept.at(unknown) = true;
  return is_kept;
}
} // namespace

Condensation::Condensation(std::vector<DenseBlock> blocks, const int n_unknowns,
                           std::vector<int> to_keep)
  : size(n_unknowns), kept(std::move(to_keep)), factors(std::move(blocks), as_flags(kept, size)),
    on_kept(static_cast<int>(kept.size()), static_cast<int>(kept.size()))
{
  std::vector<int> places(size);
  for (int k = 0; k < on_kept.n_rows(); ++k)
    if (kept[k] >= 0)
      places[kept[k]] = k;
  const DenseBlock remainder = factors.take_remainder();
  for (int j = 0; j < remainder.matrix.n_columns(); ++j)
    for (int i = 0; i < remainder.matrix.n_rows(); ++i)
      on_kept(places[remainder.unknowns[i]], places[remainder.unknowns[j]]) =
          remainder.matrix(i, j);
}

Vector Condensation::condensed(Vector load) const
{
  factors.condense(load);
  return load;
}

Vector Condensation::kept_part(const Vector &condensed_load) const
{
  PDDSPARSE_ASSERT(has_size(condensed_load, size));
  Vector result(kept.size());
  for (std::size_t k = 0; k < kept.size(); ++k)
    result[k] = kept[k] >= 0 ? condensed_load[kept[k]] : 0;
  return result;
}

Vector Condensation::solve(Vector condensed_load, const Vector &kept_values) const
{
  PDDSPARSE_ASSERT(has_size(condensed_load, size) && kept_values.size() == kept.size());
  for (std::size_t k = 0; k < kept.size(); ++k)
    if (kept[k] >= 0)
      condensed_load[kept[k]] = kept_values[k];
  factors.extend(condensed_load);
  return condensed_load;
}
} // namespace PDDSparse::internal
