// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Gridded data in space.

#include <pddsparse/base/tensor.h>
#include <pddsparse/expression/enclosure.h>
#include <pddsparse/problem/field.h>
#include <pddsparse/settings.h>

namespace PDDSparse::internal::space
{
/// Every rank holds all of it. A file without layers gives the same values at each z.
class VolumeField : public FieldInSpace
{
public:
  /**
   * From an entry of Fields, or of Cell fields if it `has_steps`. The first is tricubic on each
   * cell, with slopes from five points in line. The second is that of the nearest point. Throws
   * InputError unless it covers the box.
   */
  VolumeField(const std::string &field, const std::string &file, bool has_steps, const Box3 &box);

  double value_at(const Point3 &point) const override;
  Enclosure3 enclose_in_space(const Box3 &box, double n_samples) const override;
  /// Its whole range.
  Enclosure enclose(const Enclosure &x, const Enclosure &y, double n_samples) const override;
  const Vector *steps(const int axis) const override
  {
    return has_steps ? &between.at(axis) : nullptr;
  }

private:
  /// Of the points from `first` on, along one axis.
  struct Weights
  {
    int first = 0;
    int count = 1;
    std::array<double, 6> of_points = {1};
    int cell = 0;
  };

  void read(const std::string &field, const std::string &file, const Box3 &box);
  Weights weights_at(int axis, double coordinate) const;
  Range range_of(const Index3 &first, const Index3 &end) const;

  bool has_steps;
  std::array<Vector, 3> axes;
  /// Half way between their points.
  std::array<Vector, 3> between;
  /// For each axis and point: the weights of its slope.
  std::array<std::vector<Vector>, 3> slopes;
  Index3 n{};
  Vector values;
  Range whole_range;
};

/// The names of a problem in space. Collective. Throws InputError.
Scope make_scope(const Settings &settings, const Box3 &box, const Team &team);
} // namespace PDDSparse::internal::space
