// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The figures that a solve reports: its work, its time and its errors.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace PDDSparse
{
/// What a solve did, over all ranks. `summary.json` holds the same; docs/input-output.md explains
/// it.
struct Summary
{
  /// Against the exact solution, over the knots.
  struct Error
  {
    double max = 0;
    double rms = 0;
    double within_tolerance = 0;
  };

  struct Seconds
  {
    double rows = 0;
    double solve = 0;
    double subdomains = 0;
  };

  struct Phase
  {
    std::string name;
    std::uint64_t paths = 0;
    std::uint64_t steps = 0;
    std::uint64_t nonzeros = 0;
    unsigned iterations = 0;
    std::optional<double> condition;
    double variance_reduction = 1;
    Seconds seconds;
    std::optional<Error> error;
    /// Steps that were read from a checkpoint. `paths` counts theirs too, and `steps` does not.
    std::uint64_t restored_steps = 0;
    /// Jobs that another rank than their owner ran, and jobs that failed and ran again.
    std::uint64_t stolen_jobs = 0;
    std::uint64_t redone_jobs = 0;
    /// By what share the busiest rank ran paths for longer than the mean rank.
    double imbalance = 0;
    /// The same for the counted cost of the rows that each rank owns, whoever ran them.
    double imbalance_of_ownership = 0;
  };

  /// The largest size of each part of the error bars. A part that was not measured is empty.
  struct Budget
  {
    std::optional<double> noise;
    std::optional<double> time_step;
    std::optional<double> tables;
    std::optional<double> interpolation;
    std::optional<double> subdomains;
    std::optional<double> linear_solver;
    /// The largest bar anywhere, inside the squares too.
    double total = 0;
    /// In the defect scheme: what further passes would still change.
    std::optional<double> defect = {};
    /// In a statistical scheme: how far the bars were widened to reach the solution with
    /// deterministic rows.
    std::optional<double> unexplained = {};
  };

  /// The tolerance applies to none of these, but for a material's values of u.
  struct Figure
  {
    double value = 0;
    /// Empty if the run made no estimate.
    std::optional<double> error_bar;
  };

  /// The integral of -n . K grad u over the walls of one id: what leaves the domain there.
  struct BoundaryFlux
  {
    int id = 0;
    double outflow = 0;
    /// Empty if the run made no estimate. The tolerance does not apply to it.
    std::optional<double> error_bar;
    /// Neither is negative, and `outflow` is the first less the second.
    Figure leaving = {};
    Figure entering = {};
    /// In Summary::boundary_fluxes: that of a mesh's physical group, or of a box's side. It may be
    /// empty.
    std::string name = {};
  };

  /// An outline or a hole.
  struct Loop
  {
    /// Its id is the loop's number. Loops are counted from the left.
    BoundaryFlux flux;
    /// The corners of the box round it.
    std::vector<double> lower;
    std::vector<double> upper;
  };

  struct Material
  {
    /// Empty for the rest of the domain, where Problem's data hold.
    std::string name;
    /// In the pictures: 0 for the rest, and from 1 on in the order in which they were given.
    int number = 0;
    /// Its area, or its volume in a body of revolution.
    double volume = 0;
    /// Of u. A point source leaves one of the last two empty, since u is infinite there.
    Figure mean;
    std::optional<Figure> least;
    std::optional<Figure> largest;
  };

  /// The figures of one output time.
  struct Instant
  {
    double time = 0;
    /// The largest anywhere in the domain.
    double error_bar = 0;
    /// u at each of Settings::Output::probes.
    std::vector<Figure> probes;
    /// The integral of m u; if m depends on u, that of its integral from 0 to u. Empty if that is
    /// not defined.
    std::optional<Figure> stored_heat;
    /// At t = 0 these two are empty.
    std::optional<Figure> total_source;
    std::vector<BoundaryFlux> boundary_fluxes;
  };

  std::string solver;
  std::string rows;
  std::string backend;
  unsigned ranks = 1;
  unsigned threads = 1;
  std::uint64_t subdomains = 0;
  std::uint64_t knots = 0;
  /// Knots on the boundary have neither kind.
  std::uint64_t monte_carlo_rows = 0;
  std::uint64_t deterministic_rows = 0;
  std::uint64_t dofs = 0;
  /// The size of the distributed system: knots, or nodes on the grid's lines.
  std::uint64_t interface_unknowns = 0;
  double integral = 0;
  double seconds = 0;
  double peak_memory_mb = 0;
  std::vector<Phase> phases;
  Budget budget;

  /// If not, the program's exit status is 3, and the last warning says what to change.
  bool meets_tolerance = true;
  std::vector<std::string> warnings;
  std::string stack = {};
  std::vector<BoundaryFlux> boundary_fluxes = {};
  /// Whether a further load was solved on the first one's skeleton and factors.
  bool reuses_operators = false;
  /// As the key spells it, or "none" for a classical solver.
  std::string scheme = {};
  /// Factorisations of a patch's matrix in the whole run, for whatever purpose.
  std::uint64_t patch_solves = 0;
  /// "deal.II", or which of our own: "tensor" on a rectangle, and "cut" on a shape, or with flux
  /// walls, interfaces, point sources or an axis.
  std::string elements = {};
  std::vector<Loop> loops = {};
  /// The integral of f, with the point sources.
  Figure total_source = {};
  /// What drift and reaction take: the integral of beta . grad u + gamma u. In generator form with
  /// an A that varies nothing is conserved, and this and the next are empty.
  std::optional<Figure> absorbed = {};
  /// What the sources give, less what is absorbed and all outflows. It is zero but for errors.
  std::optional<Figure> balance = {};
  /// The integral of grad u . K grad u. Empty if a point source or a jump of g makes it infinite.
  std::optional<Figure> energy = {};
  /// Empty unless some were given.
  std::vector<Material> materials = {};

  /// One for each output time so far. The other figures are those of the last.
  std::vector<Instant> history = {};
  /// How fast the stored heat grows. The balance counts it as an outflow.
  std::optional<Figure> storing = {};
  /// These three count what this process did, with all that it did again. The steps are the
  /// answer's, and the other two count those for the error bars too. All are zero in a steady and
  /// linear problem.
  std::uint64_t time_steps = 0;
  std::uint64_t linear_solves = 0;
  std::uint64_t factorisations = 0;
};

/// One solver's line of `comparison.csv`.
struct Comparison
{
  /// Counted as MPI is called: collective calls on one rank, and messages and bytes over all.
  struct Traffic
  {
    std::uint64_t reductions = 0;
    std::uint64_t messages = 0;
    std::uint64_t bytes = 0;
  };

  std::string solver;
  /// Empty if the solver refused the problem or did not converge.
  std::optional<Summary> summary;
  std::string failure;
  /// Above what the process held before.
  double memory_mb = 0;
  std::optional<double> max_error;
  /// Of the time, in loops over squares and patches.
  double share_without_communication = 0;
  /// Only in a program that links PDDSparse::counted_mpi.
  std::optional<Traffic> traffic;
};
} // namespace PDDSparse
