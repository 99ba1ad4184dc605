// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/discretisation/memory_budget.h>
#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{
namespace
{
// All are fitted to the peaks that `contrib/benchmark.py memory` prints, on the low side: a run
// that is refused is lost, and the Watchdog ends one that outgrows its forecast.
constexpr double bytes_per_square = 1000;
constexpr double bytes_per_trace_node = 220;
constexpr double bytes_per_node = 22;
/// For each entry of a square's Schur complement: its own, and that of Solver = global.
constexpr double bytes_per_entry = 8;
constexpr double bytes_per_assembled_entry = 13;
/// A statistical scheme's rows are dense in the knots of a patch.
constexpr double bytes_per_squared_knots_per_side = 1000;
constexpr double bytes_per_node_of_picture = 100;
/// Of the answer's level and of the reference's: the factors that live at one time.
constexpr Point copies_in_time = {3, 2};
constexpr Point copies_for_newton = {1, 2};

double bytes_of_level(const Task &task, const MeshSize &size)
{
  // Squares past a rank's budget keep only their Schur complements.
  const double most_factors =
      task.problem().load().evolves()
          ? HUGE_VAL
          : Subdomains::AdditionalData().memory_budget * task.team().n_ranks();
  const double own_share =
      task.settings.decomposition.elements == Settings::Elements::deal_ii ? 1 : size.distinct_share;
  return bytes_per_square * size.n_squares + bytes_per_trace_node * size.n_trace_nodes +
         bytes_per_node * size.n_nodes +
         std::min(own_share * size.bytes_of_factors,
                  most_factors + own_share * bytes_per_entry * size.n_schur_entries);
}

} // namespace

double forecast_memory(const Task &task, const Mesh &mesh, const int knots_per_side)
{
  PDDSPARSE_ASSERT(knots_per_side >= 0);
  const MeshSize answer = mesh.size_at(mesh.degree(), task.problem());
  const MeshSize reference = mesh.size_at(mesh.degree() + 2, task.problem());
  const double of_solver =
      task.settings.method.solver == Settings::Solver::global
          ? bytes_per_assembled_entry * (answer.n_schur_entries + reference.n_schur_entries)
          : bytes_per_squared_knots_per_side * knots_per_side * knots_per_side * answer.n_squares;
  const bool has_picture = task.settings.output.solution_format == Settings::SolutionFormat::vtu;
  const Point n_copies = task.settings.time.end > 0
                             ? copies_in_time
                             : (task.problem().load().evolves() ? copies_for_newton : Point{1, 1});
  return n_copies[0] * bytes_of_level(task, answer) +
         std::max(n_copies[1] * bytes_of_level(task, reference) + of_solver,
                  has_picture ? bytes_per_node_of_picture * answer.n_nodes : 0);
}

MemoryBudget::MemoryBudget(const Task &task) : MemoryBudget(task, free_for_all(task.team())) {}

double MemoryBudget::share_for(const Mesh &mesh, const int knots_per_side) const
{
  return forecast_memory(task, mesh, knots_per_side) / free.n_bytes;
}

std::string MemoryBudget::shortage(const Mesh &mesh, const int knots_per_side) const
{
  return text(" would need about ", bytes_text(forecast_memory(task, mesh, knots_per_side)),
              " of memory, and ", bytes_text(free.n_bytes), " is free ", free.limit,
              task.team().n_ranks() > 1 ? ", for all ranks together" : "");
}

std::string MemoryBudget::refusal(const Mesh &mesh, const int knots_per_side) const
{
  return text("Decomposition/Subdomains: ", mesh.grid().n_squares[0], " x ",
              mesh.grid().n_squares[1], " squares of degree ", mesh.degree(),
              shortage(mesh, knots_per_side),
              "; lower Subdomains, Subdomain degree, Subdomain cells",
              knots_per_side > 0 ? " or Knots per side" : "", ", or use more nodes or more memory");
}

std::string MemoryBudget::remedy(const Mesh &mesh, const int knots_per_side) const
{
  return "a finer mesh" + shortage(mesh, knots_per_side) +
         "; use more nodes or more memory, or raise Tolerance";
}
} // namespace PDDSparse::internal
