// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What flows out through each wall, with an error bar.

#include <pddsparse/subdomain/solution.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal
{
/// The best outflows that are known, by id, and how far they may be off.
struct ReferenceOutflows
{
  Vector values;
  Vector errors;
};

/// From solutions that get better one by one. The last is taken to be off by no more than the sum
/// of the changes. Collective.
ReferenceOutflows reference_outflows(const std::vector<const Solution *> &solutions);

/// Without a reference they have no error bars. Collective.
std::vector<Summary::BoundaryFlux> boundary_fluxes(const Solution &solution,
                                                   const ReferenceOutflows &reference);
} // namespace PDDSparse::internal
