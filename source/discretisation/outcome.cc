// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/discretisation/outcome.h>

#include <numeric>

namespace PDDSparse::internal
{
Outcome::Outcome(const Task &task, Solution solution) : solution(std::move(solution))
{
  settings = task.settings;
  probe_places = task.probes;
  probe_values = this->solution.values(task.probes);
  probe_samples =
      this->solution.samples_at_own(task.team().rank() == 0 ? task.probes : std::vector<Point>());
  this->solution.mesh().record(settings.decomposition);
}

Vector Outcome::exact_values(const std::vector<Point> &points) const
{
  Vector values(points.size());
  std::transform(points.begin(), points.end(), values.begin(),
                 [&](const Point &point) { return problem().load().exact_solution_or_nan(point); });
  return values;
}

std::optional<Summary::Error> error_at_knots(const Task &task, const std::vector<Point> &positions,
                                             const Vector &knot_values)
{
  PDDSPARSE_ASSERT(knot_values.size() >= positions.size());
  if (!task.problem().load().has_exact_solution())
    return std::nullopt;
  Vector errors(positions.size());
  task.team().for_each(errors.size(),
                       [&](const std::size_t knot)
                       {
                         errors[knot] =
                             distance_to_wells(task.problem(), positions[knot]) < 1
                                 ? 0
                                 : std::abs(knot_values[knot] -
                                            task.problem().load().exact_solution(positions[knot]));
                       });

  return error_summary(task, errors);
}

} // namespace PDDSparse::internal
