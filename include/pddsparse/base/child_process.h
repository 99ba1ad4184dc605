// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Runs code that may crash, hang or change global state, without harm to the caller.

#include <functional>
#include <optional>
#include <string>

namespace PDDSparse::internal
{
struct ChildLimits
{
  /// Beyond what the caller holds.
  double n_bytes;
  /// Of a processor.
  double seconds;
  /// Is called while the child works, and ends it by throwing.
  std::function<void()> check_in = [] {};
};

/// What `work` returns in a silent copy of this process. Nothing if it throws, crashes or passes a
/// limit. It must use neither MPI nor our threads. Throws std::system_error if no process starts.
std::optional<std::string> in_child_process(const std::function<std::string()> &work,
                                            const ChildLimits &limits);
} // namespace PDDSparse::internal
