// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A problem that has been checked, and what it will run on. A solve changes nothing here.

#include <pddsparse/discretisation/outcome.h>
#include <pddsparse/geometry/shapes.h>
#include <pddsparse/problem/initial_values.h>
#include <pddsparse/solver/solve_options.h>

namespace PDDSparse::internal
{
using SolveOptions = SolveOptionsFor<Outcome>;

class Session
{
public:
  using Outcome = internal::Outcome;
  using Given = GivenFields;
  using Place = Point;
  /// Collective. Throws InputError.
  Session(const Settings &settings, MPI_Comm communicator, GivenFields fields = {},
          const DomainMaker &given_domain = {});

  /// The same operator with another load. `first` must outlive it. Collective. Throws InputError.
  Session(const Session &first, const Settings::Load &load, const GivenFields &changes);
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;

  /// Why even the least mesh that the keys allow would not fit, if it would not. Collective.
  std::string lack_of_memory() const;

  /// Collective.
  Outcome solve(const SolveOptions &options = {}) const;

  /// The same problem by another method or to another tolerance. Collective.
  Outcome solve_as(const Settings &variant, const SolveOptions &options = {}) const;

  /// Where u is reported for a point that a user gave. Throws InputError, naming `key`, unless it
  /// is in the domain or within `reach` or rounding of it.
  Point point_in_domain(const std::string &key, const Point &point, double reach = 0) const;

  /// On no line of any likely grid, and where the tolerance holds.
  std::vector<Point> places_for_comparison() const;
  /// Of v, at the end. Nothing without an exact solution. Collective.
  std::optional<Vector> exact_values(const std::vector<Point> &points) const;
  Identity identity() const;
  bool evolves() const { return problem->load().evolves(); }

  /// Whether the first load's operators can serve this one. A q that jumps in new places needs its
  /// own arcs.
  bool has_first_equation() const { return shares_equation; }
  /// Whether all data are expressions or files, which cannot change before a solve.
  bool has_fixed_data() const { return fields.is_empty(); }

  const Settings settings;
  const std::shared_ptr<const Team> shared_team;
  const Team &team;
  std::shared_ptr<const Domain> domain;
  /// In time it is that of the first output time, and with nonlinear terms of the offset for u.
  std::optional<Problem> problem;
  /// Null unless the problem has a use for them.
  std::shared_ptr<const InitialValues> initial_values;
  std::optional<Survey> survey;
  std::vector<Point> probes;
  std::shared_ptr<trajectory::Backend> backend;
  /// Of input that is taken, but may not be what was meant.
  std::vector<std::string> warnings;

private:
  /// `first` is null, or has the same operator.
  void set_up_problem(const Session *first);
  /// Sets the scope's moment.
  void take_initial_values();
  void make_walls(const DomainMaker &given_domain);
  /// Whether this load's source needs interfaces that the first one's domain may lack.
  bool has_new_borders(const Session &first) const;
  Outcome run_method(const Task &task, Run &run, const Settings &given,
                     const std::function<void(Outcome &)> &at_output_time) const;
  /// Makes the domain, the problem and the survey. `lines` are as for pose_equation.
  void pose(const Session *first, const std::optional<std::array<Vector, 2>> &lines);

  /// The domain before it is divided into zones.
  std::shared_ptr<const Domain> undivided;
  Scope scope;
  /// By id, for the output.
  std::map<int, std::string> wall_names;
  /// In time: the problem with the capacity's term of one step to the first output time. The survey
  /// is of this.
  std::optional<Problem> first_step;
  GivenFields fields;
  bool shares_equation = false;
  Settings::Backend backend_kind = Settings::Backend::simd;
  double seconds_to_check = 0;
};
} // namespace PDDSparse::internal
