// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Writing files so that a crash never leaves half of one under its name.

#include <pddsparse/base/team.h>

#include <filesystem>
#include <string_view>

namespace PDDSparse::internal
{
/// The end of the message for a file that cannot be written.
constexpr const char *remedy_for_writing =
    "; make room on that disk, or choose another Output/Directory";

enum class Durability
{
  cached,
  /// It outlasts a node's crash.
  on_disk
};

/// A file that the ranks write through MPI-IO, each its own part, so that none gathers it. It takes
/// its name only when it is complete. Every call is collective, and throws RunError.
class SharedFile
{
public:
  /// Starts with rank 0's `header`.
  SharedFile(const Team &team, std::filesystem::path path, const std::string &header);
  SharedFile(const SharedFile &) = delete;
  SharedFile &operator=(const SharedFile &) = delete;

  /// Returns where this rank's part starts.
  std::uint64_t append(std::string_view own_part);
  std::uint64_t size() const { return n_bytes; }
  void finish(Durability durability = Durability::cached);

private:
  /// Removes the partial file if `action` throws on any rank.
  void attempt(const std::function<void()> &action) const;

  const Team *team;
  std::filesystem::path path;
  std::filesystem::path partial;
  std::uint64_t n_bytes;
  bool has_written = false;
};

/// The same for a file that this rank writes alone. It does not communicate.
void replace_file(const std::filesystem::path &path, const std::string &contents,
                  Durability durability);

/// From rank 0's `contents`.
void write_file(const Team &team, const std::filesystem::path &path, const std::string &contents);

/// Throws InputError unless files can be written in `directory`, and leaves nothing behind.
void check_directory(const Team &team, const std::filesystem::path &directory);
} // namespace PDDSparse::internal
