// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Where a drift in the plane keeps paths from all ways out.

#include <pddsparse/problem/equation.h>

namespace PDDSparse::internal
{
/// As Landscape::depth_of_trap. Throws InputError.
double depth_of_trap(const Equation &equation);
} // namespace PDDSparse::internal
