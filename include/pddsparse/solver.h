// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The solver: give it a problem and a tolerance, and ask it for the solution.

#include <pddsparse/exceptions.h>
#include <pddsparse/functions.h>
#include <pddsparse/settings.h>
#include <pddsparse/shape.h>
#include <pddsparse/summary.h>

#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>
#include <deal.II/base/point.h>

#include <atomic>
#include <functional>
#include <map>
#include <memory>

namespace PDDSparse
{
/// The solution at a knot or a probe.
template <int dim>
struct PointValue
{
  dealii::Point<dim> point;
  double value;
  /// An estimated bound; in a statistical scheme, the half-width of a 95% interval.
  double error_bar;
};

/// The solution and its gradient at a point. The tolerance holds for the value alone.
template <int dim>
struct Evaluation
{
  double value;
  dealii::Tensor<1, dim> gradient;
  /// -K grad u.
  dealii::Tensor<1, dim> flux;
};

/// A rank's rows of G u = b, in compressed row storage. Row `first_row + i` is that of
/// `Solver::knots()[i]`, and knots are numbered rank after rank.
struct LinearSystem
{
  std::int64_t first_row = 0;
  /// Where each row's entries start, and where the last one's end.
  std::vector<std::size_t> row_starts = {0};
  std::vector<std::int64_t> columns;
  std::vector<double> values;
  std::vector<double> right_hand_side;
};

/**
 * Solves a diffusion problem by probabilistic domain decomposition. Diffusion paths from the
 * knots on a grid's lines give a sparse matrix G, which leads to the values there; each square or
 * cube of the grid is then a Dirichlet problem of its own.
 *
 * @code
 * PDDSparse::Solver<2> solver(settings, MPI_COMM_WORLD);
 * const PDDSparse::Summary &summary = solver.solve();
 * solver.write_output();
 * @endcode
 *
 * All members but report_to(), report_details(), stop_when(), keep_operators(), at_output_times(),
 * used_settings(), knots() and probes() are collective, and throw InputError or RunError on all
 * ranks at once. A solver prints nothing unless asked, and shares no state with others. `dim` is 2
 * or 3, and must be the number of coordinates of the corners in Settings::Domain::box.
 */
template <int dim>
class Solver
{
public:
  /// Checks the settings and the data, and computes nothing else.
  explicit Solver(const Settings &settings, MPI_Comm communicator = MPI_COMM_WORLD,
                  const Functions<dim> &functions = {});
  Solver(const Solver &) = delete;
  Solver &operator=(const Solver &) = delete;
  ~Solver();

  /// From now on rank 0 prints the answers to `stream`. During a long solve a thread of ours writes
  /// the stage and the time left there, as one line that updates if that is a terminal.
  void report_to(std::ostream &stream, bool is_terminal = false);

  /// With report_to(), it then prints the method's figures too, as `pddsparse --verbose` does.
  void report_details(bool are_wanted = true);

  /// Refuses an output folder that cannot be written, so that no work is lost to it. Leaves
  /// nothing behind.
  void check_output_directory() const;

  /// Keeps other programs out of the output folder for as long as this solver lives, and throws
  /// InputError if one is in it. Otherwise that holds only while a call writes there.
  void lock_output_directory();

  /// What is known before a solve: input that is taken but may not be what was meant, and a lack
  /// of memory for which solve() would throw InputError on this machine.
  std::vector<std::string> warnings() const;

  /// From now on the work so far is saved in the folder `checkpoint` of
  /// Settings::Output::directory. With `resume`, the next solve goes on from what is there. Throws
  /// InputError if that is damaged, is of another problem, or is an unfinished run's and would be
  /// overwritten.
  void use_checkpoints(bool resume = false);

  /// Once `flag` is set on any rank, as by a signal handler, a solve saves its work and throws
  /// RunError. The flag must outlive the solver.
  void stop_when(const std::atomic<bool> &flag);

  /**
   * In a problem in time, a solve calls this on all ranks at each output time after 0, once and in
   * order, with the summary so far. Within it the results are those of that time, and
   * write_output() adds that time to the history and the pictures. After a resumption it goes on
   * from the checkpoint's time.
   */
  void at_output_times(std::function<void(double time, const Summary &)> callback);

  /// Check Summary::meets_tolerance: falling short of it throws nothing.
  const Summary &solve();

  /// From now on solve() keeps the squares' factors and the preconditioner, at up to twice the
  /// memory. It does so in any case if Settings::loads is not empty.
  void keep_operators();

  /**
   * Solves with another f, g or q, from `load` and `functions`; the rest is as constructed. It uses
   * what the last solve() kept, if the knots and cells meet the tolerance for this load too. From
   * then on the results, and the files, are this load's.
   */
  const Summary &solve(const Settings::Load &load, const Functions<dim> &functions = {});

  /// As solve(), and then solves again with each of the `others`. A solver that fails is reported
  /// in its entry, and throws nothing. This one's entry is the first.
  const std::vector<Comparison> &compare(const std::vector<Settings::Solver> &others);

  /// The settings of the last solve, with each std::optional resolved.
  const Settings &used_settings() const;

  /// This rank's own knots.
  std::vector<PointValue<dim>> knots() const;

  /// All of Settings::Output::probes, on every rank.
  std::vector<PointValue<dim>> probes() const;

  /// The solution at points of the domain. All ranks pass the same points.
  std::vector<double> values(const std::vector<dealii::Point<dim>> &points) const;

  /// Each rank passes its own points, or none. One that is up to `reach` outside the domain stands
  /// for the closest point of the boundary.
  std::vector<Evaluation<dim>> evaluate(const std::vector<dealii::Point<dim>> &points,
                                        double reach = 0) const;

  /// The last G and b; in one pass b is G u. They are kept only if Settings::Output::write_system
  /// is set.
  LinearSystem system() const;

  /// Writes the files of the last solve into Settings::Output::directory.
  void write_output() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

extern template class Solver<2>;
extern template class Solver<3>;
} // namespace PDDSparse
