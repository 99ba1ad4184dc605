// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The binary files of a checkpoint. All ranks write and read one file, each its own chunks. Both
/// calls are collective.

#include <pddsparse/checkpoint/manifest.h>
#include <pddsparse/checkpoint/records.h>

#include <filesystem>

namespace PDDSparse::internal
{
/// Throws RunError, and then leaves no file.
Segment write_segment(const Team &team, const std::filesystem::path &path, const PassIdentity &pass,
                      const Records &records);

/// Calls `action` equally often on all ranks. Throws InputError if the file is damaged.
void read_segment(const Team &team, const std::filesystem::path &path, const Segment &segment,
                  const std::function<void(const Words &)> &action);
} // namespace PDDSparse::internal
