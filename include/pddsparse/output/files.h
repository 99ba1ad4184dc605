// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Writes a run's results, as docs/input-output.md describes them. All calls are collective.

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/space/outcome.h>

#include <filesystem>

namespace PDDSparse::internal
{
/// Writes all files that the settings ask for, and removes those of an earlier run that they do
/// not.
template <typename AnyOutcome>
void write_files(const AnyOutcome &outcome);

/// `NAME.pvtu`, and a piece for each rank that has squares.
void write_vtu(const std::filesystem::path &directory, const std::string &name,
               const Solution &solution, double tolerance);
void write_vtu(const std::filesystem::path &directory, const std::string &name,
               const space::Solution &solution, double tolerance);

/// u and the material on the three planes through the middle of the box, for the report.
std::string slice_table(const space::Solution &solution);

/// The walls in small flat pieces, for the report.
std::string wall_piece_table(const Outcome &outcome);
std::string wall_piece_table(const space::Outcome &outcome);

/// "x,y" or "x,y,z", each after that prefix.
std::string axis_columns(std::size_t dim, const std::string &prefix = "");

/// Those of `probes.csv`: the point, u, its bar, its gradient and the flux.
std::string value_columns(std::size_t dim);

/// Removes the files of any earlier run but those in time. It does not communicate.
void remove_last_files(const std::filesystem::path &directory);

std::string summary_json(const Settings &settings, const Summary &summary);
} // namespace PDDSparse::internal
