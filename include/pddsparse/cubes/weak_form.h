// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The equation on one cube, at its quadrature points. To add a term, add it here.

#include <pddsparse/cubes/element.h>

namespace PDDSparse::internal::space
{
/// u on one cube: its elements' function, the wells' singular part, and a multiple of the initial
/// values.
struct CubeField
{
  const Vector &dofs;
  const Vector &well_rates;
  double of_initial_values = 0;
};

/// For each piece at its points: f, g or q. It is empty if that is zero, or depends on u.
using CubeLoad = std::vector<Vector>;

/// rate m (u - base) - div(K grad u) + beta . grad u + gamma u = f. A stage of a step in time has a
/// rate and a base, and a steady problem has neither. Calls throw as Datum::refuse does.
class WeakForm
{
public:
  WeakForm(const Model &model, const Element &element, const double time, const double rate = 0,
           const CubeField *base = nullptr)
    : model(model), element(element), time(time), rate(rate), base(base)
  {
    PDDSPARSE_ASSERT(rate == 0 || base != nullptr);
  }

  CubeLoad load() const;
  /// The load less the form, for each shape function. On a held node it is what flows out there.
  Vector residual(const CubeField &u, const CubeLoad &load) const;
  /// Its derivative by u, with the other sign.
  Form linearised(const CubeField &u) const;

  /// u and the terms at the points of one piece.
  struct Local
  {
    /// On a wall or a joint these are just inside.
    Places inside() const { return {nudged.empty() ? rule->points : nudged, time, &u}; }
    Places on_wall() const { return {rule->points, time, &u, id, &rule->normals}; }

    std::shared_ptr<const Rule> rule;
    std::vector<Point3> nudged;
    double time;
    int id;
    Vector u;
    /// On a joint: of the elements' function.
    Vector jump;
    Components gradient;
    Diffusions diffusion;
    /// K grad u, less the wells' own flow.
    Components flow;
    /// Empty without wells.
    WellField wells;
  };

  Local local(int piece, const CubeField &u) const;

  /// In a volume. What is zero is empty.
  struct Rates
  {
    Vector source, absorbed, stored;
  };
  Rates rates(int piece, const Local &local, const CubeLoad &load) const;
  /// Through a wall, for each unit of its area.
  Vector outflow(int piece, const Local &local, const CubeLoad &load) const;

private:
  Vector base_at(int piece, const Local &local) const;
  Jet tied_terms(int piece, const Local &local, const CubeLoad &load) const;
  std::vector<Term> volume_terms(int piece, const CubeField &u) const;
  std::vector<Term> wall_terms(int piece, const CubeField &u) const;
  /// Without u, which the data then do not need.
  Local plain_local(int piece) const;

  const Model &model;
  const Element &element;
  double time;
  double rate;
  const CubeField *base;
};

/// Along the normals of a rule.
Vector normal_part(const Components &vector, const Rule &rule);
} // namespace PDDSparse::internal::space
