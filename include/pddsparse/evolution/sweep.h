// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What a formula does as t or u runs through an interval, found by its ranges.

#include <pddsparse/evolution/varying_datum.h>
#include <pddsparse/expression/enclosure.h>
#include <pddsparse/problem/laws.h>

namespace PDDSparse::internal
{
/// One formula along t or along u. It must outlive this.
class Sweep
{
public:
  Sweep(VaryingDatum datum, int variable);

  /// The short intervals in which it has a switch that depends on that variable alone, in no
  /// order. Throws InputError if there are too many.
  std::vector<Interval> switches(const Interval &span) const;

  /// Whether it is sure not to change.
  bool is_constant(const Interval &span) const;

  /// Whether a few samples show all that it does by more than `least`, at any point of the domain.
  /// `other` is the range of the other one of the two variables.
  bool is_followed(const Interval &span, const Interval &other, double least) const;

private:
  void add_switches(const Expression &part, const Interval &span, double finest,
                    std::size_t &n_looks, std::vector<Interval> &found) const;
  std::vector<Enclosure> in_box(const Box3 &box, const Interval &span, const Interval &other) const;
  bool is_followed_in(const Box3 &box, const Interval &span, const Interval &other,
                      double least) const;

  VaryingDatum datum;
  const Expression &formula;
  int variable;
  /// For each node: whether it depends on the variable, and on anything else.
  std::vector<bool> has_variable;
  std::vector<bool> has_others;
};
} // namespace PDDSparse::internal
