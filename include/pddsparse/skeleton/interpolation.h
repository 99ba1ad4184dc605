// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Interpolation between the evenly spaced knots of the statistical schemes.

#include <pddsparse/base/sparse.h>
#include <pddsparse/settings.h>
#include <pddsparse/trajectory/types.h>

#include <array>

namespace PDDSparse::internal
{
/// Coefficients of the powers of t, which runs from -1 to 1 between two knots.
using IntervalPolynomial = std::array<double, trajectory::n_moments>;

/**
 * The cardinal functions H_j of a stencil of equally spaced knots, as a polynomial on each
 * interval. A row of G then follows from the moments of the exits, whatever the interpolation.
 */
class CardinalFunctions
{
public:
  CardinalFunctions(Settings::Interpolation kind, int n_knots);

  IntervalPolynomial interpolant(int interval, const Vector &knot_values) const;

  /// Adds the sum of Y H_j(exit) to each `weights[j]`, from the sums of Y t^k on an interval.
  void add_weights(int interval, const double *moments, Vector &weights) const;

  /// At a position that counts in intervals. The row's columns are the stencil's knots.
  SparseRow values(double position) const;

private:
  void make_polynomials();
  void make_multiquadrics();
  int first_knot(int interval) const;

  int n_knots;
  /// A row for each knot that an interval uses, and a column for each interval and power.
  Matrix coefficients;
};

/// 1/sqrt(r^2 + c^2) between knots at unit spacing, scaled to a unit diagonal.
Matrix multiquadric_matrix(int n_knots, double shape);

/// The c, in knot spacings, that gives that matrix the paper's condition number of 1e10.
double multiquadric_shape(int n_knots);
} // namespace PDDSparse::internal
