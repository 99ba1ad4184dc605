// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A symmetric tensor in space.

#include <pddsparse/base/point.h>

namespace PDDSparse::internal::space
{
struct Symmetric
{
  /// Among xx, xy, xz, yy, yz, zz.
  static constexpr int place(const int i, const int j) { return i + j + (i > 0 && j > 0 ? 1 : 0); }

  static Symmetric isotropic(const double value) { return {{value, 0, 0, value, 0, value}}; }

  double operator()(const int i, const int j) const { return entries[place(i, j)]; }

  Point3 times(const Point3 &v) const
  {
    const auto &[xx, xy, xz, yy, yz, zz] = entries;
    return {xx * v[0] + xy * v[1] + xz * v[2], xy * v[0] + yy * v[1] + yz * v[2],
            xz * v[0] + yz * v[1] + zz * v[2]};
  }

  /// The inverse times the determinant.
  Symmetric adjugate() const
  {
    const auto &[xx, xy, xz, yy, yz, zz] = entries;
    return {{yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy, xx * zz - xz * xz,
             xy * xz - xx * yz, xx * yy - xy * xy}};
  }

  double determinant() const { return adjugate().times({entries[0], entries[1], entries[2]})[0]; }

  Symmetric scaled(const double factor) const
  {
    Symmetric result = *this;
    for (double &entry : result.entries)
      entry *= factor;
    return result;
  }

  double trace() const { return entries[0] + entries[3] + entries[5]; }

  /// The geometric mean of its eigenvalues.
  double mean() const { return trace() * std::cbrt(scaled(1 / trace()).determinant()); }

  /// Within a factor of 3 below the least eigenvalue.
  double least() const
  {
    const Symmetric unit = scaled(1 / trace());
    return trace() * unit.determinant() / unit.adjugate().trace();
  }

  bool is_positive() const
  {
    const Symmetric unit = scaled(1 / trace());
    return trace() > 0 && unit.entries[0] > 0 && unit.adjugate().entries[5] > 0 &&
           unit.determinant() > 0;
  }

  std::array<double, 6> entries;
};

inline Point3 cross(const Point3 &a, const Point3 &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline Point3 normalised(const Point3 &vector)
{
  return moved(Point3{}, 1 / std::sqrt(dot(vector, vector)), vector);
}

/// Two unit vectors across a unit normal, and across each other.
inline std::array<Point3, 2> tangents_to(const Point3 &normal)
{
  const auto least =
      std::min_element(normal.begin(), normal.end(),
                       [](const double a, const double b) { return std::abs(a) < std::abs(b); });
  const Point3 first =
      normalised(cross(normal, along_axis<3>(static_cast<int>(least - normal.begin()), 1)));
  return {first, cross(normal, first)};
}
} // namespace PDDSparse::internal::space
