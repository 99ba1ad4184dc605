// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What `id` means in the data of the walls, and whether the walls have the ids that they ask for.

#include <pddsparse/problem/given_fields.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal
{
/// Puts a group's number for its name in quotes. Throws std::invalid_argument if there is none.
std::string with_quoted_names_as_numbers(const std::string &typed, const WallGroups &groups);

/// The names that can stand without quotes become constants, unless they have a meaning already.
void add_group_names(const WallGroups &groups, Names &names);

/// For arcs with made-up ids: `id == n` holds if n is one of their groups, and elsewhere `id` is
/// the first of those.
Expression answering_to_each_group(const Expression &expression, const WallGroups &groups);

/// The same for functions by id. Throws InputError if a wall gets two.
void answer_to_each_group(const WallGroups &groups, GivenFields &fields);

/// A wall's outflow counts for each of its groups.
std::vector<Summary::BoundaryFlux> by_group(const std::vector<Summary::BoundaryFlux> &by_id,
                                            const WallGroups &groups);

/// Returns warnings of ids that no wall has. Throws InputError if one is that of an inner line.
std::vector<std::string> check_wall_ids(const Settings &settings, const Scope &scope,
                                        const GivenFields &fields, const Domain &domain);
} // namespace PDDSparse::internal
