// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/shared_cache.h>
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
  Pack values[3][2 * limits::degree + 5];
  Pack slopes[3][2 * limits::degree + 5];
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

/// The same for values alone.
PDDSPARSE_VECTOR_CLONES
void sum_moments(const Box3 &box, const Index3 &degrees, const int degree, const Vector &weights,
                 const std::vector<Point3> &points, Vector &sums)
{
  for (std::size_t first = 0; first < points.size(); first += lanes_of_points)
  {
    const int count =
        static_cast<int>(std::min<std::size_t>(lanes_of_points, points.size() - first));
    const Tables t(box, degrees, &points[first], count);
    Pack given{};
    for (int lane = 0; lane < count; ++lane)
      given[lane] = weights[first + lane];
    double *place = sums.data();
    for_each_row(
        degrees, degree, [&](const int j, const int k, const int n) __attribute__((always_inline)) {
          const Pack across = given * t.values[1][j] * t.values[2][k];
          for (int i = 0; i < n; ++i, place += lanes_of_points)
          {
            Pack sum;
            std::memcpy(&sum, place, sizeof sum);
            sum += across * t.values[0][i];
            std::memcpy(place, &sum, sizeof sum);
          }
        });
  }
}

/// On [0, 1]: a row for each pair of Legendre polynomials or their slopes, with the Legendre
/// coefficients of their product.
std::shared_ptr<const Matrix> products_of_pairs(const int degree, const bool is_first_slope,
                                                const bool is_second_slope)
{
  static SharedCache<std::tuple<int, bool, bool>, std::shared_ptr<const Matrix>> known;
  return known.get({degree, is_first_slope, is_second_slope},
                   [&]
                   {
                     const Quadrature &rule = gauss_rule(2 * degree + 1);
                     const Matrix values = legendre_values(rule.points, 2 * degree);
                     Matrix slopes(values.n_rows(), degree + 1);
                     for_each_index({0, 1, 0}, {values.n_rows(), degree + 1, 1},
                                    [&](const Index3 &i)
                                    {
                                      slopes(i[0], i[1]) = (i[1] > 1 ? slopes(i[0], i[1] - 2) : 0) +
                                                           (4 * i[1] - 2) * values(i[0], i[1] - 1);
                                    });
                     Matrix pairs((degree + 1) * (degree + 1), 2 * degree + 1);
                     for_each_index(
                         {}, {degree + 1, degree + 1, 2 * degree + 1},
                         [&](const Index3 &i)
                         {
                           // Those above the product's degree are exactly zero.
                           for (int q = 0; q < values.n_rows() && i[2] <= i[0] + i[1]; ++q)
                             pairs(i[0] + (degree + 1) * i[1], i[2]) +=
                                 (2 * i[2] + 1) * rule.weights[q] *
                                 (is_first_slope ? slopes : values)(q, i[0]) *
                                 (is_second_slope ? slopes : values)(q, i[1]) * values(q, i[2]);
                         });
                     return std::make_shared<const Matrix>(std::move(pairs));
                   });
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
  Matrix images(n, n);
  int n_kept = 0;
  for (const auto &[total_degree, index] : by_degree)
  {
    Vector own(n, 0.);
    own[index] = 1;
    add(-1, product(combinations, images.block(index, 0, 1, n).values()), own);
    add(-1, product(combinations, product(images, own, Transpose::first)), own);
    const Vector image = product(mass, own);
    if (const double squared = dot(own, image);
        squared > least_squared_norm * measure * dot(own, own))
    {
      for (int k = 0; k < n; ++k)
        std::tie(combinations(k, n_kept), images(k, n_kept)) =
            std::pair(own[k] / std::sqrt(squared), image[k] / std::sqrt(squared));
      ++n_kept;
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

void PolynomialBasis::add_term(const Term &term, const std::vector<Point3> &points,
                               Matrix &of_products) const
{
  // The points give only the moments of the factors, up to twice the degree. Those give all
  // entries.
  const Index3 doubled = {2 * degrees[0], 2 * degrees[1], 2 * degrees[2]};
  const Index3 n_moments = {doubled[0] + 1, doubled[1] + 1, doubled[2] + 1};
  Vector sums(static_cast<std::size_t>(size_of(n_moments)) * lanes_of_points, 0.);
  sum_moments(box, doubled, 2 * degree, term.factors, points, sums);
  Vector moments(size_of(n_moments), 0.);
  auto next = sums.begin();
  for_each_row(doubled, 2 * degree,
               [&](const int j, const int k, const int n)
               {
                 for (int i = 0; i < n; ++i, next += lanes_of_points)
                   moments[place_in(n_moments, {i, j, k})] =
                       std::accumulate(next, next + lanes_of_points, 0.);
               });

  std::array<std::shared_ptr<const Matrix>, 3> pairs;
  double scale = 1;
  for (int axis = 0; axis < 3; ++axis)
  {
    pairs[axis] = products_of_pairs(degrees[axis], term.test == axis + 1, term.trial == axis + 1);
    for (const int entry : {term.test, term.trial})
      scale /= entry == axis + 1 ? box.width(axis) : 1;
  }
  // Along x only the pairs within the total degree are needed, which are few of all.
  const Vector along_z = times_along(2, *pairs[2], moments, n_moments);
  const Vector by_pairs =
      times_along(1, *pairs[1], along_z, {n_moments[0], n_moments[1], pairs[2]->n_rows()});
  const Index3 n_pairs = {n_moments[0], pairs[1]->n_rows(), pairs[2]->n_rows()};
  int column = 0;
  for_each_row(degrees, degree,
               [&](const int trial_j, const int trial_k, const int n_trials)
               {
                 int row = 0;
                 for_each_row(degrees, degree,
                              [&](const int j, const int k, const int n_tests)
                              {
                                const double *const own =
                                    &by_pairs[place_in(n_pairs, {0, j + trial_j * (degrees[1] + 1),
                                                                 k + trial_k * (degrees[2] + 1)})];
                                for (int trial = 0; trial < n_trials; ++trial)
                                  for (int a = 0; a < n_tests + trial; ++a)
                                    for (int i = 0; i < n_tests; ++i)
                                      of_products(row + i, column + trial) +=
                                          scale * own[a] *
                                          (*pairs[0])(i + trial * (degrees[0] + 1), a);
                                row += n_tests;
                              });
                 column += n_trials;
               });
}

Matrix PolynomialBasis::mass_of_products(const Rule &rule) const
{
  Matrix mass(n_products(), n_products());
  add_term({0, 0, rule.weights}, rule.points, mass);
  return mass;
}

Matrix PolynomialBasis::mass_matrix(const Rule &rule) const
{
  return tested(tested(mass_of_products(rule)).transposed());
}

Matrix PolynomialBasis::tested(const Matrix &of_products) const
{
  Matrix result = product(combinations, of_products, Transpose::first);
  return from_nodes.n_rows() > 0 ? product(from_nodes, result, Transpose::first) : result;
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
  from_nodes = Factorisation(values.selection(chosen, all)).solve(Matrix::identity(size()));
  std::vector<Point3> nodes(chosen.size());
  std::transform(chosen.begin(), chosen.end(), nodes.begin(),
                 [&](const int q) { return rule.points[q]; });
  return nodes;
}

Jet PolynomialBasis::evaluate(const Vector &coefficients, const std::vector<Point3> &points) const
{
  Jet jet;
  jet.fill(Vector(points.size()));
  sum_products(box, degrees, degree,
               product(combinations,
                       from_nodes.n_rows() > 0 ? product(from_nodes, coefficients) : coefficients),
               points, jet);
  return jet;
}

Vector PolynomialBasis::tested(const Jet &weighted, const std::vector<Point3> &points) const
{
  Vector sums(static_cast<std::size_t>(n_products()) * lanes_of_points, 0.);
  test_products(box, degrees, degree, weighted, points, sums);
  return tested(Matrix(product(Matrix(lanes_of_points, n_products(), std::move(sums)),
                               Vector(lanes_of_points, 1.), Transpose::first)))
      .values();
}
} // namespace PDDSparse::internal::space
