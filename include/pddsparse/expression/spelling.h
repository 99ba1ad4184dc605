// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What is done to the text of an expression before muParser reads it.

#include <string>
#include <vector>

namespace PDDSparse::internal
{
/// In muParser's spelling, with each of `names` in the letter case in which it is defined, and with
/// "a < b < c" as "a < b && b < c". Throws std::invalid_argument on what muParser would misread.
std::string respelt(const std::string &typed, const std::vector<std::string> &names);

/// Whether it has a lone '=', which assigns to a variable, and is most often meant to compare.
bool has_assignment(const std::string &expression);

/// Whether a constant or a field can have this name.
bool is_valid_name(const std::string &name);
} // namespace PDDSparse::internal
