// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A coefficient that a user gave as a finite element function on a mesh of their own.

#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/team.h>
#include <pddsparse/geometry/domain.h>

#include <memory>

namespace PDDSparse::internal
{
/// A curved domain bulges past a cell's straight face by at most this share of the cell. That is
/// about the bulge of a quarter of a circle.
constexpr double bulge_per_cell = 0.2;

/// A rank's own cells of a user's finite element function.
struct FieldCells
{
  int degree = 1;
  int n_components = 1;
  /// Whether every rank has all cells.
  bool is_replicated = false;
  /// For each cell: x, y and each component in turn, at FE_Q's nodes row by row.
  std::vector<Vector> cells;
};

/// Such a function, on the parts of the domain that this rank has fetched.
class CellField
{
public:
  explicit CellField(std::shared_ptr<const FieldCells> own);
  ~CellField();

  /// Makes the function known in the boxes, and along the domain's boundary. Collective.
  void fetch(const Team &team, const Domain &domain, const std::vector<Box> &boxes);

  /// Just outside the mesh, that of a nearby point of it. Not a number further away, nor where
  /// nothing was fetched. Several threads may ask.
  double value(const Point &point, int component) const;

  std::size_t n_cells_held() const { return held.size(); }

private:
  struct Index;

  Box reach_of(const Vector &cell) const;
  void hold(Vector cell);
  /// From the nodal values of one of a cell's functions.
  double at(const Vector &cell, int function, const Matrix &in_x, const Matrix &in_y) const;
  Point reference_point(const Vector &cell, const Point &point) const;

  std::shared_ptr<const FieldCells> own;
  LagrangeBasis basis;
  std::vector<Vector> held;
  std::unique_ptr<Index> index;
  /// The boxes that each rank has asked for so far.
  std::vector<std::pair<Box, int>> served;
  bool has_boundary = false;
};
} // namespace PDDSparse::internal
