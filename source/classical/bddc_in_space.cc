// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/classical/bddc.h>
#include <pddsparse/classical/in_space.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
/// Of the diagonal: the rounding of a product.
constexpr double rounding_of_products = 1e-9;

/// In a thinner one, opposite averages are too alike for multipliers on a faintly held operator.
constexpr double most_aspect_of_fast_cube = 100;

/// Drift in its skew-symmetric form keeps each cube's matrix positive. This is what that adds to
/// the diagonal at its knots, and it cancels between neighbours.
Vector skew_terms(const Linearisation &system, const std::size_t cube)
{
  const Model &model = system.grid().model;
  const Element &element = system.space()[cube];
  Vector terms(element.knot_dofs.size(), 0.);
  if (model.is_self_adjoint() || model.media[0].is_generator)
    return terms;
  const std::vector<Point3> areas = element.outward_areas();
  std::size_t next = 0;
  for (const NodeGroup &group : element.knots)
  {
    const std::vector<Point3> points = element.nodes_of(group).points;
    const Data &drift = model.media[model.body.material_at(points[0])].drift;
    for (int axis = 0; axis < 3; ++axis)
    {
      const Vector values = drift[axis].raw_values({points, system.time});
      for (std::size_t k = 0; k < points.size(); ++k)
        terms[next + k] -= std::isfinite(values[k]) ? values[k] * areas[next + k][axis] / 2 : 0;
    }
    next += points.size();
  }
  return terms;
}

/// A cube's Neumann problem, by fast diagonalisation with Lagrange multipliers. Where the
/// coefficients vary that is not exact. Exact solves would save a third of the iterations, and take
/// half as long again.
class FastNeumann
{
public:
  FastNeumann(const CubeSolver &solver, std::vector<Average> averages, Vector skew)
    : solver(solver), element(dynamic_cast<const TensorElement &>(*solver.element)),
      inverse(solver.separable->inverse(false)), skew(std::move(skew)),
      constraints(std::move(averages)), n_averages(static_cast<int>(constraints.size()))
  {
    for (Average &average : constraints)
      for (int &unknown : average.unknowns)
        unknown = element.knot_dofs[unknown];
    // Fast diagonalisation holds only whole sides.
    const Vector where_free = inverse.solve(solver.separable->diagonal());
    for (const int node : element.held_dofs)
      if (where_free[node] != 0)
        constraints.push_back({{node}, {1}});

    const auto n = static_cast<int>(constraints.size());
    Matrix responses(element.n_dofs, n);
    Matrix among_constraints(n, n);
    for (int j = 0; j < n; ++j)
    {
      Vector load(element.n_dofs, 0.);
      add_at(1, constraints[j].weights, constraints[j].unknowns, load);
      const Vector response = unconstrained(load);
      responses.set_column(j, response);
      among_constraints.set_column(j, measured(response));
    }
    // For each constraint, the function of least energy for which it is 1, and the others 0.
    const Matrix lifts =
        product(responses, Factorisation(among_constraints).solve(Matrix::identity(n)));
    std::vector<int> all(n);
    std::iota(all.begin(), all.end(), 0);
    lifts_at_knots = lifts.selection(element.knot_dofs, all);
    fill_coarse_space(lifts);
  }

  Vector solve(const Vector &load_at_knots) const
  {
    Vector values(element.n_dofs, 0.);
    add_at(1, load_at_knots, element.knot_dofs, values);
    values = unconstrained(std::move(values));
    Vector result = gathered(values, element.knot_dofs);
    add_by_blas(-1, product(lifts_at_knots, measured(values)), result);
    return result;
  }

  ConstrainedPart part;

private:
  /// The adjoint basis is the same, and the matrix is that of the cube's true operator.
  void fill_coarse_space(const Matrix &lifts)
  {
    // They must sum to a constant wherever that has no energy.
    const bool is_floating =
        element.held.empty() &&
        largest_magnitude(solver.times(Vector(element.n_dofs, 1.))) <=
            rounding_of_products * largest_magnitude(solver.separable->diagonal());
    Matrix basis = lifts.block(0, 0, element.n_dofs, n_averages);
    Vector excess = product(basis, Vector(n_averages, 1.));
    add(-1, Vector(element.n_dofs, 1.), excess);
    Matrix images = basis;
    for (int j = 0; j < n_averages; ++j)
    {
      Vector own = basis.column(j);
      add(is_floating ? -1. / n_averages : 0, excess, own);
      basis.set_column(j, own);
      images.set_column(j, times(own));
    }
    std::vector<int> all(n_averages);
    std::iota(all.begin(), all.end(), 0);
    part.basis = part.adjoint_basis = basis.selection(element.knot_dofs, all);
    part.coarse_matrix = product(basis, images, Transpose::first);
  }

  Vector times(const Vector &dofs) const
  {
    Vector result = solver.times(dofs);
    for (std::size_t k = 0; k < skew.size(); ++k)
      result[element.knot_dofs[k]] += skew[k] * dofs[element.knot_dofs[k]];
    return result;
  }

  Vector unconstrained(Vector values) const
  {
    multiply(solver.separable->scales(), values);
    values = inverse.solve(values);
    multiply(solver.separable->scales(), values);
    return values;
  }

  Vector measured(const Vector &dofs) const
  {
    Vector result;
    for (const Average &average : constraints)
      result.push_back(dot(average.weights, gathered(dofs, average.unknowns)));
    return result;
  }

  const CubeSolver &solver;
  const TensorElement &element;
  FastInverse inverse;
  Vector skew;
  std::vector<Average> constraints;
  int n_averages;
  Matrix lifts_at_knots;
};

ConstrainedPart constrained_cube(const Linearisation &system, const std::size_t cube,
                                 const std::vector<Average> &averages)
{
  const CubeSolver &solver = system.solver(cube);
  const Vector skew = skew_terms(system, cube);
  const Box3 &box = solver.element->box;
  const auto [thinnest, widest] = std::minmax({box.width(0), box.width(1), box.width(2)});
  if (solver.is_factorised() || averages.empty() || widest > most_aspect_of_fast_cube * thinnest)
  {
    Matrix local = averages.empty() ? Matrix() : solver.schur_complement();
    for (int k = 0; k < local.n_rows(); ++k)
      local(k, k) += skew[k];
    return constrained(local, averages);
  }
  const auto neumann = std::make_shared<FastNeumann>(solver, averages, skew);
  ConstrainedPart part = std::move(neumann->part);
  part.inverse = [neumann](const Vector &load) { return neumann->solve(load); };
  return part;
}
} // namespace

InterfacePreconditioner make_bddc(const Linearisation &system)
{
  SharedCache<const CubeSolver *, std::shared_ptr<const ConstrainedPart>> shared;
  return internal::make_bddc(
      system,
      [&](const std::size_t cube)
      {
        const Element &element = system.space()[cube];
        BddcPart part;
        std::vector<Average> averages;
        int first = 0;
        for (const NodeGroup &group : element.knots)
        {
          const Rule nodes = element.nodes_of(group);
          Average &average = averages.emplace_back(
              Average{std::vector<int>(group.dofs.size()), Vector(group.dofs.size(), 0.)});
          std::iota(average.unknowns.begin(), average.unknowns.end(),
                    std::exchange(first, first + static_cast<int>(group.dofs.size())));
          add(1 / nodes.measure(), nodes.weights, average.weights);
          part.ids.push_back(system.grid().id_of(group.entity, group.first_ordinal));
        }
        part.problem = shared.get(&system.solver(cube),
                                  [&] {
                                    return std::make_shared<const ConstrainedPart>(
                                        constrained_cube(system, cube, averages));
                                  });
        return part;
      });
}
} // namespace PDDSparse::internal::space
