// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/watchdog.h>
#include <pddsparse/discretisation/grid_choice.h>
#include <pddsparse/discretisation/pilot.h>
#include <pddsparse/discretisation/stretch_functions.h>
#include <pddsparse/subdomain/cell_tree.h>

namespace PDDSparse::internal
{
namespace
{
constexpr int pilot_degree = 2;
} // namespace

double pilot_size(const Task &task, const Run &run)
{
  const Watchdog watchdog(task.team(), run.time_limit);
  const auto mesh = std::make_shared<CellTree>(
      first_grid(task.settings.decomposition, task.survey, GridRule::for_speed), pilot_degree, 1);
  mesh->goal = task.survey.quadrature_goal(task.survey.solution_size());
  Subdomains::AdditionalData data;
  data.with_neighbours = false;
  const auto squares = std::make_shared<const Subdomains>(
      task.problem(), mesh,
      std::make_shared<const Partition>(task.problem().domain(), mesh->grid(), task.team()), data);
  const Discretisation discretisation(squares, stack_of(task.settings), run.backend);
  const Solution solution = discretisation.solution(
      squares, stretch_solve(discretisation).solve(discretisation.right_hand_side(*squares)));

  Vector sizes(squares->partition().n_owned());
  task.team().for_each(sizes.size(),
                       [&](const std::size_t square) {
                         sizes[square] = largest_magnitude(
                             solution.values(square, (*squares)[square].check_points()));
                       });
  return std::max(task.team().max(largest_magnitude(sizes)),
                  task.problem().load().boundary_amplitude());
}
} // namespace PDDSparse::internal
