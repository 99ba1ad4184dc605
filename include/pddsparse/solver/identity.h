// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a checkpoint remembers of its problem, so that it is never used for another.

#include <pddsparse/checkpoint/manifest.h>
#include <pddsparse/problem/initial_values.h>
#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
/// The keys that decide a run, and are not at their defaults.
std::map<std::string, std::string> deciding_values(Settings settings);

/// The keys and data that decide what paths give. Not the tolerance, nor how the run is executed.
Identity identity_of(const Settings &settings, const Survey &survey, const InitialValues *initial);
} // namespace PDDSparse::internal
