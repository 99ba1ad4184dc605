// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The stage that a rank's work is in, and a forecast of the time left. It steers nothing.

#include <pddsparse/base/stopwatch.h>

#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

namespace PDDSparse::internal
{
/**
 * A driver says what begins: a stage that it counts itself, such as the steps in time, or a solve
 * on a new mesh. The solvers note their work wherever they are called from, and that counts only on
 * a mesh. Any thread may call.
 */
class Progress
{
public:
  /// What a solve on a mesh does, first for the answer and then for its error bars.
  enum Work
  {
    subdomains,
    paths,
    iteration,
    n_kinds_of_work
  };

  /// `clock` gives seconds.
  explicit Progress(std::function<double()> clock = [watch = Stopwatch()]
                    { return watch.seconds(); });

  /// A solve starts: meshes are counted anew.
  void restart(std::string name);

  /// A stage that ends when `total` is done. Without that there is no forecast.
  void begin(std::string name, double total = 0);
  void advance(double amount);
  /// The same by the amount so far, with a new name.
  void reach(double amount, std::string name);

  void begin_mesh();
  void begin_error_bars();
  /// That share of the squares or of the paths is done, or one more iteration.
  void note(Work work, double share = 1);

  /// As "mesh 2, walking the paths: about 40 s left on this mesh".
  std::string status() const;

private:
  struct Mark
  {
    double seconds;
    double done;
  };

  void mark(double amount);
  std::optional<double> left_of_stage(double now) const;
  std::optional<double> left_on_mesh(double now) const;

  std::function<double()> clock;
  mutable std::mutex mutex;
  std::string name;
  double start = 0;
  /// Of the stage, or of the present work on a mesh.
  double done = 0;
  double total = 0;
  /// Of the stage's later half.
  std::deque<Mark> marks;

  struct OnMesh
  {
    bool is_for_bars = false;
    std::optional<Work> work;
    double start_of_work = 0;
    /// Among the works of both solves. Newton's method goes back to earlier ones.
    int furthest = 0;
  };
  std::optional<OnMesh> on_mesh;
  int n_meshes = 0;
};
} // namespace PDDSparse::internal
