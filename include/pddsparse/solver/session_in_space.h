// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A problem in space that has been checked, and what it will run on. A solve changes nothing here.

#include <pddsparse/solver/solve_options.h>
#include <pddsparse/space/outcome.h>

namespace PDDSparse::internal::space
{
/// Its members are as those of the session in the plane.
class Session
{
public:
  using Outcome = space::Outcome;
  using Given = GivenData;
  using Place = Probe;
  using Options = SolveOptionsFor<Outcome>;

  Session(const Settings &settings, MPI_Comm communicator, GivenData given = {});
  Session(const Session &first, const Settings::Load &load, const GivenData &changes);
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;

  std::string lack_of_memory() const;
  Outcome solve(const Options &options = {}) const;
  Outcome solve_as(const Settings &variant, const Options &options = {}) const;
  Probe point_in_domain(const std::string &key, const Point3 &point, double reach = 0) const;
  std::vector<Probe> places_for_comparison() const;
  std::optional<Vector> exact_values(const std::vector<Probe> &places) const;
  Identity identity() const;
  bool evolves() const { return model->evolves(); }
  /// The solve itself finds whether the first load's cubes suit this one.
  static bool has_first_equation() { return true; }
  bool has_fixed_data() const { return given.is_empty(); }

  const Settings settings;
  const std::shared_ptr<const Team> shared_team;
  const Team &team;
  std::optional<Model> model;
  std::optional<Survey> survey;
  std::optional<Exclusions> exclusions;
  std::vector<Probe> probes;
  std::shared_ptr<trajectory::Backend> backend;
  std::vector<std::string> warnings;

private:
  void set_up_problem();
  void complete(const Settings &variant, const Task &task, const Run &run, Outcome &outcome) const;

  GivenData given;
  Scope scope;
  Settings::Backend backend_kind = Settings::Backend::simd;
  double seconds_to_check = 0;
};
} // namespace PDDSparse::internal::space
