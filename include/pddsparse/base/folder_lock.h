// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Keeps other programs out of an output folder.

#include <pddsparse/base/team.h>

#include <filesystem>

namespace PDDSparse::internal
{
/// The system lets go of it when its process ends, however that comes about. Locks of one process
/// share a folder.
class FolderLock
{
public:
  /// Makes the folder if need be. Collective. Throws InputError if another process holds it.
  FolderLock(const Team &team, const std::filesystem::path &folder);

  /// Empty unless there is no lock to be had, as on some cluster file systems.
  const std::string &warning() const { return lack_of_lock; }

private:
  class Held;

  /// On the first rank.
  std::shared_ptr<const Held> held;
  std::string lack_of_lock;
};
} // namespace PDDSparse::internal
