// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What one solve in space is asked for.

#include <pddsparse/discretisation/trace_solver.h>
#include <pddsparse/solid/singularities.h>

namespace PDDSparse::internal::space
{
class Linearisation;

/// A point that a user gave, and one of the body beside it that says which part it is in.
struct Probe
{
  Point3 at;
  Point3 inside;
};

struct Task
{
  using SolverMaker = std::function<std::unique_ptr<TraceSolver>(const Linearisation &)>;

  const Model &model() const { return survey.model; }
  double tolerance() const { return settings.method.tolerance; }

  const Settings &settings;
  const Survey &survey;
  const Exclusions &exclusions;
  const std::vector<Probe> &probes;
  const Team &team;
  SolverMaker make_solver;
};
} // namespace PDDSparse::internal::space
