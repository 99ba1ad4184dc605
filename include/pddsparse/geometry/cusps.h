// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Cuts off the tips of the wedges between curves that touch.

#include <pddsparse/geometry/domain.h>

namespace PDDSparse::internal
{
/// The same domain, in which each such wedge ends at a width that elements can take.
std::unique_ptr<Domain> with_cusps_blunted(std::unique_ptr<Domain> domain);
} // namespace PDDSparse::internal
