// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/grid_choice.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/expression/spelling.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/solver/checks.h>

namespace PDDSparse::internal
{
namespace
{
/// In the domain's tolerances: safely off an interface.
constexpr double side_step = 10;
} // namespace

void check_cell_keys(const Settings::Decomposition &given, const Domain &domain)
{
  const bool has_lines = domain.is_rectangle();
  const std::vector<Vector> lines = given.extra_cell_lines.value_or(std::vector<Vector>(2));
  for (int axis = 0; axis < 2; ++axis)
    for (const double line : lines[axis])
      if (!has_lines || line < domain.bounding_box().lower[axis] ||
          line > domain.bounding_box().upper[axis])
        throw InputError("Decomposition/Extra cell lines: they must lie in the Box of a rectangle; "
                         "other shapes, flux walls, interfaces, wells and bodies of revolution "
                         "take Refined cells");
  for (const Vector &cell : given.refined_cells.value_or(std::vector<Vector>()))
    if (has_lines || distance(domain.bounding_box(), {cell[0], cell[1]}) > 0)
      throw InputError("Decomposition/Refined cells: they must lie in the box round a shape; a "
                       "rectangle takes Extra cell lines");
}

bool has_jumps_on_given_lines(const Settings &settings, const Survey &survey)
{
  const Settings::Decomposition &given = settings.decomposition;
  if (settings.method.solver == Settings::Solver::pddsparse ||
      !survey.problem().domain().is_rectangle() ||
      !(given.subdomain_cells || given.extra_cell_lines) ||
      !given.refined_cells.value_or(std::vector<Vector>()).empty())
    return false;
  const Grid grid = first_grid(given, survey, GridRule::for_speed);
  return !stray_jump(survey, grid, 0) && !stray_jump(survey, grid, 1);
}

void check_diffusion(const Settings &settings, const Survey &survey)
{
  const Equation &equation = survey.problem().equation();
  const auto refuse = [&](const Point &point, const std::string &cause)
  {
    const int material = equation.zones() ? equation.zones()->material_at(point) : 0;
    const bool is_own =
        material > 0 &&
        !equation.zones()->materials()[material - 1].terms[DataGraph::Term::diffusion].empty();
    throw InputError(
        (is_own ? "Material " + equation.zones()->materials()[material - 1].name : "Problem") +
        "/Diffusion: it jumps at " + point_text(point) + cause);
  };
  const std::string of_form =
      ", and in generator form it must be continuous; for materials set Form = divergence";
  if (!survey.diffusion_jumps().empty() && !equation.is_divergence_form())
    refuse(survey.diffusion_jumps().front().point, of_form);
  if (!survey.diffusion_jumps().empty() && !has_jumps_on_given_lines(settings, survey))
    refuse(survey.diffusion_jumps().front().point,
           survey.problem().domain().is_rectangle()
               ? "; set Subdomain cells and Extra cell lines to auto"
               : ", along a curve that cannot be followed; give each side as a material");
  if (equation.is_divergence_form() || !equation.zones())
    return;
  survey.problem().fetch(survey.team(), {equation.domain().bounding_box()});
  for (const Arc &arc : equation.domain().interfaces())
    for (const double t : {0.2, 0.7})
    {
      const SymmetricTensor left = equation.in(arc.zone).diffusion(arc.at(t));
      const SymmetricTensor right = equation.in(arc.zone_beyond).diffusion(arc.at(t));
      if (std::abs(left.xx - right.xx) + std::abs(left.xy - right.xy) +
              std::abs(left.yy - right.yy) >
          least_relative_jump * left.largest_eigenvalue())
      {
        const bool is_left = equation.zones()->material_of(arc.zone) >
                             equation.zones()->material_of(arc.zone_beyond);
        refuse(moved(arc.at(t), (is_left ? -side_step : side_step) * equation.domain().tolerance(),
                     arc.normal(t)),
               of_form);
      }
    }
}

std::vector<std::string> warnings_of_assignments(const Settings &settings)
{
  Settings copy = settings;
  std::vector<std::string> warnings;
  for (const Key &key : keys_of(copy))
    if ((((key.section == "Problem" || key.section.rfind("Material ", 0) == 0) &&
          key.name != "Constants" && key.name != "Fields" && key.name != "Cell fields" &&
          key.name != "Tag") ||
         key.name == "Level set") &&
        has_assignment(key.print()))
      warnings.push_back(key.path() +
                         ": '=' assigns a value to the name before it; write '==' to compare");
  return warnings;
}
} // namespace PDDSparse::internal
