// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/subdomain/cut_element.h>

#include <numeric>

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
/// The slope across a sliver says nothing about points more than this many thicknesses away.
constexpr double reach_per_thickness = 3;
/// tau, over (degree + 1) K / h. Any positive value is stable; this one was chosen by trial.
constexpr double penalty_factor = 4;

/// Points, and weights that sum to one.
struct Mean
{
  Mean(const Region &region, const int degree)
  {
    for (const WeightedPoint &weighted : region.quadrature(degree))
    {
      points.push_back(weighted.point);
      weights.push_back(weighted.weight);
      area += weighted.weight;
    }
    for (double &weight : weights)
      weight /= area;
  }

  template <typename Function>
  double of(const Function &function) const
  {
    double sum = 0;
    for (std::size_t q = 0; q < points.size(); ++q)
      sum += weights[q] * function(q);
    return sum;
  }

  std::vector<Point> points;
  Vector weights;
  double area = 0;
};

/// The coefficients at quadrature points: K's xx, xy and yy, then beta and gamma.
struct Samples
{
  Samples(const Equation &equation, const std::vector<Point> &points)
  {
    for (const Point &point : points)
    {
      const SymmetricTensor k = equation.diffusion(point);
      const Point beta = equation.drift(point);
      for (int i = 0; i < 3; ++i)
        diffusion[i].push_back(i == 1 ? k.xy : k.along(i / 2));
      for (int axis = 0; axis < 2; ++axis)
        drift[axis].push_back(beta[axis]);
      reaction.push_back(equation.reaction(point));
    }
  }

  std::array<Vector, 3> diffusion;
  std::array<Vector, 2> drift;
  Vector reaction;
};

void add_to_corner(const Matrix &part, Matrix &whole)
{
  PDDSPARSE_ASSERT(part.n_rows() <= whole.n_rows() && part.n_columns() <= whole.n_columns());
  for (int j = 0; j < part.n_columns(); ++j)
    for (int i = 0; i < part.n_rows(); ++i)
      whole(i, j) += part(i, j);
}
} // namespace

CutElement::CutElement(Region region, const int degree) : shape(std::move(region)), degree(degree)
{
  PDDSPARSE_ASSERT(degree >= 1 && !shape.slabs.empty());
  const Mean mean(shape, degree);
  measure = mean.area;
  const Point middle = shape.box.centre();
  const Point widths = {shape.box.width(0), shape.box.width(1)};
  const auto offset = [&](const std::size_t q, const int axis)
  { return (mean.points[q][axis] - middle[axis]) / widths[axis]; };
  const auto covariance = [&](const int a, const int b)
  {
    return mean.of([&](const std::size_t q) { return offset(q, a) * offset(q, b); }) -
           mean.of([&](const std::size_t q) { return offset(q, a); }) *
               mean.of([&](const std::size_t q) { return offset(q, b); });
  };

  const double angle =
      measure > well_filled * widths[0] * widths[1]
          ? 0
          : std::atan2(2 * covariance(0, 1), covariance(0, 0) - covariance(1, 1)) / 2;
  centre = middle;
  for (int k = 0; k < 2; ++k)
  {
    const Point direction =
        k == 0 ? Point{std::cos(angle), std::sin(angle)} : Point{-std::sin(angle), std::cos(angle)};
    Interval span = {HUGE_VAL, -HUGE_VAL};
    for (std::size_t q = 0; q < mean.points.size(); ++q)
    {
      const double along = dot(direction, {offset(q, 0), offset(q, 1)});
      span = {std::min(span.from, along), std::max(span.to, along)};
    }
    centre = moved(centre, (span.from + span.to) / 2,
                   {direction[0] * widths[0], direction[1] * widths[1]});
    const double half = half_span * (span.to - span.from);
    axes[k] = {direction[0] / (widths[0] * half), direction[1] / (widths[1] * half)};
  }

  const int n = size_at(degree);
  const auto n_points = static_cast<int>(mean.points.size());
  Vector roots = mean.weights;
  for (double &root : roots)
    root = std::sqrt(root);
  Matrix weighted(n_points + n, n);
  add_to_corner(with_rows_scaled(raw_basis(mean.points), roots), weighted);
  for (int k = 1; k < n; ++k)
    weighted(n_points + k, k) = basis_damping;
  to_raw = orthonormaliser(weighted);
}

Matrix CutElement::raw_basis(const std::vector<Point> &points, const int axis) const
{
  Matrix result(static_cast<int>(points.size()), size_at(degree));
  std::array<Vector, 2> values = {Vector(degree + 2), Vector(degree + 2)};
  std::array<Vector, 2> slopes = values;
  for (int q = 0; q < result.n_rows(); ++q)
  {
    for (int k = 0; k < 2; ++k)
    {
      const double t = dot(axes[k], moved(points[q], -1, centre));
      values[k][0] = slopes[k][1] = 1;
      values[k][1] = t;
      for (int i = 1; i < degree; ++i)
      {
        values[k][i + 1] = ((2 * i + 1) * t * values[k][i] - i * values[k][i - 1]) / (i + 1);
        slopes[k][i + 1] = slopes[k][i - 1] + (2 * i + 1) * values[k][i];
      }
    }
    for (int total = 0, column = 0; total <= degree; ++total)
      for (int i = 0, j = total; i <= total; ++i, --j)
        result(q, column++) = axis < 0 ? values[0][i] * values[1][j]
                                       : axes[0][axis] * slopes[0][i] * values[1][j] +
                                             axes[1][axis] * values[0][i] * slopes[1][j];
  }
  return result;
}

Vector CutElement::values(const Vector &coefficients, const std::vector<Point> &points) const
{
  PDDSPARSE_ASSERT(has_size(coefficients, size()));
  return product(raw_basis(points), product(to_raw, coefficients));
}

Vector CutElement::slopes(const Vector &coefficients, const std::vector<Point> &points,
                          const int axis) const
{
  PDDSPARSE_ASSERT(has_size(coefficients, size()) && is_index(axis, 2));
  return product(raw_basis(points, axis), product(to_raw, coefficients));
}

Vector CutElement::continued_values(const Vector &coefficients,
                                    const std::vector<Point> &points) const
{
  std::vector<Point> bases(points.size());
  std::transform(points.begin(), points.end(), bases.begin(),
                 [&](const Point &point) { return shape.clamped(point); });
  Vector result = values(coefficients, bases);

  const double reach = reach_per_thickness * measure / shape.box.diameter();
  for (int axis = 0; axis < 2 && bases != points; ++axis)
  {
    const Vector along = slopes(coefficients, bases, axis);
    for (std::size_t q = 0; q < points.size(); ++q)
      result[q] += along[q] * std::clamp(points[q][axis] - bases[q][axis], -reach, reach);
  }
  return result;
}

std::vector<WallPoint> CutElement::wall_points(const bool to_check) const
{
  std::vector<WallPoint> points;
  for (const ArcPiece &wall : shape.walls)
  {
    if (to_check && wall.arc->is_flux)
      continue;
    const double length = distance(wall.at(0), wall.at(1));
    const int n_points = shape.n_points(degree, length, !wall.arc->is_straight());
    const Quadrature &gauss = gauss_rule(to_check ? 2 * n_points + 1 : n_points);
    for (std::size_t q = 0; q < gauss.points.size(); ++q)
    {
      const Point velocity = wall.arc->velocity(wall.parameter(gauss.points[q]));
      points.push_back(
          {{wall.at(gauss.points[q]),
            moved({0, 0}, gauss.weights[q] * (wall.to - wall.from), {velocity[1], -velocity[0]})},
           wall.arc->id(),
           wall.arc->is_flux});
    }
    // An error is largest right at a corner.
    for (int end = 0; end < 2 && to_check; ++end)
      points.push_back({{wall.at(end), {0, 0}}, wall.arc->id(), false});
  }
  return points;
}

Vector CutElement::source_load(const Problem &problem) const
{
  Vector load(size(), 0.);
  if (problem.load().has_constant_source() && problem.load().source(shape.clamped(centre)) == 0)
    return load;
  Mean mean(shape, degree);
  for (std::size_t q = 0; q < mean.points.size(); ++q)
    mean.weights[q] *= measure * problem.load().source(mean.points[q]);
  // The basis is rounded as it is in the matrix, which matters on a sliver.
  return product(product(raw_basis(mean.points), to_raw), mean.weights, Transpose::first);
}

Matrix CutElement::matrix(const Equation &equation, const std::vector<SurfacePoint> &surface) const
{
  const int n = size();
  const auto n_surface = static_cast<int>(surface.size());
  std::vector<Point> surface_points(surface.size());
  std::transform(surface.begin(), surface.end(), surface_points.begin(),
                 [](const SurfacePoint &at) { return at.point; });
  const Matrix on_surface = product(raw_basis(surface_points), to_raw);
  // The integrals of (l - u) times each basis function, with these weights.
  const auto of_jumps = [&](const Vector &weights)
  {
    const Matrix of_values = with_rows_scaled(on_surface, weights).transposed();
    Matrix of_polynomial(n, n);
    add_product(-1, of_values, on_surface, of_polynomial);
    Vector entries = of_polynomial.values();
    entries.insert(entries.end(), of_values.values().begin(), of_values.values().end());
    return Matrix(n, n + n_surface, entries);
  };

  const Mean mean(shape, degree);
  const Matrix basis = product(raw_basis(mean.points), to_raw);
  const Matrix weighted = with_rows_scaled(basis, mean.weights);
  Samples samples(equation, mean.points);
  std::array<Matrix, 2> gradient;
  for (int axis = 0; axis < 2; ++axis)
  {
    const Matrix slopes = product(raw_basis(mean.points, axis), to_raw);
    Vector weights;
    for (const SurfacePoint &at : surface)
      weights.push_back(at.flux_weight[axis] / measure);
    gradient[axis] = of_jumps(weights);
    add_to_corner(product(weighted, slopes, Transpose::first), gradient[axis]);
    // -K : grad grad v = -div(K grad v) + div K . grad v
    for (int other = 0;
         other < 2 && !equation.is_divergence_form() && !equation.has_constant_diffusion(); ++other)
      add(1, product(slopes, product(weighted, samples.diffusion[axis + other], Transpose::first)),
          samples.drift[other]);
  }

  // Times a coefficient, in the basis, and integrated.
  const auto times = [&](const Vector &coefficient, const Matrix &columns)
  {
    Matrix result(n, columns.n_columns());
    if (std::equal(coefficient.begin() + 1, coefficient.end(), coefficient.begin()))
      result.add(measure * coefficient[0], columns);
    else
      add_product(measure,
                  product(weighted, with_rows_scaled(basis, coefficient), Transpose::first),
                  columns, result);
    return result;
  };
  Matrix identity(n, n);
  for (int k = 0; k < n; ++k)
    identity(k, k) = 1;
  Matrix whole(n + n_surface, n + n_surface);
  add_to_corner(times(samples.reaction, identity), whole);
  for (int axis = 0; axis < 2; ++axis)
  {
    Matrix flux = times(samples.diffusion[axis], gradient[0]);
    flux.add(1, times(samples.diffusion[axis + 1], gradient[1]));
    add_product(1, gradient[axis], flux, whole, Transpose::first);
    add_to_corner(times(samples.drift[axis], gradient[axis]), whole);
  }

  const auto mean_of = [&](const Vector &values)
  { return mean.of([&](const std::size_t q) { return values[q]; }); };
  const double stiffness =
      (degree + 1) * std::sqrt(mean_of(samples.diffusion[0]) * mean_of(samples.diffusion[2])) /
      shape.box.diameter();
  const Point drift = {mean_of(samples.drift[0]), mean_of(samples.drift[1])};
  Vector penalties;
  for (const SurfacePoint &at : surface)
    penalties.push_back(penalty_factor * stiffness * distance(at.flux_weight, {0, 0}) +
                        std::abs(dot(drift, at.flux_weight)) / 2);
  const Matrix penalised = of_jumps(penalties);
  for (int j = 0; j < n + n_surface; ++j)
    for (int i = 0; i < n; ++i)
    {
      whole(i, j) -= penalised(i, j);
      whole(j, i) -= j < n ? 0 : penalised(i, j);
    }
  for (int s = 0; s < n_surface; ++s)
    whole(n + s, n + s) += penalties[s];
  return whole;
}
} // namespace PDDSparse::internal
