// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/settings/keys.h>

#include <filesystem>

namespace PDDSparse::internal
{
/// One `set` line of a parameter file.
struct Statement
{
  const Key *key;
  std::string value;
  /// As "case.prm, line 3".
  std::string place;
  /// Where that file is.
  std::filesystem::path folder;
};

/**
 * The `set` lines of a file and of those that it includes. ParameterHandler's own reader refuses a
 * byte-order mark or another letter case, lets the last of two values win in silence, and knows no
 * line numbers once it has read; this does what comes before it. Throws InputError.
 */
std::vector<Statement> read_statements(const std::string &file, const std::vector<Key> &keys);
} // namespace PDDSparse::internal
