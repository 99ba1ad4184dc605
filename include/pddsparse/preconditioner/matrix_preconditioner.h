// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The approximate inverse of a user's matrix: exact solves inside the squares, and one pass's
/// preconditioner on their edges.

#include <pddsparse/one_pass/preconditioner.h>
#include <pddsparse/preconditioner/square_rows.h>

namespace PDDSparse::internal
{
/// A user's linear system in plain terms.
struct UserSystem
{
  int degree;
  /// Between the cells, along each axis.
  std::array<Vector, 2> lines;
  /// For each side, of each face in turn.
  std::array<std::vector<int>, n_sides> boundary_ids;
  /// In the order of this rank's own entries of a vector.
  std::vector<NodeRow> rows;
  GivenFields coefficients;
};

/// Every call is collective.
class MatrixPreconditioner
{
public:
  struct AdditionalData
  {
    std::optional<unsigned> cells_per_side;
    unsigned paths;
    unsigned seed;
  };

  /// Throws InputError.
  MatrixPreconditioner(std::shared_ptr<const Team> team, UserSystem system,
                       const AdditionalData &data);
  MatrixPreconditioner(const MatrixPreconditioner &) = delete;
  MatrixPreconditioner &operator=(const MatrixPreconditioner &) = delete;

  /// On this rank's own entries.
  Vector apply(const Vector &residual) const;

private:
  void pose_problem(const std::shared_ptr<const SquareLayout> &layout, const UserSystem &system);
  void note_nodes(const std::vector<SquareRows> &squares, std::size_t n_owned);
  void walk(const AdditionalData &data);
  const Condensation &factors(std::size_t square) const;

  std::shared_ptr<const Team> team;
  std::unique_ptr<trajectory::Backend> backend = trajectory::make_simd_backend();
  std::unique_ptr<Domain> domain;
  std::optional<Problem> problem;
  std::optional<Discretisation> discretisation;
  std::optional<one_pass::PathPreconditioner> on_lines;

  /// Brings a user's vector to the nodes of this rank's squares, which are its ghosts.
  std::optional<Halo> to_squares;
  /// One over the number of squares that have each ghost, and zero for the entries before those.
  Vector shares;
  /// Where each square's entries start.
  std::vector<std::size_t> starts;
};
} // namespace PDDSparse::internal
