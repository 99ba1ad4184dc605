// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The squares' products on a GPU. No two threads add to one number.

#include <pddsparse/gpu/block.h>

#include <cmath>

namespace PDDSparse::internal::gpu
{
struct PackedSquare
{
  std::size_t first_entry;
  std::size_t first_node;
  int n_nodes;
};

/// A thread for each node of each square. Neighbours read a column of its matrix together.
struct MultiplyRow
{
  PDDSPARSE_PORTABLE void operator()(const std::size_t node) const
  {
    if (unknowns[node] < 0)
      return;
    const PackedSquare square = squares[squares_of_nodes[node]];
    const double *row = matrices + square.first_entry + (node - square.first_node);
    const int *columns = unknowns + square.first_node;
    double sum = 0;
    for (int j = 0; j < square.n_nodes; ++j)
      sum = fma(row[static_cast<std::size_t>(j) * square.n_nodes],
                columns[j] < 0 ? 0 : values[columns[j]], sum);
    fluxes[node] = sum;
  }

  const double *matrices;
  const PackedSquare *squares;
  const std::uint32_t *squares_of_nodes;
  const int *unknowns;
  const double *values;
  double *fluxes;
};

/// A thread for each unknown. Its nodes are listed from its start to the next one's.
struct SumFluxes
{
  PDDSPARSE_PORTABLE void operator()(const std::size_t unknown) const
  {
    double sum = 0;
    for (std::uint32_t k = starts[unknown]; k < starts[unknown + 1]; ++k)
      sum += fluxes[nodes[k]];
    sums[unknown] = sum;
  }

  const std::uint32_t *starts;
  const std::uint32_t *nodes;
  const double *fluxes;
  double *sums;
};
} // namespace PDDSparse::internal::gpu
