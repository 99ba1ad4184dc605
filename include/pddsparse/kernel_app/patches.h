// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Small regions with known answers, on which the checks and the benchmark run paths.

#include <pddsparse/trajectory/spheres.h>

namespace PDDSparse::internal::kernel_app
{
using namespace trajectory;

/// Standard Brownian motion on [0, 2] x [0, 1], with one interval a side and zero on the edge.
PatchTables rectangle();

/// The same, where a path scores its time.
PatchTables timed_rectangle();

/// The solution of (1/2) Laplace u - ku = -1 at the centre of that rectangle, once each side has
/// moved out by `margin`.
double discounted_exit_time(double k, double margin = 0);

/// Adds the patches and jobs of `part`, whose knots get new random numbers.
void append(const SphereCall &part, SphereCall &call);
} // namespace PDDSparse::internal::kernel_app
