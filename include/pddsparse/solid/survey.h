// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A first look at a problem in space: whether it can be solved, and its rough sizes.

#include <pddsparse/evolution/timeline.h>
#include <pddsparse/solid/model.h>

namespace PDDSparse::internal::space
{
struct WallPoint
{
  Point3 at;
  Point3 normal;
  int id;
  bool is_flux;
  int material;

  /// Of a datum there.
  double value_of(const Datum &datum, double time, double u) const;
};

/// Every rank looks at the same few thousand points, so nothing here communicates.
class Survey
{
public:
  /// The model must outlive it. Throws InputError.
  Survey(const Model &model, const Settings &settings);

  /// Those that have t.
  std::vector<VaryingDatum> data_in_time() const;
  /// Empty if samples show none for u in that range.
  std::string warning_of_peaks_in_u(const Interval &range, double time) const;
  /// Sums of the data at the points, by key.
  std::map<std::string, Vector> sums() const;

  const Model &model;
  /// In each material. Every block between the layout's planes has some.
  std::vector<std::vector<Point3>> inside;
  std::vector<WallPoint> on_walls;
  /// Those at which the data are looked at.
  Vector times;

  /// A usual value of u, and how far u may be from it.
  double level = 0;
  double size = 0;
  /// The same, if a source or a flux on a small block does not reach past it. It may be far too
  /// low.
  double likely_size = 0;
  /// Of K in each material.
  Vector least_diffusion;
  /// The mean of the logarithms of K's diagonal.
  Point3 log_diffusion{};
  double contrast = 1;
  /// By how much an error may escape more slowly than in a plain medium.
  double trapping = 1;
  /// As Landscape::depth_of_trap.
  double depth_of_trap = 0;
  bool has_trap() const { return depth_of_trap > harmless_depth; }
  /// By how much more than usual a trap, a contrast or faint cooling lets a small defect move u.
  double gain_of_imbalance = 1;
  /// About how far a source of 1 in all could raise u everywhere.
  double resistance = 0;

  Scales scales;
  std::vector<std::string> warnings;

private:
  static constexpr double harmless_depth = 4;

  struct Sinks;

  /// The side of a cube with the box's diameter.
  double length() const;
  /// Of the block round a point, over those of the box, in ascending order.
  Point3 shares_of_block(const Point3 &point) const;
  void find_points();
  void note_wall(const Point3 &point, const Point3 &normal, double step);
  void measure_level();
  void measure_media(Sinks &sinks);
  void measure_walls(Sinks &sinks);
  void measure_terms();
  void check_wells() const;
  void check_materials();
  std::vector<Expression::Arguments> places_for(const Model::Entry &entry, std::size_t most) const;

  std::array<Vector, 3> block_lines;
  double peclet = 0;
};
} // namespace PDDSparse::internal::space
