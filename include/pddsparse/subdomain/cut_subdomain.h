// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/subdomain/cut_square.h>
#include <pddsparse/subdomain/element_system.h>

namespace PDDSparse::internal
{
/// A square of a CellTree. Coefficients are all of CutSquare's unknowns.
class CutSubdomain : public Subdomain
{
public:
  CutSubdomain(const Problem &problem, const CellTree &tree, const Square &square, bool is_lean);

  std::unique_ptr<const Subdomain> with_load_of(const Problem &other) const override;

  std::size_t n_dofs() const override
  {
    return layout.elements.size() * CutElement::size_at(layout.tree.degree());
  }
  std::vector<TraceNode> trace() const override { return layout.trace; }
  const Matrix &schur_complement() const override { return shared->on_trace; }
  Vector condensed_load() const override
  {
    return {load.begin(), load.begin() + shared->on_trace.n_rows()};
  }
  Matrix trace_interpolation(int axis, const Vector &fractions) const override;
  Vector solve(const Vector &trace_values, bool with_data) const override;
  Vector values(const Vector &coefficients, const PointSet &points) const override;
  std::array<Vector, 2> gradients(const Vector &coefficients,
                                  const PointSet &points) const override;
  std::array<double, 2> integrals(const Vector &coefficients) const override;
  void add_outflows(const Vector &coefficients, std::map<int, double> &outflows) const override;
  PointSet check_points() const override;
  std::pair<PointSet, Vector> wall_values() const override;
  std::vector<PointSet> tiles() const override;

  /// For each element, how far the function is from one of `lower_degree`, or from g on a wall.
  std::vector<std::pair<TreeCell, double>> roughness(const Vector &coefficients,
                                                     int lower_degree) const;

private:
  /// What does not depend on the load.
  struct Operator
  {
    CutSquare layout;
    std::vector<ElementSystem> systems = {};
    std::optional<Elimination> factors = {};
    Matrix on_trace = {};
  };

  Elimination factorise(std::vector<ElementSystem> &systems) const;
  /// The kept factors, or new ones.
  std::shared_ptr<const Elimination> factors() const;
  void integrate_source();
  void condense_load();
  /// What `function` gives for each element's own coefficients and points, in the order of
  /// `points`.
  Vector by_element(const Vector &coefficients, const PointSet &points,
                    const std::function<Vector(const CutElement &, const Vector &,
                                               const std::vector<Point> &)> &function) const;
  Point fractions_of(const Point &point) const;

  const Problem *problem;
  std::shared_ptr<Operator> shared;
  const CutSquare &layout;
  /// On each element's own unknowns.
  std::vector<Vector> source_loads;
  /// Condensed.
  Vector load;
};
} // namespace PDDSparse::internal
