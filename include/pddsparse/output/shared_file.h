// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/base/team.h>

#include <filesystem>

namespace PDDSparse::internal
{
/// A text file that the ranks write in turn, each at its own offset, so that none gathers it. It
/// takes its name only when it is complete. Every call is collective, and throws RunError.
class SharedFile
{
public:
  /// Starts with rank 0's `header`.
  SharedFile(const Team &team, std::filesystem::path path, const std::string &header);

  void append(const std::string &own_part);
  void finish();

private:
  const Team *team;
  std::filesystem::path path;
  std::filesystem::path partial;
  std::uint64_t size = 0;
};

/// From rank 0's `contents`.
void write_file(const Team &team, const std::filesystem::path &path, const std::string &contents);

/// Throws InputError unless files can be written in `directory`, and leaves nothing behind.
void check_directory(const Team &team, const std::filesystem::path &directory);
} // namespace PDDSparse::internal
