// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The terms of the equation in one material, in divergence form whichever form was typed.

#include <pddsparse/solid/datum.h>
#include <pddsparse/solid/symmetric.h>

namespace PDDSparse::internal::space
{
/// One vector for each component.
using Components = std::vector<Vector>;

/// K at some points.
struct Diffusions
{
  Symmetric at(const std::size_t q) const
  {
    return entries.size() == 1 ? Symmetric::isotropic(entries[0][q])
                               : Symmetric{{entries[0][q], entries[1][q], entries[2][q],
                                            entries[3][q], entries[4][q], entries[5][q]}};
  }

  /// Null where it is zero by its form.
  const Vector *entry(const int i, const int j) const
  {
    return entries.size() == 1 ? (i == j ? entries.data() : nullptr)
                               : &entries[Symmetric::place(i, j)];
  }

  /// 1 or 6.
  Components entries;
};

/// m du/dt - div(K grad u) + beta . grad u + gamma u = f. Each call throws as Datum::refuse does,
/// if a value is not allowed. What is zero is empty.
class Medium
{
public:
  Diffusions diffusion_at(const Places &places) const;
  Symmetric diffusion_at(const Point3 &point, double time, double u) const;
  /// By u.
  Diffusions diffusion_slopes(const Places &places) const;
  /// In generator form it has div K, which needs the gradient of u if K has u.
  Components drift_at(const Places &places, const Components &gradient) const;
  Vector reaction_at(const Places &places) const;
  Vector source_at(const Places &places) const;
  Vector capacity_at(const Places &places) const;
  /// Of gamma or f, by u.
  Vector slopes_of(const Datum &datum, const Places &places) const
  {
    return with_sign(datum.slopes(places));
  }

  bool has_drift() const;
  bool diffusion_has_u() const;
  /// Whether all terms but the source are the same at all points.
  bool has_uniform_operator() const;
  std::vector<const Datum *> of_operator() const;

  Data diffusion;
  Data drift;
  Datum reaction;
  Datum source;
  Datum capacity;
  bool is_generator;
  /// Of the domain.
  double length;

private:
  Vector with_sign(Vector values) const;
};
} // namespace PDDSparse::internal::space
