// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Reads a text file as people save it, with any line ends.

#include <filesystem>
#include <string>

namespace PDDSparse::internal
{
/// Its bytes. All of these throw std::invalid_argument with the cause.
std::string read_file(const std::filesystem::path &file, std::size_t most_mebibytes);

/// Without a byte-order mark, and with '\n' between lines.
std::string read_text_file(const std::filesystem::path &file, std::size_t most_mebibytes);

/// The same, for contents that are in memory.
std::string as_plain_text(std::string contents);
} // namespace PDDSparse::internal
