// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a user asked for, in words: whether the tolerance holds, the probes and the outflows.

#include <pddsparse/base/log.h>
#include <pddsparse/discretisation/results.h>

namespace PDDSparse::internal
{
/// A sentence that says whether the tolerance holds, for the console and the report.
std::string verdict_text(const Settings &settings, const Summary &summary);

/// As "7.06466 +- 0.004": with two digits past the first of its bar.
std::string figure_text(const Summary::Figure &figure);

template <std::size_t dim>
void print_answers(const Log &log, const Results<dim> &results, double offset);
} // namespace PDDSparse::internal
