// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What an expression can do within a box, found without sampling it: its range, and how much of it
/// samples could miss.

#include <pddsparse/expression/expression.h>

#include <boost/numeric/interval.hpp>

namespace PDDSparse::internal
{
/// Its ends are rounded to the nearest, as values are.
using Range =
    boost::numeric::interval<double,
                             boost::numeric::interval_lib::policies<
                                 boost::numeric::interval_lib::save_state_nothing<
                                     boost::numeric::interval_lib::rounded_transc_exact<double>>,
                                 boost::numeric::interval_lib::checking_base<double>>>;

/// The line on which a node of a graph, the level, has the value `threshold`, and across which
/// another one jumps or kinks.
struct Switch
{
  int level;
  double threshold;

  bool operator==(const Switch &other) const
  {
    return level == other.level && threshold == other.threshold;
  }
};

/// One side of a switch.
struct Side
{
  Switch line;
  bool is_above;
};

/**
 * A function on a box whose coordinates run from -1 to 1. Arrays are for those coordinates.
 *
 * It is a smooth part, which a polynomial through some samples a side would follow, plus a rest of
 * at most the size `unseen`. A rest arises in an operation whose operand changes too fast for it,
 * such as the exponent of a narrow peak, and at a switch.
 */
template <std::size_t dim>
struct EnclosureIn
{
  static EnclosureIn of_constant(const double value) { return {value, value}; }
  /// In the plane: of a smooth function, from its values where the coordinates are -1, 0 and 1. The
  /// first coordinate runs fastest. It is exact if the function is linear.
  static EnclosureIn of_samples(const std::array<double, 9> &values);

  Range value;
  /// At the middle of the box. It is not a number if the function jumps.
  double centre;
  std::array<Range, dim> slopes = {};
  /// By the coordinate along which the box should be halved.
  PointIn<dim> unseen = {};

  /// The smooth part's highest frequency, and the inverse of the distance to its nearest complex
  /// singularity. The samples that it needs grow with each.
  PointIn<dim> frequency = {};
  PointIn<dim> nearness = {};
  /// A bound on the slope over the value.
  PointIn<dim> growth = {};
  /// A switch that may cross the box and change the function. It depends on no other that may.
  std::optional<Switch> open_switch = {};
};

template <>
Enclosure Enclosure::of_samples(const std::array<double, 9> &values);

/// Whether so many Gauss points along an axis follow a wave of that frequency.
bool resolves(double n_samples, double frequency);

template <std::size_t dim>
using EnclosedArgumentsIn = std::array<EnclosureIn<dim>, std::tuple_size_v<Expression::Arguments>>;
using EnclosedArguments = EnclosedArgumentsIn<2>;

/// The coordinates.
template <std::size_t dim = 2>
EnclosedArgumentsIn<dim> arguments_in(const BoxIn<dim> &box);

/// For each node of a graph, with `n_samples` samples a side. The formula of each of `sides` is
/// taken to hold in the whole box.
template <std::size_t dim>
std::vector<EnclosureIn<dim>> enclose(const expression::Graph &graph,
                                      const Expression::Fields &fields,
                                      const EnclosedArgumentsIn<dim> &arguments, double n_samples,
                                      const std::vector<Side> &sides = {});
} // namespace PDDSparse::internal
