// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/grid_choice.h>
#include <pddsparse/discretisation/mesh_plan.h>

namespace PDDSparse::internal
{
double n_digits(const Context &context, const double target)
{
  return std::clamp(std::log10(context.survey.solution_size() / target), 1., 12.);
}

double marking_share(const double reduction)
{
  return std::clamp(0.7 / reduction, 0.01, 0.45);
}

std::unique_ptr<MeshPlan> MeshPlan::make(const Context &context, const double target,
                                         const GridRule rule)
{
  return (context.problem.domain().is_rectangle() ? make_tensor_plan
                                                  : make_tree_plan)(context, target, rule);
}

Grid MeshPlan::first_grid() const
{
  return internal::first_grid(context.settings, context.problem, context.survey, rule);
}

int MeshPlan::first_degree(const int most) const
{
  const auto cells = static_cast<int>(given.subdomain_cells.value_or(1));
  const int degree =
      std::clamp(std::min(static_cast<int>(n_digits(context, target) + 2), 300 / cells),
                 cells == 1 ? 4 : 1, most);
  return static_cast<int>(given.subdomain_degree.value_or(degree));
}

bool MeshPlan::raise_degree(const int degree)
{
  const bool is_raised = !given.subdomain_degree && mesh()->degree() < degree;
  if (is_raised)
    set_degree(degree);
  return is_raised;
}

bool MeshPlan::double_grid()
{
  const Grid grid = mesh()->grid();
  return !given.subdomains && 4 * grid.size() <= 1100 &&
         move_to({grid.box, {2 * grid.n_squares[0], 2 * grid.n_squares[1]}});
}

std::string MeshPlan::remedy() const
{
  if (given.subdomain_cells)
    return given.subdomain_degree ? "raise Subdomain degree or Subdomain cells, or set them to auto"
                                  : "raise Subdomain cells, or set it to auto";
  if (given.subdomain_degree)
    return "raise Subdomain degree, or set it to auto";
  return "the shape or the data have a feature there that is too fine for the cells; smooth it, or "
         "raise Tolerance";
}

} // namespace PDDSparse::internal
