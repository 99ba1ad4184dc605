// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// How the statistical schemes share out the tolerance, and how much work they will take on.

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/task.h>

namespace PDDSparse::internal
{
/// No plan of more steps is started: it would take a thousand cores for hours.
constexpr double most_steps = 1e15;
/// A plan's count of paths is cut to what an integer holds.
constexpr double most_paths = 1e18;

/// The share of the tolerance that interpolation and the subdomain solves may take and still leave
/// the paths a fair one.
constexpr double most_discretisation_share = 0.6;

inline bool is_on_defect(const Settings &settings)
{
  return settings.method.rows != Settings::Rows::deterministic &&
         settings.method.scheme == Settings::Scheme::defect;
}

/// The error that interpolation and the subdomain solves aim at.
inline double discretisation_target(const Task &task, const double tolerance)
{
  // Without paths only the iteration needs some of the tolerance.
  constexpr double share_without_paths = 0.95;
  // Three phases cost the inverse square of what is left to them.
  constexpr double share_with_three_phases = 0.15;
  // Paths in single precision resolve no more of the size of u.
  constexpr double resolution_of_paths = 1e-7;

  PDDSPARSE_ASSERT(tolerance > 0);
  if (task.settings.method.rows == Settings::Rows::deterministic)
    return share_without_paths * tolerance;
  if (is_on_defect(task.settings))
    return most_discretisation_share * tolerance;
  return std::max(share_with_three_phases * tolerance,
                  resolution_of_paths * task.survey.solution_size());
}

/// Whether an error that paths do not cause leaves them more than a tenth of the tolerance.
inline bool leaves_room(const double tolerance, const double of_rest)
{
  constexpr double most_share = 0.9;
  return of_rest < most_share * tolerance;
}

/// What a tolerance leaves for the paths. If the rest rules it out, they do not go far below that.
inline double allowance_for_paths(const double tolerance, const double of_rest)
{
  return leaves_room(tolerance, of_rest) ? tolerance - of_rest : of_rest / 2;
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
