// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/subdomain/cut_square.h>

namespace PDDSparse::internal
{
/// A square of a CellTree. Coefficients are all of CutSquare's unknowns.
class CutSubdomain : public Subdomain
{
public:
  CutSubdomain(const Problem &problem, const CellTree &tree, const Square &square, bool is_lean);

  std::size_t n_dofs() const override
  {
    return layout.elements.size() * CutElement::size_at(layout.tree.degree());
  }
  std::vector<TraceNode> trace() const override { return layout.trace; }
  const Matrix &schur_complement() const override { return on_trace; }
  Vector condensed_load() const override
  {
    return {load.begin(), load.begin() + on_trace.n_rows()};
  }
  Matrix trace_interpolation(int axis, const Vector &fractions) const override;
  Vector solve(const Vector &trace_values, bool with_data) const override;
  Vector values(const Vector &coefficients, const PointSet &points) const override;
  std::array<Vector, 2> gradients(const Vector &coefficients,
                                  const PointSet &points) const override;
  std::array<double, 2> integrals(const Vector &coefficients) const override;
  PointSet check_points() const override;
  std::pair<PointSet, Vector> wall_values() const override;
  std::vector<PointSet> tiles() const override;

  /// For each element, how far the function is from one of `lower_degree`, or from g on a wall.
  std::vector<std::pair<TreeCell, double>> roughness(const Vector &coefficients,
                                                     int lower_degree) const;

private:
  Elimination factorise(Vector &whole_load) const;
  /// What `function` gives for each element's own coefficients and points, in the order of
  /// `points`.
  Vector by_element(const Vector &coefficients, const PointSet &points,
                    const std::function<Vector(const CutElement &, const Vector &,
                                               const std::vector<Point> &)> &function) const;
  Point fractions_of(const Point &point) const;

  const Problem &problem;
  CutSquare layout;
  std::optional<Elimination> factors;
  Matrix on_trace;
  /// Condensed.
  Vector load;
};
} // namespace PDDSparse::internal
