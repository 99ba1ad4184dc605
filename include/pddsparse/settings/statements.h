// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Reads parameter files.

#include <pddsparse/settings.h>

#include <filesystem>

namespace PDDSparse::internal
{
/**
 * Sets the keys that a file names, and those of the files that it includes. The syntax is
 * ParameterHandler's. Its own reader refuses a byte-order mark or another letter case, lets the
 * last of two values win in silence, and knows no line numbers once it has read. Throws InputError.
 */
void read_statements(const std::filesystem::path &file, Settings &settings);

/// The same, if the file has these contents.
void read_statements(const std::string &contents, const std::filesystem::path &file,
                     Settings &settings);
} // namespace PDDSparse::internal
