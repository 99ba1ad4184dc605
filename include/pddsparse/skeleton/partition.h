// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Shares the squares out among the ranks.

#include <pddsparse/base/halo.h>
#include <pddsparse/base/team.h>
#include <pddsparse/geometry/domain.h>
#include <pddsparse/skeleton/curve.h>
#include <pddsparse/skeleton/grid.h>

#include <unordered_map>

namespace PDDSparse::internal
{
/// The stretches inside the domain of the line along `axis` at `across`, which counts in sides of
/// a square, as fractions of one strip of squares.
std::vector<Interval> inside_fractions(const Domain &domain, const Grid &grid, int axis, int strip,
                                       double across);

/// An interval's ends, and between them those of `cuts` that are not close to an end.
std::vector<double> with_cuts(const Interval &interval, const std::vector<double> &cuts);

/// Which rank owns which square of those that the domain reaches into. p4est gives each rank a
/// stretch of its space-filling curve.
class Partition
{
public:
  /// Collective.
  Partition(const Domain &domain, const Grid &grid, const Team &team);
  /// The same squares, shared out by the cost of each owned one. `even` must come from the first
  /// constructor. Collective.
  Partition(const Partition &even, const std::vector<double> &costs);

  const Domain &domain() const { return *shape; }

  const Grid &grid() const { return layout; }
  const Team &team() const { return *ranks; }

  /// The owned squares in the order of the curve, and after them the other squares that their
  /// patches cover. A rank solves those as well, in place of asking for them.
  const std::vector<Square> &squares() const { return local_squares; }
  std::size_t n_owned() const { return owned_count; }
  int index_of(const Square &square) const { return indices.at(curve_position(square)); }

  bool has(const Square &square) const
  {
    return layout.has(square) && indices.count(curve_position(square)) > 0;
  }
  /// A few boxes that hold all of `squares()`, with a margin.
  std::vector<Box> covering_boxes() const;

  /// Over all ranks.
  double n_squares() const { return total_count; }

  /// Whether a crossing is inside the domain, and not on its boundary.
  bool is_inside(const Square &crossing) const;

  /// A square of the domain that holds a point of the domain or its boundary.
  Square square_at(const Point &point) const;

  /// Of any square of the domain.
  int owner(const Square &square) const { return curve.owner(square); }
  /// Of GridIds. This must outlive them.
  Owners owners() const
  {
    return {ranks, [this](const std::uint64_t id) { return owner(GridId::crossing(layout, id)); },
            total_count};
  }

private:
  std::uint64_t curve_position(const Square &square) const { return curve.position(square); }
  void distribute(const Curve<2>::Weight &weight);
  void add(const Square &square);

  bool is_in_domain(const Square &square) const;

  const Domain *shape;
  Grid layout;
  const Team *ranks;
  Curve<2> curve;
  std::vector<Square> local_squares;
  std::size_t owned_count = 0;
  double total_count = 0;
  std::unordered_map<std::uint64_t, int> indices;
};
} // namespace PDDSparse::internal
