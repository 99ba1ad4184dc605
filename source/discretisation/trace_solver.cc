// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/difference.h>
#include <pddsparse/discretisation/trace_solver.h>

namespace PDDSparse::internal
{
Aim aim_of(const Task &task)
{
  const Survey &survey = task.survey;
  return {task.settings,
          task.tolerance(),
          survey.solution_size(),
          survey.trapping(),
          survey.may_trap(),
          rounding_error(survey),
          rounding_of_islands(survey),
          task.settings.linear_solver.residual_reduction};
}
} // namespace PDDSparse::internal
