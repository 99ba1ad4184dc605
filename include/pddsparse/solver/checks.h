// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the keys must obey that only shows once the domain and the data are known.

#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
/// Throws InputError if the cells' keys do not suit the domain.
void check_cell_keys(const Settings::Decomposition &given, const Domain &domain);

/// Throws InputError if the diffusion jumps where this solver cannot take it.
void check_diffusion(const Settings &settings, const Survey &survey);

/// One for each expression that assigns where it may have been meant to compare.
std::vector<std::string> warnings_of_assignments(const Settings &settings);
} // namespace PDDSparse::internal
