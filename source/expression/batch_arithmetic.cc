// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/expression/batch.h>

namespace PDDSparse::internal::expression
{
PDDSPARSE_VECTOR_CLONES
void apply_arithmetic(const Operation operation, const Operands &operands, const int count,
                      double *result)
{
  apply_one_of<first_arithmetic, Operation::select>(operation, operands, count, result);
}
} // namespace PDDSparse::internal::expression
