// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/scheme/outcome.h>

namespace PDDSparse::internal
{
/// A checked problem, and what it will run on. Solver<dim> is this behind deal.II's types.
class Session
{
public:
  /// Collective. Throws InputError.
  Session(const Settings &settings, MPI_Comm communicator, GivenFields fields);

  /// Collective.
  Outcome solve() const;

  /// Throws InputError, naming `key`, unless the point is in the domain or within rounding of it.
  Point point_in_domain(const std::string &key, const Point &point) const;

  const Settings settings;
  const Team team;
  const std::unique_ptr<Domain> domain;
  std::optional<Problem> problem;
  std::vector<Point> probes;
  Log log;

private:
  void check_diffusion() const;
  void choose_backend();
  void complete(const Context &context, Outcome &outcome) const;

  std::optional<Survey> survey;
  std::unique_ptr<trajectory::Backend> backend;
  Settings::Backend backend_kind = Settings::Backend::simd;
  double seconds_to_check = 0;
};
} // namespace PDDSparse::internal
