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
 * A function on a box whose two coordinates run from -1 to 1. Pairs are for those coordinates.
 *
 * It is a smooth part, which a polynomial through some samples a side would follow, plus a rest of
 * at most the size `unseen`. A rest arises in an operation whose operand changes too fast for it,
 * such as the exponent of a narrow peak, and at a switch.
 */
struct Enclosure
{
  static Enclosure of_constant(const double value) { return {value, value}; }
  /// Of a smooth function, from its values where the coordinates are -1, 0 and 1. The first
  /// coordinate runs fastest. It is exact if the function is linear.
  static Enclosure of_samples(const std::array<double, 9> &values);

  Range value;
  /// At the middle of the box. It is not a number if the function jumps.
  double centre;
  std::array<Range, 2> slopes = {0., 0.};
  /// By the coordinate along which the box should be halved.
  Point unseen = {0, 0};

  /// The smooth part's highest frequency, and the inverse of the distance to its nearest complex
  /// singularity. The samples that it needs grow with each.
  Point frequency = {0, 0};
  Point nearness = {0, 0};
  /// A bound on the slope over the value.
  Point growth = {0, 0};
  /// A switch that may cross the box and change the function. It depends on no other that may.
  std::optional<Switch> open_switch = {};
};

/// Whether so many Gauss points along an axis follow a wave of that frequency.
bool resolves(double n_samples, double frequency);

using EnclosedArguments = std::array<Enclosure, std::tuple_size_v<Expression::Arguments>>;

/// x and y.
EnclosedArguments arguments_in(const Box &box);

/// For each node of a graph, with `n_samples` samples a side. The formula of each of `sides` is
/// taken to hold in the whole box.
std::vector<Enclosure> enclose(const expression::Graph &graph, const Expression::Fields &fields,
                               const EnclosedArguments &arguments, double n_samples,
                               const std::vector<Side> &sides = {});
} // namespace PDDSparse::internal
