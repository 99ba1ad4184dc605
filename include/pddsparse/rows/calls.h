// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Runs the statistical schemes' jobs of paths on all threads and ranks.

#include <pddsparse/base/team.h>
#include <pddsparse/trajectory/backend.h>

#include <functional>
#include <optional>

namespace PDDSparse::internal
{
/// The jobs of one call of a back end.
struct Call
{
  std::vector<trajectory::Batch> batches;
  /// Takes a tally for each job, on any thread. It keeps the batches' tables alive.
  std::function<void(std::vector<trajectory::Tally>)> deliver;
};

/// What one rank did.
struct Labour
{
  double busy_seconds = 0;
  std::uint64_t stolen_jobs = 0;
  std::uint64_t redone_jobs = 0;
};

/// Runs the batches. A call that throws, and a job whose tally is incomplete or not finite, run
/// again on the host. Throws RunError if that fails too.
std::vector<trajectory::Tally> run_reliably(const trajectory::Backend &backend,
                                            const std::vector<trajectory::Batch> &batches,
                                            std::uint64_t &n_redone_jobs);

/**
 * Runs the calls that `next` hands out, until it has none. Several threads call it at once. A rank
 * that has run out asks others, at random, for some of theirs, and sends the tallies back; there is
 * no server. Adds to `labour`. Collective.
 */
void run_calls(const Team &team, const trajectory::Backend &backend,
               const std::function<std::optional<Call>()> &next, Labour &labour);
} // namespace PDDSparse::internal
