// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How much memory this process has, and how much more it may take.

#include <pddsparse/base/team.h>

#include <filesystem>
#include <string>

namespace PDDSparse::internal
{
/// In bytes.
struct OwnMemory
{
  double addressed;
  double resident;
  /// Of the resident size.
  double peak;
};

OwnMemory own_memory();

struct FreeMemory
{
  double n_bytes;
  /// What sets the limit, for a message.
  std::string limit;
};

/// This process's share of what is free, if `n_ranks` like it run on its node. Caches of files
/// count as free, and swap does not. `root` holds Linux's proc/ and sys/.
FreeMemory free_memory(int n_ranks, const std::filesystem::path &root = "/");

/// What all ranks together may take, if each takes as much as the one that has least. Collective.
FreeMemory free_for_all(const Team &team);

std::string out_of_memory_text();

/// As "350 MB" or "1.2 GB".
std::string bytes_text(double n_bytes);
} // namespace PDDSparse::internal
