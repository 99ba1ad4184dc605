// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Static condensation: a sum of small dense matrices, reduced to a few of its unknowns, and solved
/// for the rest once those are known.

#include <pddsparse/base/elimination.h>

namespace PDDSparse::internal
{
class Condensation
{
public:
  /// `kept` lists the unknowns that stay. An entry of -1 holds a place, and gets a row and a column
  /// of zeros.
  Condensation(std::vector<DenseBlock> blocks, int n_unknowns, std::vector<int> kept);

  int n_unknowns() const { return size; }
  /// In the order of `kept`.
  const Matrix &schur_complement() const { return on_kept; }

  /// A load on all unknowns, in the form that the next two take.
  Vector condensed(Vector load) const;
  /// The Schur complement's right-hand side.
  Vector kept_part(const Vector &condensed_load) const;
  /// All unknowns, given those that are kept.
  Vector solve(Vector condensed_load, const Vector &kept_values) const;

private:
  int size;
  std::vector<int> kept;
  Elimination factors;
  Matrix on_kept;
};
} // namespace PDDSparse::internal
