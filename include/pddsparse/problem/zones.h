// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Divides the domain into zones, in each of which the data have one smooth formula.

#include <pddsparse/problem/materials.h>

#include <map>

namespace PDDSparse::internal
{
/**
 * A zone is a material, or the part of one in which each switch of its expressions keeps its side,
 * and each cell field its value. It need not be connected. Elements end where zones do, so they see
 * smooth data.
 */
class Zones
{
public:
  struct Division
  {
    std::shared_ptr<const Zones> zones;
    std::unique_ptr<Domain> domain;
  };

  /// `rest` holds where no material does. Zones also end on `lines`, a list for each axis, at which
  /// a user's function jumps. Throws InputError.
  static Division divide(const Domain &domain, std::vector<Material> materials, const Terms &rest,
                         std::array<Vector, 2> lines = {});

  int size() const { return static_cast<int>(all.size()); }
  const Point &point_in(const int zone) const { return all.at(zone).point; }

  /// Those that a user named, whose numbers start at 1. The rest of the domain has the number 0.
  const std::vector<Material> &materials() const { return named; }
  int material_of(const int zone) const { return all.at(zone).material; }
  int material_at(const Point &point) const;

  /// Some of a list of points, and their places in it.
  struct Selection
  {
    std::vector<Point> points;
    std::vector<int> indices;
  };
  std::map<int, Selection> by_material(const std::vector<Point> &points) const;

  /// A term in a material, or in a zone. `of_problem` may be another than `rest` had, if it has no
  /// branches.
  const Field &in_material(int material, DataGraph::Term term, const Field &of_problem) const;
  Field in_zone(int zone, DataGraph::Term term, const Field &of_problem) const;

private:
  struct Zone
  {
    int material;
    Point point;
  };
  /// The material, the place among the lines, and the nodes of the formulas that hold.
  using Formula = std::vector<std::int64_t>;

  std::vector<Arc> curves_in(const Box &box);
  Formula formula_at(const Point &point) const;
  int zone_at(const Point &point, double tolerance) const;
  std::string key_of_material(int material) const;
  void check_materials(const Domain &domain) const;

  std::vector<Material> named;
  Terms rest;
  std::array<Vector, 2> lines;
  /// For each material, the terms whose switches are interfaces. The others keep theirs.
  std::vector<std::vector<DataGraph::Term>> divided_terms;
  std::vector<Zone> all;
  std::map<Formula, int> numbers;
};
} // namespace PDDSparse::internal
