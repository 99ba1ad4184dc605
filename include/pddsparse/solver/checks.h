// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the keys must obey that only shows once the domain and the data are known.

#include <pddsparse/problem/survey.h>

namespace PDDSparse::internal
{
/// Throws InputError if the cells' keys do not suit the domain.
void check_cell_keys(const Settings::Decomposition &given, const Domain &domain);

/// Whether the keys give a classical solver the cell lines of a rectangle.
bool gives_cell_lines(const Settings &settings, const Domain &domain);
/// Whether they do, and the diffusion jumps only on the grid's lines. That needs no zones, which
/// would change the meaning of those keys.
bool has_jumps_on_given_lines(const Settings &settings, const Survey &survey);

/// A point beside an interface across which the diffusion jumps, in the later material.
std::optional<Point> jump_at_interfaces(const Equation &equation);

/// Throws InputError if the diffusion jumps where no solver can take it.
void check_diffusion(const Settings &settings, const Survey &survey);

/// One for each expression that assigns where it may have been meant to compare.
std::vector<std::string> warnings_of_assignments(const Settings &settings);
} // namespace PDDSparse::internal
