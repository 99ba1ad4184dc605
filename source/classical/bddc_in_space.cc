// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/classical/bddc.h>
#include <pddsparse/classical/in_space.h>

#include <numeric>

namespace PDDSparse::internal::space
{
namespace
{
constexpr int most_neumann_iterations = 200;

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

/// A cube's Neumann problem on all its nodes, by fast diagonalisation with Lagrange multipliers.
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
    lifts = product(responses, Factorisation(among_constraints).solve(Matrix::identity(n)));
  }

  Vector solve(const Vector &load_at_knots, const double accuracy) const
  {
    Vector load(element.n_dofs, 0.);
    add_at(1, load_at_knots, element.knot_dofs, load);
    return gathered(solution(load, accuracy), element.knot_dofs);
  }

  /// Its adjoint basis is the same, which halves the work.
  void fill_coarse_space(const double accuracy, ConstrainedPart &part) const
  {
    Matrix basis(element.n_dofs, n_averages);
    Vector excess(element.n_dofs, -1.);
    for (int j = 0; j < n_averages; ++j)
    {
      Vector own = lifts.column(j);
      if (!solver.separable->is_exact())
        add(-1, solution(times(own), accuracy), own);
      add(1, own, excess);
      basis.set_column(j, own);
    }
    // They must sum to a constant wherever that has no energy, however rough the solves.
    const bool is_floating =
        element.held.empty() && largest_magnitude(solver.times(Vector(element.n_dofs, 1.))) <=
                                    1e-9 * largest_magnitude(solver.separable->diagonal());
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

private:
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

  Vector preconditioned(const Vector &load) const
  {
    Vector values = unconstrained(load);
    add_by_blas(-1, product(lifts, measured(values)), values);
    return values;
  }

  Vector solution(const Vector &load, const double accuracy) const
  {
    Vector first = preconditioned(load);
    if (solver.separable->is_exact() || accuracy >= 1)
      return first;
    return solve_near_identity([&](const Vector &dofs) { return preconditioned(times(dofs)); },
                               first, accuracy, most_neumann_iterations)
        .value_or(first);
  }

  const CubeSolver &solver;
  const TensorElement &element;
  FastInverse inverse;
  Vector skew;
  std::vector<Average> constraints;
  int n_averages;
  /// For each constraint, the function of least energy for which it is 1, and the others 0.
  Matrix lifts;
};

ConstrainedPart constrained_cube(const Linearisation &system, const std::size_t cube,
                                 const std::vector<Average> &averages)
{
  const CubeSolver &solver = system.solver(cube);
  const Vector skew = skew_terms(system, cube);
  if (solver.is_factorised() || averages.empty())
  {
    Matrix local = averages.empty() ? Matrix() : solver.schur_complement();
    for (int k = 0; k < local.n_rows(); ++k)
      local(k, k) += skew[k];
    return constrained(local, averages);
  }
  const auto neumann = std::make_shared<const FastNeumann>(solver, averages, skew);
  static const double nacc = getenv("NACC") ? atof(getenv("NACC")) : 0,
                      bacc = getenv("BACC") ? atof(getenv("BACC")) : 1e-2; // TUNE
  ConstrainedPart part{[neumann, &system](const Vector &load)
                       { return neumann->solve(load, nacc > 0 ? nacc : system.accuracy); },
                       {},
                       {},
                       {}};
  neumann->fill_coarse_space(bacc, part);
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
