// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/statistical/context.h>

namespace PDDSparse::internal
{
/// No plan of more steps is started: it would take a thousand cores for hours.
constexpr double most_steps = 1e15;

/// The share of the tolerance that goes to interpolation and subdomain solves when rows are
/// sampled. With three phases it is small, because paths then cost the inverse square of theirs.
inline double discretisation_target(const StatisticalContext &context, const double tolerance)
{
  if (context.settings.method.scheme == Settings::Scheme::defect)
    return 0.6 * tolerance;
  // Paths in single precision resolve no more than this.
  return std::max(0.15 * tolerance, 1e-7 * context.survey.solution_size());
}

inline std::string out_of_time_remedy()
{
  return "the Time limit allows no more paths; raise it, or set Rows = deterministic";
}

inline std::string too_many_steps_remedy(const double n_steps)
{
  return text("meeting it would take about ", n_steps, " steps, past the limit of ", most_steps,
              "; set Rows = deterministic");
}
} // namespace PDDSparse::internal
