// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/tensor.h>
#include <pddsparse/base/text.h>
#include <pddsparse/solid/cut_rules.h>
#include <pddsparse/solid/symmetric.h>

#include <boost/math/special_functions/chebyshev.hpp>
#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/non_matching/quadrature_generator.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the box: no part is halved below this width.
constexpr double narrowest_part = 1. / 256;
/// A rule that still disagrees on a part of this width has met the noise of its level.
constexpr double narrowest_part_for_accuracy = 1.01 / 8;
/// A surface is a graph over a part if its level's least slope across is this share of the largest
/// along.
constexpr double least_steepness = 0.25;
/// A level that comes within this share of its range of zero only touches the part.
constexpr double touching_share = 1e-12;
/// deal.II gives up on the order past so many.
constexpr unsigned most_own_splits = 14;
/// With its default of 2 it misses two roots that are close, where a surface grazes an edge.
constexpr unsigned most_splits_for_roots = 24;
/// A part below this share of the box need not be as accurate for its size.
constexpr double least_share_for_accuracy = 0.01;
constexpr int fewest_gauss_points = 5;
constexpr int further_points_for_check = 2;

/// A level in a box's own coordinates from 0 to 1, on the axes along which that has a width.
template <int dim>
class UnitLevel : public dealii::Function<dim>
{
public:
  UnitLevel(const Surface &surface, const Box3 &box, const double scale)
    : surface(surface), box(box), scale(scale)
  {
    for (int axis = 0, k = 0; axis < 3; ++axis)
      if (box.width(axis) > 0)
        axes.at(k++) = axis;
  }

  Point3 place_of(const dealii::Point<dim> &unit) const
  {
    Point3 point = box.lower;
    for (int k = 0; k < dim; ++k)
      point[axes[k]] = box.at(axes[k], unit[k]);
    return point;
  }

  double value(const dealii::Point<dim> &unit, unsigned /*component*/ = 0) const override
  {
    return surface.value(place_of(unit)) / scale;
  }

  dealii::Tensor<1, dim> gradient(const dealii::Point<dim> &unit,
                                  unsigned /*component*/ = 0) const override
  {
    const Point3 slope = surface.gradient(place_of(unit));
    dealii::Tensor<1, dim> result;
    for (int k = 0; k < dim; ++k)
      result[k] = slope[axes[k]] * box.width(axes[k]) / scale;
    return result;
  }

  /// deal.II bounds the level by it, so it is the mean over the box.
  dealii::SymmetricTensor<2, dim> hessian(const dealii::Point<dim> &unit,
                                          unsigned /*component*/ = 0) const override
  {
    dealii::Tensor<2, dim> result;
    for (int k = 0; k < dim; ++k)
    {
      std::array<dealii::Point<dim>, 2> ends = {unit, unit};
      ends[0][k] = 0;
      ends[1][k] = 1;
      result[k] = gradient(ends[1]) - gradient(ends[0]);
    }
    return dealii::symmetrize(result);
  }

private:
  const Surface &surface;
  Box3 box;
  double scale;
  std::array<int, dim> axes{};
};

double measure_of(const Box3 &box)
{
  double measure = 1;
  for (int axis = 0; axis < 3; ++axis)
    measure *= box.width(axis) > 0 ? box.width(axis) : 1;
  return measure;
}

/// On the negative side, on the positive side, and on the surface.
template <int dim>
std::array<Rule, 3> rules_round(const Surface &surface, const Box3 &box, const double scale,
                                const int n_points)
{
  const UnitLevel<dim> level(surface, box, scale);
  const dealii::hp::QCollection<1> gauss{dealii::QGauss<1>(n_points)};
  dealii::NonMatching::AdditionalQGeneratorData options(most_own_splits);
  options.max_root_finder_splits = most_splits_for_roots;
  dealii::NonMatching::QuadratureGenerator<dim> generator(gauss, options);
  generator.generate(level, dealii::create_unit_bounding_box<dim>());
  std::array<Rule, 3> rules;
  const auto take = [&](const dealii::Quadrature<dim> &unit, Rule &rule)
  {
    for (unsigned q = 0; q < unit.size(); ++q)
    {
      rule.points.push_back(level.place_of(unit.point(q)));
      rule.weights.push_back(unit.weight(q) * measure_of(box));
    }
  };
  take(generator.get_inside_quadrature(), rules[0]);
  take(generator.get_outside_quadrature(), rules[1]);
  if constexpr (dim == 3)
  {
    take(generator.get_surface_quadrature(), rules[2]);
    for (unsigned q = 0; q < rules[2].points.size(); ++q)
    {
      const dealii::Tensor<1, 3> unit = generator.get_surface_quadrature().normal_vector(q);
      const Point3 normal = {unit[0] / box.width(0), unit[1] / box.width(1),
                             unit[2] / box.width(2)};
      rules[2].weights[q] *= distance(normal, {});
      rules[2].normals.push_back(normalised(normal));
    }
  }
  return rules;
}

/// Halves a box until each part holds one surface at the most, as a graph that Gauss's rule
/// follows.
class BoxCutter
{
public:
  BoxCutter(const Body &body, const Layout &layout, const Box3 &whole, const int degree,
            const double accuracy)
    : body(body), layout(layout), whole(whole), degree(degree), accuracy(accuracy)
  {
  }

  void add(const Box3 &part, std::vector<int> open, Signs signs, const int n_points)
  {
    std::optional<Surface::Bounds> last;
    const auto is_settled = [&](const int k)
    {
      const Surface::Bounds bounds = layout.surfaces[k].bounds(part);
      const double touch =
          std::isfinite(width(bounds.value)) ? touching_share * width(bounds.value) : 0;
      signs[k] = bounds.value.lower() >= -touch;
      if (signs[k] || bounds.value.upper() <= touch)
        return true;
      last = bounds;
      return false;
    };
    open.erase(std::remove_if(open.begin(), open.end(), is_settled), open.end());
    if (open.empty())
      return rules.parts[signs].add(gauss_rule_on(part, n_points));
    if (!body.may_reach(part.grown(body.nudge)))
      return;

    const int axis = widest_axis(part);
    const bool is_narrowest = share_of(part, axis) <= narrowest_part;
    if (open.size() > 1 && is_narrowest)
      throw InputError(text(layout.surfaces[open[0]].key(), ": its surface meets ",
                            layout.surfaces[open[0]].key() == layout.surfaces[open[1]].key()
                                ? "itself"
                                : "that of " + layout.surfaces[open[1]].key(),
                            " near ", point_text(part.centre()),
                            ", or nearly so. In three dimensions a curved or slanted surface may "
                            "meet only planes along the axes; keep the two apart"));
    if (open.size() == 1 && (is_narrowest || is_graph(*last, part)) &&
        add_cut(part, open[0], signs, *last, n_points,
                share_of(part, axis) <= narrowest_part_for_accuracy))
      return;
    for (const bool is_upper : {false, true})
      add(part.half(axis, is_upper), open, signs,
          open.size() > 1 ? n_points_between_surfaces(part) : n_points);
  }

  CutRules rules;

private:
  double share_of(const Box3 &part, const int axis) const
  {
    return whole.width(axis) > 0 ? part.width(axis) / whole.width(axis) : 0;
  }

  int widest_axis(const Box3 &part) const
  {
    int widest = 0;
    for (int axis = 1; axis < 3; ++axis)
      widest = share_of(part, axis) > (1 + 1e-6) * share_of(part, widest) ? axis : widest;
    return widest;
  }

  /// Between two surfaces that are close there are many small parts, on each of which a polynomial
  /// is of a lower degree.
  int n_points_between_surfaces(const Box3 &part) const
  {
    return std::clamp(static_cast<int>(std::ceil(2 * (degree + 2) *
                                                 std::sqrt(share_of(part, widest_axis(part))))),
                      std::min(fewest_gauss_points, degree + 2), degree + 2);
  }

  static bool is_graph(const Surface::Bounds &bounds, const Box3 &part)
  {
    double least = 0;
    double largest = 0;
    for (int axis = 0; axis < 3; ++axis)
      if (part.width(axis) > 0)
      {
        least = std::max(least, abs(bounds.slopes[axis]).lower());
        largest = std::max(largest, norm(bounds.slopes[axis]));
      }
    return least > least_steepness * largest;
  }

  /// Whether two rules agree on a polynomial that swings as fast on their part as a shape function
  /// could.
  bool agree(const Rule &rule, const Rule &better, const int n_points, const double measure) const
  {
    constexpr Point3 weights = {0.43, 0.59, 0.68};
    const auto place_of = [&](const Point3 &point)
    {
      double place = 0;
      for (int axis = 0; axis < 3; ++axis)
        place += whole.width(axis) > 0
                     ? weights[axis] * (point[axis] - whole.lower[axis]) / whole.width(axis)
                     : 0;
      return place;
    };
    Interval range = {HUGE_VAL, -HUGE_VAL};
    for (const Rule *own : {&rule, &better})
      for (const Point3 &point : own->points)
        range = {std::min(range.from, place_of(point)), std::max(range.to, place_of(point))};
    double gap = 0;
    for (const Rule *own : {&rule, &better})
      for (std::size_t q = 0; q < own->points.size() && range.to > range.from; ++q)
        gap += (own == &rule ? 1 : -1) * own->weights[q] *
               boost::math::chebyshev_t(n_points,
                                        (2 * place_of(own->points[q]) - range.from - range.to) /
                                            (range.to - range.from));
    return std::abs(gap) <=
           accuracy * std::max(better.measure(), least_share_for_accuracy * measure);
  }

  /// Returns false, and adds nothing, if a rule with more points disagrees.
  bool add_cut(const Box3 &part, const int number, Signs signs, const Surface::Bounds &bounds,
               const int n_points, const bool is_last_try)
  {
    const bool is_flat = whole.width(0) * whole.width(1) * whole.width(2) == 0;
    const double scale = std::isfinite(width(bounds.value)) ? width(bounds.value) : 1;
    const auto with = [&](const int n) {
      return (is_flat ? rules_round<2> : rules_round<3>)(layout.surfaces[number], part, scale, n);
    };
    const std::array<Rule, 3> found = with(n_points + 1);
    if (!is_last_try)
    {
      const std::array<Rule, 3> better = with(n_points + 1 + further_points_for_check);
      for (int k = 0; k < 3; ++k)
        if (!agree(found[k], better[k], n_points,
                   k < 2 ? measure_of(whole) : std::pow(measure_of(whole), 2. / 3)))
          return false;
    }
    for (const bool is_positive : {true, false})
      if (signs[number] = is_positive; !found[is_positive ? 1 : 0].points.empty())
        rules.parts[signs].add(found[is_positive ? 1 : 0]);
    if (!found[2].points.empty())
      rules.surfaces[{number, signs}].add(found[2]);
    return true;
  }

  const Body &body;
  const Layout &layout;
  Box3 whole;
  int degree;
  double accuracy;
};
} // namespace

void Rule::add(const Rule &other)
{
  points.insert(points.end(), other.points.begin(), other.points.end());
  weights.insert(weights.end(), other.weights.begin(), other.weights.end());
  normals.insert(normals.end(), other.normals.begin(), other.normals.end());
}

double Rule::measure() const
{
  return std::accumulate(weights.begin(), weights.end(), 0.);
}

const Point3 &Rule::middle() const
{
  PDDSPARSE_ASSERT(!points.empty());
  return points[std::max_element(weights.begin(), weights.end()) - weights.begin()];
}

Rule gauss_rule_on(const Box3 &box, const int n_points)
{
  const Quadrature &gauss = gauss_rule(n_points);
  Index3 n{};
  for (int axis = 0; axis < 3; ++axis)
    n[axis] = box.width(axis) > 0 ? n_points : 1;
  Rule rule;
  for_each_index({}, n,
                 [&](const Index3 &index)
                 {
                   double weight = 1;
                   for (int axis = 0; axis < 3; ++axis)
                     weight *=
                         box.width(axis) > 0 ? box.width(axis) * gauss.weights[index[axis]] : 1;
                   rule.points.push_back(box.at(
                       {gauss.points[index[0]], gauss.points[index[1]], gauss.points[index[2]]}));
                   rule.weights.push_back(weight);
                 });
  return rule;
}

Signs signs_at(const Layout &layout, const Point3 &point)
{
  Signs signs;
  for (const Surface &surface : layout.surfaces)
    signs.push_back(surface.value(point) >= 0);
  return signs;
}

CutRules cut_rules(const Body &body, const Layout &layout, const Box3 &box, const int degree,
                   const double accuracy)
{
  PDDSPARSE_ASSERT(degree > 0 && accuracy > 0);
  std::vector<int> all(layout.surfaces.size());
  std::iota(all.begin(), all.end(), 0);
  BoxCutter cutter(body, layout, box, degree, accuracy);
  cutter.add(box, all, Signs(all.size()), degree + 2);
  return std::move(cutter.rules);
}
} // namespace PDDSparse::internal::space
