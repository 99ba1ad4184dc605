// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Turns our rows and blocks into a distributed matrix of Trilinos.

#include <pddsparse/base/elimination.h>
#include <pddsparse/base/sparse.h>
#include <pddsparse/linear_system/stack.h>

namespace PDDSparse::internal
{
/// `column_numbers` gives the global number of each local column. Collective.
SparseMatrix::Pointer matrix_of_rows(const Stack &stack, const Team &team,
                                     const std::vector<SparseRow> &rows,
                                     const std::vector<std::int64_t> &column_numbers,
                                     int n_owned_columns);

/// The sum of all ranks' blocks. `numbers` gives the global number of each local unknown, of which
/// the first are owned. Collective.
SparseMatrix::Pointer sum_of_blocks(const Stack &stack, const Team &team,
                                    const std::vector<DenseBlock> &blocks,
                                    std::vector<std::int64_t> numbers, int n_owned);
/// The same, from a rank's share of the row of each local unknown.
SparseMatrix::Pointer sum_of_rows(const Stack &stack, const Team &team, std::vector<SparseRow> rows,
                                  std::vector<std::int64_t> numbers, int n_owned);

/// Of a square matrix that one rank holds. Entries in the same place are summed.
CompressedRows whole_matrix(const std::vector<SparseRow> &rows);
} // namespace PDDSparse::internal
