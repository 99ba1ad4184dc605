// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The tables of u along Output/Lines and on the grid of Output/Grid points. Unlike probes, their
/// points steer nothing, and may lie outside the domain.

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/space/outcome.h>

namespace PDDSparse::internal
{
struct SampleTable
{
  bool is_asked_for(const Settings::Output &output) const
  {
    return is_grid ? !output.grid_points.empty() : !output.lines.empty();
  }
  /// Without the end of its line.
  std::string header(std::size_t dim) const;
  /// Each after `start`. Only rank 0 gets them. Collective.
  template <typename AnyOutcome>
  std::string rows(const AnyOutcome &outcome, const std::string &start = "") const;

  bool is_grid;
  const char *file;
  /// With the rows of every output time.
  const char *file_in_time;
};

constexpr std::array<SampleTable, 2> sample_tables = {
    {{false, "line_values.csv", "line_history.csv"},
     {true, "grid_values.csv", "grid_history.csv"}}};

/// Throws InputError if a line or the grid has no point in the region, which is a Domain or a Body.
template <typename Region>
void check_samples(const Settings::Output &output, const Region &region);
} // namespace PDDSparse::internal
