// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Runs the paths of one pass, under the eyes of the checkpoint and the time limit.

#include <pddsparse/discretisation/run.h>
#include <pddsparse/discretisation/task.h>
#include <pddsparse/rows/monte_carlo.h>
#include <pddsparse/summary.h>

namespace PDDSparse::internal
{
/**
 * Brings each row to its count of paths: from the checkpoint as far as that goes, and then by
 * running them, with pauses to save. Past the time limit it only gives paths to rows that have
 * none. Returns what it did, as a phase's counts and its seconds for rows. `label` must tell the
 * pass from all others, but for its u0. Collective.
 */
Summary::Phase sample_rows(const Task &task, const Run &run, const Skeleton &skeleton,
                           MonteCarloRows &rows, PathCounts targets, const std::string &name,
                           const std::string &label);

/// Of all ranks together.
double steps_per_second(const Summary::Phase &phase);

} // namespace PDDSparse::internal
