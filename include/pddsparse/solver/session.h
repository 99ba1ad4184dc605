// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/geometry/shapes.h>
#include <pddsparse/scheme/outcome.h>

namespace PDDSparse::internal
{
/// A checked problem, and what it will run on. Solver<dim> is this behind deal.II's types.
class Session
{
public:
  /// Collective. Throws InputError.
  Session(const Settings &settings, MPI_Comm communicator, GivenFields fields = {},
          const std::optional<ImplicitShape> &shape = {});

  /// Collective.
  Outcome solve() const { return solve(settings, log); }

  /// The same problem by another method or to another tolerance. Collective.
  Outcome solve(const Settings &variant, const Log &variant_log) const;

  /// Throws InputError, naming `key`, unless the point is in the domain or within rounding of it.
  Point point_in_domain(const std::string &key, const Point &point) const;

  const Settings settings;
  const Team team;
  std::unique_ptr<Domain> domain;
  std::optional<Problem> problem;
  std::vector<Point> probes;
  Log log;

private:
  void check_diffusion(const Settings &variant) const;
  void check_cell_keys() const;
  void choose_backend();
  void complete(const Context &context, Outcome &outcome) const;

  std::optional<Survey> survey;
  std::unique_ptr<trajectory::Backend> backend;
  Settings::Backend backend_kind = Settings::Backend::simd;
  double seconds_to_check = 0;
};
} // namespace PDDSparse::internal
