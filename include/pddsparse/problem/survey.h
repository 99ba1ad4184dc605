// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A first look at the data, before any mesh is chosen.

#include <pddsparse/base/dense.h>
#include <pddsparse/base/team.h>
#include <pddsparse/problem/problem.h>

#include <optional>

namespace PDDSparse::internal
{
/// The data on a fixed lattice over the whole domain. Making it checks the data before any work
/// is done, and it shows features that a coarse mesh would step over.
class Survey
{
public:
  static constexpr int n_points = 256;

  /// One varying component of the data.
  struct Samples
  {
    std::function<double(const Point &)> function;
    /// At the lattice's points; x runs down the rows.
    std::shared_ptr<const Matrix> values;
    /// Roughly the change of u that a change of 1 in these values causes, for each unit of area.
    double influence;
  };

  struct Jump
  {
    Point point;
    /// The axis along which the data change.
    int axis;
  };

  /// Takes the operator's samples from `same_operator`, if there is one, and those of the source if
  /// that is the same too. The problem and the team must outlive it. Collective. Throws InputError.
  Survey(const Problem &problem, const Team &team, const Survey *same_operator = nullptr);

  const Problem &problem() const { return *posed; }
  const Team &team() const { return *ranks; }

  /// The lattice's coordinates along an axis: the centres of equal intervals.
  const Vector &coordinates(const int axis) const { return lattice[axis]; }
  const std::vector<Samples> &varying_data() const { return data; }
  /// These come first, and the source after them.
  std::ptrdiff_t n_of_operator() const { return static_cast<std::ptrdiff_t>(end_of_reaction); }
  /// How many of the first are another survey's.
  std::ptrdiff_t n_inherited() const { return static_cast<std::ptrdiff_t>(end_of_inherited); }
  const std::vector<Jump> &diffusion_jumps() const { return jumps_of_diffusion; }

  /// The coordinates on an axis at which any data jump along a stretch of a straight line.
  const Vector &straight_jumps(const int axis) const { return jump_lines[axis]; }

  /// All samples, by the name of their key. A constant has one.
  using ValuesByKey = std::vector<std::pair<std::string, std::shared_ptr<const Matrix>>>;
  const ValuesByKey &values_by_key() const { return by_key; }

  const SymmetricTensor &central_diffusion() const { return central; }

  /// A rough bound on how much longer than in a plain medium a path can take to get out: behind
  /// poor conductors, against a drift, or through a neck between flux walls.
  double trapping() const { return trapping_factor; }
  bool may_trap() const { return trapping_factor >= trapping_by_flux_walls; }

  /// A rough size of v, above zero.
  double solution_size() const { return size; }
  /// The same survey with a size that takes no account of what cooled walls take back, if that is
  /// another and can serve. The statistical schemes choose their knots by it, and their checkpoints
  /// need the same knots.
  std::optional<Survey> without_cooling(double tolerance) const;

private:
  /// What flux walls add to `trapping`. It makes `may_trap` hold, since a neck can be of any width.
  static constexpr double trapping_by_flux_walls = 100;

  /// The samples of each term. A constant has one.
  struct Terms
  {
    Matrix xx, yy;
    std::array<Matrix, 2> drift;
    Matrix reaction, source;
  };

  Terms sample_terms(const Survey *same_operator);
  Matrix sample(const std::function<double(const Point &)> &function,
                const std::vector<Point> &points) const;
  void estimate_size(const Terms &terms);
  void weigh(const Terms &terms);
  void find_all_jumps(const Terms &terms);
  std::vector<Jump> jumps_in(const Samples &samples, const Matrix &scale) const;
  void keep_straight_jumps(const std::vector<Jump> &jumps, const Box &box);

  const Problem *posed;
  const Team *ranks;
  std::array<Vector, 2> lattice;
  std::vector<Samples> data;
  std::vector<Jump> jumps_of_diffusion;
  std::array<Vector, 2> jump_lines;
  ValuesByKey by_key;
  std::size_t end_of_diffusion = 0;
  std::size_t end_of_drift = 0;
  std::size_t end_of_reaction = 0;
  std::size_t end_of_inherited = 0;
  SymmetricTensor central{};
  double trapping_factor = 1;
  double size = 1;
  double uncooled_size = 1;
};
} // namespace PDDSparse::internal
