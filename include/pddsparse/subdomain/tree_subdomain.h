// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// A square of a shape, with a quadtree of cells. Its trace is a polynomial on each face of the
/// tree, and is not continuous. This is all that does not depend on the elements inside.

#include <pddsparse/subdomain/cut_square.h>

namespace PDDSparse::internal
{
class TreeSubdomain : public Subdomain
{
public:
  std::vector<TraceNode> trace() const override { return layout->trace; }
  Matrix trace_interpolation(int axis, const Vector &fractions) const override;
  PointSet check_points() const override;
  std::pair<PointSet, Vector> wall_values() const override;
  std::pair<PointSet, Vector> jumps_at_faces(const Vector &coefficients) const override;
  std::vector<int> zones(const PointSet &points) const override;
  std::vector<PointSet> tiles() const override;

  const std::vector<CutSquare::Element> &elements() const { return layout->elements; }
  /// The function of one element, at points of its region.
  virtual Vector values_on(const CutSquare::Element &element, const Vector &coefficients,
                           const std::vector<Point> &points) const = 0;

  /// For each element, how far the function is from one of `lower_degree`, from g on a wall, and
  /// among zones from its faces' values.
  std::vector<std::pair<TreeCell, double>> roughness(const Vector &coefficients,
                                                     int lower_degree) const;

protected:
  TreeSubdomain(const Problem &problem, const CellTree &tree, const Square &square)
    : problem(&problem), layout(std::make_shared<const CutSquare>(problem.domain(), tree, square))
  {
  }

  /// Points of a region that are dense enough for a polynomial of this degree.
  static std::vector<Point> sample_points(const Region &region, int degree);
  Point fractions_of(const Point &point) const;
  /// Nothing if the square has no element.
  std::vector<std::size_t> elements_of(const PointSet &points) const;

  const Problem *problem;
  std::shared_ptr<const CutSquare> layout;

private:
  /// The points of an element's faces, and how far its function is from theirs.
  virtual std::pair<std::vector<Point>, Vector> jumps_on(const CutSquare::Element & /*element*/,
                                                         const Vector & /*coefficients*/) const
  {
    return {};
  }
  /// The size of its modes above `lower_degree`.
  virtual double high_modes(const CutSquare::Element &element, const Vector &coefficients,
                            int lower_degree) const = 0;
};
} // namespace PDDSparse::internal
