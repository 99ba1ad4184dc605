// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/vector_clones.h>
#include <pddsparse/cubes/polynomial_basis.h>
#include <pddsparse/evolution/sampled_law.h>

#include <cstring>
#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
/// Of a polynomial's squared norm on the part, over that of its coefficients. Rounding spoils one
/// below this.
constexpr double least_squared_norm = 1e-11;
/// Both cubes at a face must choose the same of two points that are equally good.
constexpr double tie_break = 1e-3;
constexpr int lanes_of_points = 8;
using Pack = Lanes<lanes_of_points>::Type;

/// Legendre polynomials and their slopes along each axis, at a few points.
struct Tables
{
  [[gnu::always_inline]] Tables(const Box3 &box, const Index3 &degrees, const Point3 *points,
                                const int count)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      const double stretch = degrees[axis] > 0 ? 2 / box.width(axis) : 0;
      Pack t{};
      for (int lane = 0; lane < lanes_of_points; ++lane)
        t[lane] = (points[std::min(lane, count - 1)][axis] - box.lower[axis]) * stretch - 1;
      Pack *const own = values[axis];
      Pack *const slope = slopes[axis];
      own[0] = Pack{} + 1;
      own[1] = t;
      slope[0] = Pack{};
      slope[1] = Pack{} + stretch;
      for (int n = 1; n < degrees[axis]; ++n)
      {
        own[n + 1] = (2. * n + 1) / (n + 1) * t * own[n] - n / (n + 1.) * own[n - 1];
        slope[n + 1] = slope[n - 1] + (2 * n + 1) * stretch * own[n];
      }
    }
  }

  // NOLINTBEGIN(modernize-avoid-c-arrays): a template would drop the type's attributes
  Pack values[3][limits::degree + 3];
  Pack slopes[3][limits::degree + 3];
  // NOLINTEND(modernize-avoid-c-arrays)
};

/// Calls `action(j, k, n)` for the products in their order: the degrees along y and z, and how many
/// there are along x.
template <typename Action>
[[gnu::always_inline]] inline void for_each_row(const Index3 &degrees, const int degree,
                                                const Action &action)
{
  for (int k = 0; k <= degrees[2]; ++k)
    for (int j = 0; j <= std::min(degrees[1], degree - k); ++j)
      action(j, k, 1 + std::min(degrees[0], degree - j - k));
}

PDDSPARSE_VECTOR_CLONES
void sum_products(const Box3 &box, const Index3 &degrees, const int degree, const Vector &factors,
                  const std::vector<Point3> &points, Jet &jet)
{
  for (std::size_t first = 0; first < points.size(); first += lanes_of_points)
  {
    const int count =
        static_cast<int>(std::min<std::size_t>(lanes_of_points, points.size() - first));
    const Tables t(box, degrees, &points[first], count);
    Pack sums[4] = {}; // NOLINT(modernize-avoid-c-arrays): as in Tables
    const double *factor = factors.data();
    for_each_row(
        degrees, degree, [&](const int j, const int k, const int n) __attribute__((always_inline)) {
          Pack value{};
          Pack slope{};
          for (int i = 0; i < n; ++i, ++factor)
          {
            value += *factor * t.values[0][i];
            slope += *factor * t.slopes[0][i];
          }
          sums[0] += value * (t.values[1][j] * t.values[2][k]);
          sums[1] += slope * (t.values[1][j] * t.values[2][k]);
          sums[2] += value * (t.slopes[1][j] * t.values[2][k]);
          sums[3] += value * (t.values[1][j] * t.slopes[2][k]);
        });
    for (int entry = 0; entry < 4; ++entry)
      for (int lane = 0; lane < count; ++lane)
        jet[entry][first + lane] = sums[entry][lane];
  }
}

/// `sums` has a number for each product and lane.
PDDSPARSE_VECTOR_CLONES
void test_products(const Box3 &box, const Index3 &degrees, const int degree, const Jet &weighted,
                   const std::vector<Point3> &points, Vector &sums)
{
  for (std::size_t first = 0; first < points.size(); first += lanes_of_points)
  {
    const int count =
        static_cast<int>(std::min<std::size_t>(lanes_of_points, points.size() - first));
    const Tables t(box, degrees, &points[first], count);
    Pack given[4] = {}; // NOLINT(modernize-avoid-c-arrays): as in Tables
    for (int entry = 0; entry < 4; ++entry)
      for (int lane = 0; lane < count && !weighted[entry].empty(); ++lane)
        given[entry][lane] = weighted[entry][first + lane];
    double *place = sums.data();
    for_each_row(
        degrees, degree, [&](const int j, const int k, const int n) __attribute__((always_inline)) {
          const Pack of_value =
              (given[0] * t.values[1][j] + given[2] * t.slopes[1][j]) * t.values[2][k] +
              given[3] * t.values[1][j] * t.slopes[2][k];
          const Pack of_slope = given[1] * t.values[1][j] * t.values[2][k];
          for (int i = 0; i < n; ++i, place += lanes_of_points)
          {
            Pack sum;
            std::memcpy(&sum, place, sizeof sum);
            sum += of_value * t.values[0][i] + of_slope * t.slopes[0][i];
            std::memcpy(place, &sum, sizeof sum);
          }
        });
  }
}

PDDSPARSE_VECTOR_CLONES
void tabulate_products(const Box3 &box, const Index3 &degrees, const int degree,
                       const Point3 *points, const int entry, Matrix &result)
{
  for (int first = 0; first < result.n_rows(); first += lanes_of_points)
  {
    const int count = std::min(lanes_of_points, result.n_rows() - first);
    const Tables t(box, degrees, points + first, count);
    int column = 0;
    for_each_row(
        degrees, degree, [&](const int j, const int k, const int n) __attribute__((always_inline)) {
          const Pack across =
              (entry == 2 ? t.slopes : t.values)[1][j] * (entry == 3 ? t.slopes : t.values)[2][k];
          for (int i = 0; i < n; ++i)
          {
            const Pack own = across * (entry == 1 ? t.slopes : t.values)[0][i];
            double *const place = result.column_data(column++) + first;
            if (count == lanes_of_points)
              std::memcpy(place, &own, sizeof own);
            else
              for (int lane = 0; lane < count; ++lane)
                place[lane] = own[lane];
          }
        });
  }
}
} // namespace

PolynomialBasis::PolynomialBasis(const Rule &rule, const int degree)
  : box{rule.points.at(0), rule.points[0]}, degree(degree)
{
  for (const Point3 &point : rule.points)
    box = box.including(point);
  for (int axis = 0; axis < 3; ++axis)
    degrees[axis] = box.width(axis) > 0 ? degree : 0;
  std::vector<std::pair<int, int>> by_degree;
  for_each_row(degrees, degree,
               [&](const int j, const int k, const int n)
               {
                 for (int i = 0; i < n; ++i)
                   by_degree.emplace_back(i + j + k, by_degree.size());
               });
  std::sort(by_degree.begin(), by_degree.end());

  // Gram and Schmidt's method, from the lowest degree on.
  const auto n = static_cast<int>(by_degree.size());
  combinations = Matrix(n, n);
  const Matrix mass = mass_of_products(rule);
  const double measure = rule.measure();
  int n_kept = 0;
  for (const auto &[total_degree, index] : by_degree)
  {
    Vector own(n, 0.);
    own[index] = 1;
    for (int round = 0; round < 2; ++round)
      add(-1, product(combinations, product(combinations, product(mass, own), Transpose::first)),
          own);
    if (const double squared = dot(own, product(mass, own));
        squared > least_squared_norm * measure * dot(own, own))
    {
      std::transform(own.begin(), own.end(), combinations.column_data(n_kept++),
                     [&](const double entry) { return entry / std::sqrt(squared); });
    }
  }
  combinations = combinations.block(0, 0, n, n_kept);
}

Matrix PolynomialBasis::products_at(const Point3 *points, const int count, const int entry) const
{
  Matrix result(count, n_products());
  tabulate_products(box, degrees, degree, points, entry, result);
  return result;
}

Matrix PolynomialBasis::mass_of_products(const Rule &rule) const
{
  Matrix mass(n_products(), n_products());
  const auto n_points = static_cast<int>(rule.points.size());
  for (int first = 0; first < n_points; first += points_at_once)
  {
    const int count = std::min(points_at_once, n_points - first);
    const Matrix values = products_at(&rule.points[first], count, 0);
    add_product(
        1, values,
        with_rows_scaled(values, Vector(&rule.weights[first], &rule.weights[first] + count)), mass,
        Transpose::first);
  }
  return mass;
}

Matrix PolynomialBasis::mass_matrix(const Rule &rule) const
{
  return product(combinations, product(mass_of_products(rule), combinations), Transpose::first);
}

std::vector<Point3> PolynomialBasis::make_nodal(const Rule &rule)
{
  // Pivoting gives about the points of Fekete, whose Lagrange polynomials stay small.
  const Matrix values = product(
      products_at(rule.points.data(), static_cast<int>(rule.points.size()), 0), combinations);
  Vector preferences(rule.points.size());
  for (std::size_t q = 0; q < preferences.size(); ++q)
    preferences[q] = 1 + tie_break * spread(static_cast<int>(q), M_SQRT2);
  std::vector<int> chosen = pivot_order(with_rows_scaled(values, preferences).transposed());
  chosen.resize(size());
  std::vector<int> all(size());
  std::iota(all.begin(), all.end(), 0);
  combinations = Factorisation(values.selection(chosen, all))
                     .solve(combinations.transposed(), true)
                     .transposed();
  std::vector<Point3> nodes(chosen.size());
  std::transform(chosen.begin(), chosen.end(), nodes.begin(),
                 [&](const int q) { return rule.points[q]; });
  return nodes;
}

Jet PolynomialBasis::evaluate(const Vector &coefficients, const std::vector<Point3> &points) const
{
  Jet jet;
  jet.fill(Vector(points.size()));
  sum_products(box, degrees, degree, product(combinations, coefficients), points, jet);
  return jet;
}

Vector PolynomialBasis::tested(const Jet &weighted, const std::vector<Point3> &points) const
{
  Vector sums(static_cast<std::size_t>(n_products()) * lanes_of_points, 0.);
  test_products(box, degrees, degree, weighted, points, sums);
  return product(combinations,
                 product(Matrix(lanes_of_points, n_products(), std::move(sums)),
                         Vector(lanes_of_points, 1.), Transpose::first),
                 Transpose::first);
}
} // namespace PDDSparse::internal::space
