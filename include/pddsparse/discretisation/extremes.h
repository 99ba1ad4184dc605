// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The least and the largest value of u in each material.

#include <pddsparse/subdomain/solution.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal
{
/// For the materials that the summary lists. Its largest bar is theirs. Collective.
void report_extremes(const Solution &solution, Summary &summary);
} // namespace PDDSparse::internal
