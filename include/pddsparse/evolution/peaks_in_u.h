// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Looks for peaks in u so narrow that all steps and cells could pass over them alike.

#include <pddsparse/problem/laws.h>

namespace PDDSparse::internal
{
/// For one datum at one point, with u in that range. It is empty if samples show none.
std::string warning_of_peaks_in_u(const std::string &key, const Interval &range,
                                  const std::function<Vector(const Vector &u)> &values_at);

/// For all data. The capacity is left out, since it is
/// integrated over u.
std::string warning_of_peaks_in_u(const Problem &problem, const Laws &laws, const Interval &range,
                                  double time);
} // namespace PDDSparse::internal
