// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/vector_clones.h>
#include <pddsparse/subdomain/region_basis.h>

namespace PDDSparse::internal
{
namespace
{
/// A region that fills this share of its box is best served by that box. A diagonal half must not
/// count.
constexpr double well_filled = 0.6;
/// Gauss points stop short of a region's ends, so the basis gets a little more than half their
/// span.
constexpr double half_span = 0.51;
/// The weight of the rows that bound the basis where rounding would blow it up: some 1e4 roundings.
constexpr double basis_damping = 1e-12;

/// A row for each place, and a column for each degree. `slopes` may be empty.
PDDSPARSE_VECTOR_CLONES
void fill_legendre(const Vector &places, const Vector &scales, Matrix &values, Matrix &slopes)
{
  const int n = values.n_rows();
  std::fill_n(values.column_data(0), n, 1.);
  std::copy_n(places.data(), n, values.column_data(1));
  for (int i = 1; i + 1 < values.n_columns(); ++i)
  {
    const double *const own = values.column_data(i);
    const double *const before = values.column_data(i - 1);
    double *const next = values.column_data(i + 1);
    for (int q = 0; q < n; ++q)
      next[q] = (2 * i + 1.) / (i + 1) * places[q] * own[q] - i / (i + 1.) * before[q];
  }
  for (int i = 1; i < slopes.n_columns(); ++i)
    for (int q = 0; q < n; ++q)
      slopes(q, i) = (i < 2 ? 0 : slopes(q, i - 2)) + (2 * i - 1) * values(q, i - 1);
  for (Matrix *both : {&values, &slopes})
    for (int i = 1; i < both->n_columns(); ++i)
      for (int q = 0; q < n; ++q)
        (*both)(q, i) *= scales[i];
}

/// Adds `factor` times the products of all pairs of columns, in the order of their total degree.
PDDSPARSE_VECTOR_CLONES
void add_pairs(const double factor, const Matrix &first, const Matrix &second, Matrix &result)
{
  const int n = result.n_rows();
  for (int total = 0, column = 0; total < first.n_columns() && factor != 0; ++total)
    for (int i = 0; i <= total; ++i)
    {
      const double *const a = first.column_data(i);
      const double *const b = second.column_data(total - i);
      double *const sum = result.column_data(column++);
      for (int q = 0; q < n; ++q)
        sum[q] += factor * a[q] * b[q];
    }
}
} // namespace

RegionBasis::RegionBasis(const Region &region, const int degree)
  : degree(degree), centre(region.box.centre()), axes{Point{2 / region.box.width(0), 0},
                                                      Point{0, 2 / region.box.width(1)}},
    scales(degree + 1, 1.)
{
  PDDSPARSE_ASSERT(degree >= 1 && !region.slabs.empty());
  if (region.is_box())
  {
    measure = region.box.width(0) * region.box.width(1);
    for (int i = 0; i <= degree; ++i)
      scales[i] = std::sqrt(2 * i + 1);
    return;
  }

  std::vector<Point> points;
  Vector shares;
  for (const auto &[point, weight] : region.quadrature(degree))
  {
    points.push_back(point);
    shares.push_back(weight);
    measure += weight;
  }
  for (double &share : shares)
    share /= measure;
  align_with(region, points, shares);

  for (double &share : shares)
    share = std::sqrt(share);
  const Matrix sampled = with_rows_scaled(raw(points, -1), shares);
  Matrix weighted(sampled.n_rows() + size(), size());
  for (int k = 0; k < size(); ++k)
  {
    std::copy_n(sampled.column_data(k), sampled.n_rows(), weighted.column_data(k));
    weighted(sampled.n_rows() + k, k) = k == 0 ? 0 : basis_damping;
  }
  to_raw = orthonormaliser(std::move(weighted));
}

void RegionBasis::align_with(const Region &region, const std::vector<Point> &points,
                             const Vector &shares)
{
  const Point middle = region.box.centre();
  const Point widths = {region.box.width(0), region.box.width(1)};
  std::vector<Point> offsets;
  Point mean = {0, 0};
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    offsets.push_back(
        {(points[q][0] - middle[0]) / widths[0], (points[q][1] - middle[1]) / widths[1]});
    mean = moved(mean, shares[q], offsets[q]);
  }
  const auto covariance = [&](const int a, const int b)
  {
    double sum = 0;
    for (std::size_t q = 0; q < points.size(); ++q)
      sum += shares[q] * offsets[q][a] * offsets[q][b];
    return sum - mean[a] * mean[b];
  };
  const double angle =
      measure > well_filled * widths[0] * widths[1]
          ? 0
          : std::atan2(2 * covariance(0, 1), covariance(0, 0) - covariance(1, 1)) / 2;

  for (int k = 0; k < 2; ++k)
  {
    const Point direction =
        k == 0 ? Point{std::cos(angle), std::sin(angle)} : Point{-std::sin(angle), std::cos(angle)};
    Interval span = {HUGE_VAL, -HUGE_VAL};
    for (const Point &offset : offsets)
      span = {std::min(span.from, dot(direction, offset)),
              std::max(span.to, dot(direction, offset))};
    centre = moved(centre, (span.from + span.to) / 2,
                   {direction[0] * widths[0], direction[1] * widths[1]});
    const double half = half_span * (span.to - span.from);
    axes[k] = {direction[0] / (widths[0] * half), direction[1] / (widths[1] * half)};
  }
}

Matrix RegionBasis::raw(const std::vector<Point> &points, const int axis) const
{
  const auto n = static_cast<int>(points.size());
  std::array<Matrix, 2> values;
  std::array<Matrix, 2> slopes;
  Vector places(n);
  for (int k = 0; k < 2; ++k)
  {
    for (int q = 0; q < n; ++q)
      places[q] = dot(axes[k], moved(points[q], -1, centre));
    values[k] = Matrix(n, degree + 1);
    slopes[k] = Matrix(n, axis < 0 ? 0 : degree + 1);
    fill_legendre(places, scales, values[k], slopes[k]);
  }
  Matrix result(n, size());
  if (axis < 0)
    add_pairs(1, values[0], values[1], result);
  else
  {
    add_pairs(axes[0][axis], slopes[0], values[1], result);
    add_pairs(axes[1][axis], values[0], slopes[1], result);
  }
  return result;
}

Matrix RegionBasis::at(const std::vector<Point> &points, const int axis) const
{
  return is_box() ? raw(points, axis) : times_triangle(raw(points, axis), to_raw);
}

Vector RegionBasis::combination(const Vector &coefficients, const std::vector<Point> &points,
                                const int axis) const
{
  PDDSPARSE_ASSERT(has_size(coefficients, size()) && axis < 2);
  return product(raw(points, axis), is_box() ? coefficients : product(to_raw, coefficients));
}

Vector RegionBasis::moments(const Vector &values, const std::vector<Point> &points) const
{
  PDDSPARSE_ASSERT(values.size() == points.size());
  // The basis is rounded as it is in the matrix, which matters on a sliver.
  return product(at(points), values, Transpose::first);
}

Matrix RegionBasis::differentiation(const int axis) const
{
  PDDSPARSE_ASSERT(is_box() && is_index(axis, 2));
  const auto index_of = [](const std::array<int, 2> &degrees)
  { return size_at(degrees[0] + degrees[1] - 1) + degrees[0]; };
  Matrix result(size(), size());
  for (int along = 1; along <= degree; ++along)
    for (int across = 0; along + across <= degree; ++across)
      for (int lower = along - 1; lower >= 0; lower -= 2)
        result(index_of(oriented(axis, lower, across)), index_of(oriented(axis, along, across))) =
            axes[axis][axis] * scales[along] * scales[lower];
  return result;
}
} // namespace PDDSparse::internal
