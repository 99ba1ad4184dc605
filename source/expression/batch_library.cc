// SPDX-License-Identifier: LGPL-2.1-or-later

// Only with -ffast-math does the C library declare its vector functions, so this file is compiled
// apart, and holds nothing but calls of them.

#include <pddsparse/expression/batch.h>

namespace PDDSparse::internal::expression
{
PDDSPARSE_VECTOR_CLONES
void apply_library(const Operation operation, const Operands &operands, const int count,
                   double *result)
{
  apply_one_of<first_of_library, last_operation>(operation, operands, count, result);
}
} // namespace PDDSparse::internal::expression
