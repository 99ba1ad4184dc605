// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What runs the paths: the back end that the user named, or a GPU if one works.

#include <pddsparse/base/team.h>
#include <pddsparse/settings.h>
#include <pddsparse/summary.h>
#include <pddsparse/trajectory/backend.h>

namespace PDDSparse::internal
{
struct ChosenBackend
{
  std::shared_ptr<trajectory::Backend> backend;
  Settings::Backend kind;
};

/// For this rank. Throws InputError or RunError if a GPU is asked for and does not work.
ChosenBackend choose_backend(const std::optional<Settings::Backend> &wanted, int rank_on_node);

/// The same for all ranks. Its kind is one that serves them all. Collective.
ChosenBackend choose_backend(const std::optional<Settings::Backend> &wanted, const Team &team);

/// If a rank has had to do without its GPU since the last call. Collective.
void add_warning_of_backend(const Team &team, trajectory::Backend &backend, Summary &summary);
} // namespace PDDSparse::internal
