// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/skeleton/interpolation.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
using trajectory::n_moments;

// The search for the multiquadrics' shape, in knot spacings: its bracket, and its last ratio.
constexpr double widest_shape = 1e6;
constexpr double shape_accuracy = 1.002;

double multiquadric(const double distance, const double shape)
{
  return shape / std::hypot(distance, shape);
}

/// Fits a polynomial on one interval. Its points include both ends, so knot values are kept.
struct IntervalFit
{
  Vector points = finite_element_nodes(n_moments - 1);
  Factorisation powers{centred_powers(points, n_moments - 1)};
};
} // namespace

Matrix multiquadric_matrix(const int n_knots, const double shape)
{
  Matrix matrix(n_knots, n_knots);
  for (int j = 0; j < n_knots; ++j)
    for (int i = 0; i < n_knots; ++i)
      matrix(i, j) = multiquadric(i - j, shape);
  return matrix;
}

double multiquadric_shape(const int n_knots)
{
  PDDSPARSE_ASSERT(n_knots >= 2);
  constexpr double condition_number = 1e10;
  double low = 1;
  double high = widest_shape;
  while (high > shape_accuracy * low)
  {
    const double shape = std::sqrt(low * high);
    const Vector eigenvalues = symmetric_eigenvalues(multiquadric_matrix(n_knots, shape));
    (eigenvalues.back() < condition_number * eigenvalues.front() ? low : high) = shape;
  }
  return low;
}

CardinalFunctions::CardinalFunctions(const Settings::Interpolation kind, const int n_knots)
  : n_knots(n_knots)
{
  PDDSPARSE_ASSERT(n_knots >= 2);
  if (kind == Settings::Interpolation::rbf)
    make_multiquadrics();
  else
    make_polynomials();
}

void CardinalFunctions::make_polynomials()
{
  const int width = std::min(n_knots, n_moments);
  Vector nodes(width);
  std::iota(nodes.begin(), nodes.end(), 0);
  const LagrangeBasis basis(nodes);
  const IntervalFit fit;

  coefficients = Matrix(width, (n_knots - 1) * n_moments);
  for (int interval = 0; interval < n_knots - 1; ++interval)
  {
    Vector points = fit.points;
    for (double &point : points)
      point += interval - first_knot(interval);
    const Matrix by_power = fit.powers.solve(basis.values(points)).transposed();
    std::copy(by_power.values().begin(), by_power.values().end(),
              coefficients.column_data(interval * n_moments));
  }
}

void CardinalFunctions::make_multiquadrics()
{
  // Alone they miss a constant by 4e-5, which the solve would amplify, so 1 and x join the basis.
  const double shape = multiquadric_shape(n_knots);
  const auto basis_at = [&](const double position)
  {
    Vector values(n_knots + 2, 1.);
    for (int j = 0; j < n_knots; ++j)
      values[j] = multiquadric(position - j, shape);
    values.back() = 2 * position / (n_knots - 1) - 1;
    return values;
  };
  Matrix system(n_knots + 2, n_knots + 2);
  for (int j = 0; j < n_knots; ++j)
  {
    system.set_column(j, basis_at(j));
    system(j, n_knots) = system(n_knots, j);
    system(j, n_knots + 1) = system(n_knots + 1, j);
  }
  const Factorisation factors(system);
  const IntervalFit fit;

  coefficients = Matrix(n_knots, (n_knots - 1) * n_moments);
  for (int interval = 0; interval < n_knots - 1; ++interval)
  {
    Matrix basis(n_knots + 2, n_moments);
    for (int k = 0; k < n_moments; ++k)
      basis.set_column(k, basis_at(interval + fit.points[k]));
    const Matrix cardinal = factors.solve(basis).block(0, 0, n_knots, n_moments);
    const Matrix by_power = fit.powers.solve(cardinal.transposed()).transposed();
    std::copy(by_power.values().begin(), by_power.values().end(),
              coefficients.column_data(interval * n_moments));
  }
}

int CardinalFunctions::first_knot(const int interval) const
{
  const int width = coefficients.n_rows();
  return std::clamp(interval + 1 - width / 2, 0, n_knots - width);
}

IntervalPolynomial CardinalFunctions::interpolant(const int interval,
                                                  const Vector &knot_values) const
{
  PDDSPARSE_ASSERT(is_index(interval, n_knots - 1) && has_size(knot_values, n_knots));
  IntervalPolynomial polynomial{};
  for (int k = 0; k < n_moments; ++k)
  {
    const int column = interval * n_moments + k;
    polynomial[k] =
        std::inner_product(coefficients.column_data(column), coefficients.column_data(column + 1),
                           knot_values.begin() + first_knot(interval), 0.);
  }
  return polynomial;
}

void CardinalFunctions::add_weights(const int interval, const double *moments,
                                    Vector &weights) const
{
  PDDSPARSE_DEBUG_ASSERT(is_index(interval, n_knots - 1) && has_size(weights, n_knots));
  const int width = coefficients.n_rows();
  const double *block = coefficients.column_data(interval * n_moments);
  double *first = &weights[first_knot(interval)];
  for (int j = 0; j < width; ++j)
  {
    double sum = 0;
    for (int k = 0; k < n_moments; ++k)
      sum += moments[k] * block[k * width + j];
    first[j] += sum;
  }
}

SparseRow CardinalFunctions::values(const double position) const
{
  const int width = coefficients.n_rows();
  const int interval = std::clamp(static_cast<int>(position), 0, n_knots - 2);
  const double t = 2 * (position - interval) - 1;
  SparseRow row{std::vector<int>(width), Vector(width, 0.)};
  std::iota(row.columns.begin(), row.columns.end(), first_knot(interval));
  for (int k = n_moments - 1; k >= 0; --k)
    for (int j = 0; j < width; ++j)
      row.values[j] = row.values[j] * t + coefficients(j, interval * n_moments + k);
  return row;
}
} // namespace PDDSparse::internal
