// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/expression/enclosure_rules.h>

namespace PDDSparse::internal::expression
{
namespace
{
/// Zero times anything is zero.
double times(const double a, const double b)
{
  return a == 0 || b == 0 ? 0 : a * b;
}

double least_size(const Range &range)
{
  return std::max({0., range.lower(), -range.upper()});
}

template <typename Function>
Range image(const Function &monotone, const Range &range)
{
  return Range::hull(monotone(range.lower()), monotone(range.upper()));
}

/// Values outside a function's domain are refused where they are sampled.
Range clipped(const Range &range, const double lowest, const double highest = HUGE_VAL)
{
  return {std::clamp(range.lower(), lowest, highest), std::clamp(range.upper(), lowest, highest)};
}

Range inverse(const Range &range)
{
  return norm(range) == 0 ? Range::whole() : 1. / range;
}

Range cosine(const Range &range)
{
  return width(range) < 2 * M_PI ? cos(range) : Range(-1, 1);
}

template <std::size_t dim>
PointIn<dim> sizes_of_slopes(const EnclosureIn<dim> &a)
{
  PointIn<dim> sizes{};
  std::transform(a.slopes.begin(), a.slopes.end(), sizes.begin(),
                 [](const Range &slope) { return norm(slope); });
  return sizes;
}

/// g(a), from the ranges of g and of its derivative.
template <std::size_t dim>
EnclosureIn<dim> chained(const EnclosureIn<dim> &a, const Range &value, const Range &derivative)
{
  EnclosureIn<dim> result = a;
  result.value = value;
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    result.slopes[axis] = derivative * a.slopes[axis];
    result.unseen[axis] = times(norm(derivative), a.unseen[axis]);
    result.growth[axis] = HUGE_VAL;
  }
  return result;
}

/// For a g that swings or grows as exp(i rate a) does.
template <std::size_t dim>
EnclosureIn<dim> swinging(const EnclosureIn<dim> &a, const Range &value, const Range &derivative,
                          const double rate = 1)
{
  EnclosureIn<dim> result = chained(a, value, derivative);
  for (int axis = 0; axis < int{dim}; ++axis)
    result.frequency[axis] += times(rate, norm(a.slopes[axis]));
  return result;
}

/// For a g with a complex singularity at that distance from a's range.
template <std::size_t dim>
EnclosureIn<dim> near_pole(const EnclosureIn<dim> &a, const Range &value, const Range &derivative,
                           const double distance)
{
  EnclosureIn<dim> result = chained(a, value, derivative);
  for (int axis = 0; axis < int{dim}; ++axis)
    result.nearness[axis] = std::max(a.nearness[axis], times(norm(a.slopes[axis]), 1 / distance));
  return result;
}

/// For a g that is singular at zero, as that power is.
template <std::size_t dim>
EnclosureIn<dim> singular_at_zero(const EnclosureIn<dim> &a, const Range &value,
                                  const Range &derivative, const double exponent)
{
  EnclosureIn<dim> result = chained(a, value, derivative);
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    // This is about right for a straight line, for a parabola and for a wave that come near zero.
    result.nearness[axis] = std::max(
        a.nearness[axis], std::sqrt(times(a.growth[axis], std::max(1., a.frequency[axis])) / 2));
    result.growth[axis] = exponent == 0 ? HUGE_VAL : times(std::abs(exponent), a.growth[axis]);
  }
  return result;
}

template <std::size_t dim>
EnclosureIn<dim> reciprocal(const EnclosureIn<dim> &a)
{
  const Range value = inverse(a.value);
  return singular_at_zero(a, value, -square(value), -1);
}

template <std::size_t dim>
EnclosureIn<dim> logarithm(const EnclosureIn<dim> &a, const double factor)
{
  const Range positive = clipped(a.value, 0);
  return singular_at_zero(a, factor * image([](const double v) { return std::log(v); }, positive),
                          factor * inverse(positive), 0);
}

template <std::size_t dim>
EnclosureIn<dim> exponential(const EnclosureIn<dim> &a)
{
  const Range value = exp(a.value);
  EnclosureIn<dim> result = swinging(a, value, value);
  result.growth = sizes_of_slopes(a);
  return result;
}

/// With what is common to all operations on two functions.
template <std::size_t dim>
EnclosureIn<dim> combined(const EnclosureIn<dim> &a, const EnclosureIn<dim> &b, const Range &value)
{
  EnclosureIn<dim> result{value, NAN};
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    result.frequency[axis] = std::max(a.frequency[axis], b.frequency[axis]);
    result.nearness[axis] = std::max(a.nearness[axis], b.nearness[axis]);
    result.growth[axis] = HUGE_VAL;
  }
  result.open_switch = a.open_switch ? a.open_switch : b.open_switch;
  return result;
}

template <std::size_t dim>
EnclosureIn<dim> sum(const EnclosureIn<dim> &a, const double sign, const EnclosureIn<dim> &b)
{
  const Range added = sign * b.value;
  EnclosureIn<dim> result = combined(a, b, a.value + added);
  const bool may_cancel =
      std::min(a.value.lower(), added.lower()) < 0 && std::max(a.value.upper(), added.upper()) > 0;
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    result.slopes[axis] = a.slopes[axis] + sign * b.slopes[axis];
    result.unseen[axis] = a.unseen[axis] + b.unseen[axis];
    result.growth[axis] = may_cancel ? HUGE_VAL : std::max(a.growth[axis], b.growth[axis]);
  }
  return result;
}

template <std::size_t dim>
EnclosureIn<dim> product_of(const EnclosureIn<dim> &a, const EnclosureIn<dim> &b)
{
  EnclosureIn<dim> result = combined(a, b, a.value * b.value);
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    result.slopes[axis] = a.slopes[axis] * b.value + a.value * b.slopes[axis];
    result.unseen[axis] =
        times(a.unseen[axis], norm(b.value)) + times(norm(a.value), b.unseen[axis]);
    result.frequency[axis] = a.frequency[axis] + b.frequency[axis];
    result.growth[axis] = a.growth[axis] + b.growth[axis];
  }
  return result;
}

template <std::size_t dim>
EnclosureIn<dim> square_of(const EnclosureIn<dim> &a)
{
  EnclosureIn<dim> result = chained(a, square(a.value), 2. * a.value);
  result.frequency = moved(a.frequency, 1, a.frequency);
  result.growth = moved(a.growth, 1, a.growth);
  return result;
}

template <std::size_t dim>
EnclosureIn<dim> constant_power(const EnclosureIn<dim> &a, const double exponent)
{
  const bool is_whole = exponent == std::floor(exponent);
  const auto raised = [&](const double power)
  {
    const auto function = [power](const double v) { return std::pow(v, power); };
    const Range positive = image(function, clipped(a.value, 0));
    if (!is_whole || a.value.lower() >= 0)
      return positive;
    const Range negative =
        (std::fmod(power, 2) == 0 ? 1. : -1.) * image(function, clipped(-a.value, 0));
    return a.value.upper() <= 0 ? negative : hull(negative, positive);
  };
  const Range derivative = exponent * raised(exponent - 1);
  EnclosureIn<dim> result = is_whole && exponent >= 0
                                ? chained(a, raised(exponent), derivative)
                                : singular_at_zero(a, raised(exponent), derivative, exponent);
  // A high power makes a peak of its base's extreme.
  for (int axis = 0; axis < int{dim}; ++axis)
    result.frequency[axis] +=
        times(std::max(0., std::abs(exponent) - 2), norm(a.slopes[axis]) / norm(a.value));
  return result;
}

template <std::size_t dim>
EnclosureIn<dim> angle(const EnclosureIn<dim> &y, const EnclosureIn<dim> &x, const bool is_above)
{
  const double distance = std::hypot(least_size(y.value), least_size(x.value));
  const bool is_continued = x.value.upper() < 0;
  const auto angle_of = [&](const double up, const double right)
  {
    return is_continued ? std::atan(up / right) + (is_above ? M_PI : -M_PI) : std::atan2(up, right);
  };

  Range value = angle_of(y.value.lower(), x.value.lower());
  for (const double up : {y.value.lower(), y.value.upper()})
    for (const double right : {x.value.lower(), x.value.upper()})
      value = hull(value, angle_of(up, right));
  EnclosureIn<dim> result = combined(y, x, distance > 0 ? value : Range(-M_PI, M_PI));
  result.centre = angle_of(y.centre, x.centre);
  const Range scale = inverse(square(x.value) + square(y.value));
  for (int axis = 0; axis < int{dim}; ++axis)
  {
    result.slopes[axis] = (x.value * y.slopes[axis] - y.value * x.slopes[axis]) * scale;
    result.unseen[axis] = times(x.unseen[axis] + y.unseen[axis], 1 / distance);
    result.nearness[axis] = std::max(
        result.nearness[axis], times(norm(x.slopes[axis]) + norm(y.slopes[axis]), 1 / distance));
  }
  return result;
}

template <std::size_t dim>
EnclosureIn<dim> without_centre(const Operation operation, const EnclosureIn<dim> &a,
                                const EnclosureIn<dim> &b)
{
  using O = Operation;
  const Range &v = a.value;
  const auto of_ends = [&](const Range &range)
  { return image([&](const double end) { return apply(operation, end, 0, 0); }, range); };
  switch (operation)
  {
  case O::negate:
    return sum(EnclosureIn<dim>::of_constant(0), -1, a);
  case O::add:
  case O::subtract:
    return sum(a, operation == O::add ? 1 : -1, b);
  case O::multiply:
    return product_of(a, b);
  case O::divide:
    return product_of(a, reciprocal(b));
  case O::square:
    return square_of(a);
  case O::sqrt:
    return singular_at_zero(a, of_ends(clipped(v, 0)), 0.5 * inverse(of_ends(clipped(v, 0))), 0.5);
  case O::power:
    // An exponent that jumps may be whole, and a negative base then has powers of either sign.
    if (b.open_switch && v.lower() < 0)
    {
      EnclosureIn<dim> result = product_of(a, b);
      result.value = Range::whole();
      result.slopes.fill(Range::whole());
      result.unseen = along_axis<dim>(steepest_axis(b), HUGE_VAL);
      return result;
    }
    return singleton(b.value) ? constant_power(a, b.value.lower())
                              : exponential(product_of(b, logarithm(a, 1)));
  case O::sin:
    return swinging(a, cosine(v - M_PI / 2), cosine(v));
  case O::cos:
    return swinging(a, cosine(v), cosine(v + M_PI / 2));
  case O::tan:
    return near_pole(a, zero_in(cosine(v)) ? Range::whole() : of_ends(v),
                     square(inverse(cosine(v))), least_size(cosine(v)));
  case O::asin:
  case O::acos:
    return near_pole(a, of_ends(clipped(v, -1, 1)),
                     (operation == O::asin ? 1. : -1.) * inverse(sqrt(clipped(1. - square(v), 0))),
                     std::max(0., 1 - norm(v)));
  case O::atan:
    return near_pole(a, of_ends(v), inverse(1. + square(v)), std::hypot(least_size(v), 1));
  case O::tanh:
    return near_pole(a, of_ends(v), 1. - square(of_ends(v)), std::hypot(least_size(v), M_PI / 2));
  case O::sinh:
    return swinging(a, sinh(v), cosh(v));
  case O::cosh:
  {
    EnclosureIn<dim> result = swinging(a, cosh(v), sinh(v));
    result.growth = sizes_of_slopes(a);
    return result;
  }
  case O::exp:
    return exponential(a);
  case O::log:
  case O::log10:
    return logarithm(a, operation == O::log ? 1 : M_LOG10E);
  default:
    PDDSPARSE_ASSERT(operation == O::erf || operation == O::erfc);
    return swinging(a, of_ends(v), (operation == O::erf ? 1 : -1) * M_2_SQRTPI * exp(-square(v)),
                    2 + norm(v));
  }
}
} // namespace

template <std::size_t dim>
EnclosureIn<dim> smooth_result(const Operation operation, const EnclosureIn<dim> &a,
                               const EnclosureIn<dim> &b, const bool is_above)
{
  if (operation == Operation::atan2)
    return angle(a, b, is_above);
  EnclosureIn<dim> result = without_centre(operation, a, b);
  result.centre = apply(operation, a.centre, b.centre, 0);
  return result;
}

template <std::size_t dim>
int steepest_axis(const EnclosureIn<dim> &function)
{
  const auto change = [&](const int axis)
  { return std::pair(norm(function.slopes[axis]) + function.unseen[axis], function.unseen[axis]); };
  int steepest = 0;
  for (int axis = 1; axis < int{dim}; ++axis)
    steepest = change(axis) > change(steepest) ? axis : steepest;
  return steepest;
}

template Enclosure smooth_result(Operation, const Enclosure &, const Enclosure &, bool);
template Enclosure3 smooth_result(Operation, const Enclosure3 &, const Enclosure3 &, bool);
template int steepest_axis(const Enclosure &);
template int steepest_axis(const Enclosure3 &);
} // namespace PDDSparse::internal::expression
