// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Divides a domain into zones, along curves that may cross, touch and overlap.

#include <pddsparse/geometry/domain.h>

namespace PDDSparse::internal
{
/**
 * The domain with interfaces on those stretches of `curves` that have two zones beside them. Its
 * walls are cut where their zone changes. `number_of` is asked beside each stretch, in an order
 * that is the same on every rank, and `zone_at` must agree with it from then on.
 */
std::unique_ptr<Domain> divided(const Domain &domain, const std::vector<Arc> &curves,
                                const std::function<int(const Point &)> &number_of,
                                std::function<int(const Point &)> zone_at);
} // namespace PDDSparse::internal
