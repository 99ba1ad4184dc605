// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What both kinds of three phases share. Their paths read f and g from tables, and each pass takes
/// the solution before it as a control variate.

#include <pddsparse/statistical/error_bars.h>

namespace PDDSparse::internal
{
/// Runs the warm-up, with walls' tables that are good enough for `tolerance`. Collective.
Passes warm_up_on_data(const Task &task, Run &run, Start start, double tolerance);

/// Makes the latest solution the control variate. Collective.
Control take_control_variate(Passes &passes);

/// The false source that the tables add on each square, as the latest solution shows it.
/// Collective.
Vector false_sources(const Passes &passes);

/// What those add to the rows of the latest pass.
KnownBiases biases_of_tables(const Passes &passes, const Vector &false_sources);

/// A path with a partner of twice the step takes this many times its own steps.
constexpr double steps_with_partner = 1.5;
} // namespace PDDSparse::internal
