// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Solves a square with cut elements: the fast way on shapes and with flux walls.

#include <pddsparse/subdomain/element_system.h>
#include <pddsparse/subdomain/tree_subdomain.h>

namespace PDDSparse::internal
{
/// A square of a CellTree. Coefficients are all of CutSquare's unknowns.
class CutSubdomain : public TreeSubdomain
{
public:
  CutSubdomain(const Problem &problem, const CellTree &tree, const Square &square, bool is_lean);

  std::unique_ptr<const Subdomain> with_load_of(const Problem &other) const override;

  /// The same square, whose load is the defect of these coefficients. Each element's is found from
  /// its differences to its own mean, and so has none of the rounding that a large K times that
  /// mean would bring.
  std::unique_ptr<const Subdomain> with_defect_of(const Vector &coefficients) const;

  std::size_t n_dofs() const override
  {
    return layout->elements.size() * CutElement::size_at(layout->tree.degree());
  }

  const Matrix &schur_complement() const override { return shared->on_trace; }
  Vector condensed_load() const override
  {
    return {load.begin(), load.begin() + shared->on_trace.n_rows()};
  }

  Vector solve(const Vector &trace_values, bool with_data) const override;
  Vector values(const Vector &coefficients, const PointSet &points) const override;
  std::array<Vector, 2> gradients(const Vector &coefficients,
                                  const PointSet &points) const override;
  void add_integrals(const Vector &coefficients, std::map<int, Integrals> &by_zone) const override;
  double total_source() const override;
  void add_outflows(const Vector &coefficients, Outflows &outflows) const override;
  std::vector<Vector> mode_sizes(const Vector &coefficients) const override;

private:
  /// What does not depend on the load.
  struct Operator
  {

    std::vector<ElementSystem> systems;
    std::optional<Elimination> factors;
    Matrix on_trace;
  };

  std::vector<SurfacePoint> face_points(const CutSquare::Element &element) const;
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
  Vector values_on(const CutSquare::Element &element, const Vector &coefficients,
                   const std::vector<Point> &points) const override;
  std::pair<std::vector<Point>, Vector> jumps_on(const CutSquare::Element &element,
                                                 const Vector &coefficients) const override;
  double high_modes(const CutSquare::Element &element, const Vector &coefficients,
                    int lower_degree) const override;

  std::shared_ptr<Operator> shared;
  /// On each element's own unknowns.
  std::vector<Vector> source_loads;
  /// Condensed.
  Vector load;
};
} // namespace PDDSparse::internal
