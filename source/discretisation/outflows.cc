// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/outflows.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// An outflow is a sum of residuals, which cancel to about this share of the largest.
constexpr double rounding_of_outflows = 1e-10;
} // namespace

ReferenceOutflows reference_outflows(const std::vector<const Solution *> &solutions)
{
  PDDSPARSE_ASSERT(!solutions.empty());
  ReferenceOutflows result{solutions.front()->outflows(), {}};
  result.errors.assign(result.values.size(),
                       rounding_of_outflows * largest_magnitude(result.values));
  for (auto better = solutions.begin() + 1; better != solutions.end(); ++better)
  {
    const Vector before = std::exchange(result.values, (*better)->outflows());
    for (std::size_t k = 0; k < before.size(); ++k)
      result.errors[k] += std::abs(result.values[k] - before[k]);
  }
  return result;
}

std::vector<Summary::BoundaryFlux> boundary_fluxes(const Solution &solution,
                                                   const ReferenceOutflows &reference)
{
  const Vector outflows = solution.outflows();
  std::vector<Summary::BoundaryFlux> result;
  for (const int id : solution.partition().domain().ids())
  {
    const std::size_t k = result.size();
    result.push_back({id, outflows[k], std::nullopt});
    if (!reference.values.empty())
      result[k].error_bar = std::abs(outflows[k] - reference.values[k]) + reference.errors[k];
  }
  return result;
}
} // namespace PDDSparse::internal
