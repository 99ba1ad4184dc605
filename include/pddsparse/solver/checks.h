// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the keys must obey that only shows once the domain and the data are known.

#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
/// Throws InputError if the cells' keys do not suit the domain.
void check_cell_keys(const Settings::Decomposition &given, const Domain &domain);

/// Whether the diffusion jumps only on the lines of a rectangle's grid, and the keys give a
/// classical solver cells that need those lines. Release 0.2 took that, and needs no zones for it.
bool has_jumps_on_given_lines(const Settings &settings, const Survey &survey);

/// Throws InputError if the diffusion jumps where no solver can take it.
void check_diffusion(const Settings &settings, const Survey &survey);

/// One for each expression that assigns where it may have been meant to compare.
std::vector<std::string> warnings_of_assignments(const Settings &settings);
} // namespace PDDSparse::internal
