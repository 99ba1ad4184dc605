// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The data at evenly spaced points over the whole box.

#include <pddsparse/base/team.h>
#include <pddsparse/problem/problem.h>

namespace PDDSparse::internal
{
/// Outside the domain the data are continued from its boundary.
class Lattice
{
public:
  /// Along each axis. Checkpoints hold sums over a lattice of this size.
  static constexpr int fine = 256;

  /// One component of the data.
  struct Samples
  {
    DataGraph::Term term;
    /// At any point.
    std::function<double(const Point &)> function;
    /// With x running down the rows. A constant has one value.
    std::shared_ptr<const Matrix> values;
    bool is_opaque;
    /// Whether they are another lattice's.
    bool is_inherited = false;

    bool varies() const { return values->values().size() > 1; }
  };

  /// The places in `samples()`.
  enum Index
  {
    xx,
    yy,
    xy,
    drift_x,
    drift_y,
    reaction,
    source
  };

  /// Takes the operator's samples from `same_operator` if there is one of this size, and those of
  /// the source if that is the same too. Collective. Throws InputError.
  Lattice(const Problem &problem, const Team &team, int n_points,
          const Lattice *same_operator = nullptr);

  int n_points() const { return static_cast<int>(lines[0].size()); }
  /// The centres of equal intervals.
  const Vector &coordinates(const int axis) const { return lines[axis]; }
  const std::vector<Samples> &samples() const { return all; }
  const Matrix &operator[](const Index index) const { return *all[index].values; }

private:
  void sample(const Team &team, const std::vector<Index> &wanted);

  const Problem *problem;
  std::array<Vector, 2> lines;
  std::vector<Samples> all;
};
} // namespace PDDSparse::internal
