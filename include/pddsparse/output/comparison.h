// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The table of `--compare`, on the console and as a file.

#include <pddsparse/base/log.h>
#include <pddsparse/base/team.h>
#include <pddsparse/summary.h>

#include <filesystem>

namespace PDDSparse::internal
{
void print_comparison(const Log &log, const std::vector<Comparison> &entries,
                      bool has_exact_solution);

/// `comparison.csv`. Collective.
void write_comparison(const Team &team, const std::filesystem::path &directory,
                      const std::vector<Comparison> &entries);
} // namespace PDDSparse::internal
