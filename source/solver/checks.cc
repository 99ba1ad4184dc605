// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/grid_choice.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/expression/spelling.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/solver/checks.h>

namespace PDDSparse::internal
{
void check_cell_keys(const Settings::Decomposition &given, const Domain &domain)
{
  const bool has_lines = domain.is_rectangle();
  const std::vector<Vector> lines = given.extra_cell_lines.value_or(std::vector<Vector>(2));
  for (int axis = 0; axis < 2; ++axis)
    for (const double line : lines[axis])
      if (!has_lines || line < domain.bounding_box().lower[axis] ||
          line > domain.bounding_box().upper[axis])
        throw InputError("Decomposition/Extra cell lines: they must lie in the Box of a rectangle; "
                         "other shapes, and flux walls, take Refined cells");
  for (const Vector &cell : given.refined_cells.value_or(std::vector<Vector>()))
    if (has_lines || distance(domain.bounding_box(), {cell[0], cell[1]}) > 0)
      throw InputError("Decomposition/Refined cells: they must lie in the box round a shape; a "
                       "rectangle takes Extra cell lines");
}

void check_diffusion(const Settings &settings, const Survey &survey)
{
  if (survey.diffusion_jumps().empty())
    return;
  const std::string start = "Problem/Diffusion: it jumps at ";
  if (settings.method.solver == Settings::Solver::pddsparse ||
      !survey.problem().equation().is_divergence_form())
    throw InputError(start + point_text(survey.diffusion_jumps().front().point) +
                     ", and the method needs it to be continuous");
  for (int axis = 0; axis < 2; ++axis)
    if (const std::optional<Point> jump = stray_jump(
            survey, first_grid(settings.decomposition, survey, GridRule::for_speed), axis))
      throw InputError(start + point_text(*jump) +
                       ", which is on no line of the grid of Subdomains");
}

std::vector<std::string> warnings_of_assignments(const Settings &settings)
{
  Settings copy = settings;
  std::vector<std::string> warnings;
  for (const Key &key : keys_of(copy))
    if (((key.section == "Problem" && key.name != "Constants" && key.name != "Fields") ||
         key.name == "Level set") &&
        has_assignment(key.print()))
      warnings.push_back(key.path() +
                         ": '=' assigns a value to the name before it; write '==' to compare");
  return warnings;
}
} // namespace PDDSparse::internal
