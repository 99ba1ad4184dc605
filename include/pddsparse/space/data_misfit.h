// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Finds what a cell's own points would miss of the data. Two degrees may both step over a narrow
/// peak, and agree.

#include <pddsparse/cubes/mesh.h>
#include <pddsparse/space/task.h>

namespace PDDSparse::internal::space
{
/// A line along which to cut, and how many cuts deep it was asked for.
struct DataCut
{
  int axis;
  int depth;
  double line;
};

struct DataMisfit
{
  /// The error in u that may come of it, after the cuts, and where.
  double error = 0;
  std::string place;
  std::vector<DataCut> cuts;
  /// For each axis, the share of the cubes that asked for a cut across it.
  Point3 shares_cut = {};
};

/// Cuts each cell, at most so many times over, until its error is within `target`. Collective.
DataMisfit misfit_of_data(const Task &task, const Mesh &mesh, double target, int most_depth);
} // namespace PDDSparse::internal::space
