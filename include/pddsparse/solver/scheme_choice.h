// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What `Scheme = auto` stands for.

#include <pddsparse/problem/problem.h>

namespace PDDSparse::internal
{
/// Whether the scheme is one pass, for a run that does not resume a statistical scheme's paths.
bool takes_one_pass(const Settings &settings);

/// With Scheme resolved, and for a statistical one Rows and Integrator too. Throws InputError if
/// the scheme or the integrator does not suit the problem.
Settings with_scheme_chosen(Settings settings, const Problem &problem, bool resumes_paths);

/// One for each key that is set, and that the chosen scheme does not read.
std::vector<std::string> warnings_of_unread_keys(const Settings &given, const Settings &chosen);
} // namespace PDDSparse::internal
