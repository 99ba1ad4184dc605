// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Rows of the statistical schemes' G from finite element solves, in place of paths.

#include <pddsparse/skeleton/skeleton.h>
#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
/// For each patch, what its rows owe to the operator alone.
struct PatchResponse;
using PatchResponses = std::vector<std::shared_ptr<const PatchResponse>>;

/**
 * The rows of G u = b that paths estimate, without their noise. An adjoint solve on the patch
 * gives a knot's value in terms of the patch's edge: the discrete harmonic measure. Applied to the
 * cardinal functions it is the row. Patches that are not `selected` get empty rows. Collective.
 */
Equations deterministic_rows(const Skeleton &skeleton, const Subdomains &subdomains,
                             const std::function<bool(const Patch &)> &selected = {},
                             PatchResponses *kept = nullptr);

/// Their b for another load on the same operator. Collective.
Vector deterministic_load(const Skeleton &skeleton, const Subdomains &subdomains,
                          const PatchResponses &kept);
} // namespace PDDSparse::internal
