// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/space/linearisation.h>

namespace PDDSparse::internal::space
{
namespace
{
/// Far below the contrast of any materials that rounding allows.
constexpr double regularisation_of_cut_hats = 1e-12;

bool is_uniform(const Model &model, const Element &element)
{
  const auto has_uniform_terms = [&](const Piece &piece)
  {
    return piece.kind != Piece::flux_wall ||
           (model.walls(piece.id).transfer.is_uniform && !model.walls(piece.id).flux_has_u());
  };
  return !model.is_curved() && model.media[element.pieces[0].material].has_uniform_operator() &&
         std::all_of(element.pieces.begin(), element.pieces.end(), has_uniform_terms);
}
} // namespace

bool needs_matrices(const Settings &settings)
{
  const Settings::Method &method = settings.method;
  return method.solver == Settings::Solver::global ||
         (method.solver == Settings::Solver::schur &&
          settings.linear_solver.preconditioner == Settings::Preconditioner::multilevel) ||
         (method.solver == Settings::Solver::pddsparse &&
          method.rows == Settings::Rows::deterministic);
}

Linearisation::Linearisation(const Settings &settings, std::shared_ptr<const Space> given,
                             const Stage &stage, const Field &u)
  : time(stage.time), rate(stage.rate), shared_space(std::move(given)),
    algebra(&stack_of(settings)), solvers(space().n_cubes()), last_products(solvers.size()),
    symmetric(stage.model.is_self_adjoint() && !stage.model.is_nonlinear())
{
  PDDSPARSE_ASSERT(&stage.space == &space());
  SharedCache<std::vector<std::uint64_t>, std::shared_ptr<const CubeSolver>> shared;
  team().progress().note(Progress::subdomains, 0);
  stage.for_each_cube(
      [&](const std::size_t cube, const WeakForm &form)
      {
        const auto make = [&]
        {
          return std::make_shared<const CubeSolver>(
              space().shared_element(cube), form.linearised(u.on(cube)), needs_matrices(settings));
        };
        solvers[cube] =
            is_uniform(stage.model, space()[cube])
                ? shared.get(static_cast<const TensorElement &>(space()[cube]).signature(), make)
                : make();
        team().progress().note(Progress::subdomains, 1 / static_cast<double>(solvers.size()));
      });
  SharedCache<const CubeSolver *, Vector> diagonals;
  assembled_diagonal = unknowns().summed(for_each(
      Pieces(n_parts()), [&](const std::size_t cube, const Vector &)
      { return diagonals.get(solvers[cube].get(), [&] { return solvers[cube]->diagonal(); }); }));
  has_iterations =
      team().any(std::any_of(solvers.begin(), solvers.end(), std::mem_fn(&CubeSolver::iterates)));
}

Vector Linearisation::apply(const Vector &values) const
{
  return unknowns().summed(for_each(unknowns().distributed(values),
                                    [&](const std::size_t cube, const Vector &trace)
                                    {
                                      if (largest_magnitude(trace) == 0)
                                        return trace;
                                      CubeSolver::AtKnots image =
                                          solvers[cube]->schur_times(trace, accuracy);
                                      if (!image.dofs.empty())
                                        last_products[cube] = {trace, std::move(image.dofs)};
                                      return std::move(image.values);
                                    }));
}

Matrix Linearisation::local_product(const std::size_t cube, const Matrix &columns) const
{
  Matrix result(columns.n_rows(), columns.n_columns());
  for (int j = 0; j < columns.n_columns(); ++j)
    result.set_column(j, solvers[cube]->schur_times(columns.column(j), accuracy).values);
  return result;
}

Linearisation::CondensedLoad Linearisation::condensed(const std::vector<Vector> &loads) const
{
  std::vector<Vector> in_cubes(n_parts());
  const auto condense = [&](const std::size_t cube, const Vector &)
  {
    CubeSolver::AtKnots load = solvers[cube]->condensed(loads[cube], accuracy);
    in_cubes[cube] = std::move(load.dofs);
    return std::move(load.values);
  };
  Vector at_knots = unknowns().summed(for_each(Pieces(n_parts()), condense));
  return {std::move(at_knots), std::move(in_cubes)};
}

std::vector<Vector> Linearisation::extended(const std::vector<Vector> &loads,
                                            std::vector<Vector> in_cubes, const Vector &trace) const
{
  PDDSPARSE_ASSERT(loads.size() == n_parts() && in_cubes.size() == n_parts());
  const auto extend = [&](const std::size_t cube, const Vector &own)
  {
    const LastProduct last = std::exchange(last_products[cube], {});
    if (last.dofs.empty() || in_cubes[cube].empty() || last.trace != own)
      return solvers[cube]->solve(loads[cube], own, accuracy);
    add_by_blas(1, last.dofs, in_cubes[cube]);
    return std::move(in_cubes[cube]);
  };
  return for_each(unknowns().distributed(trace), extend);
}

PartFunctions Linearisation::hats(const std::size_t cube) const
{
  const Element &element = space()[cube];
  const auto n_knots = static_cast<int>(element.knot_dofs.size());
  std::map<std::uint64_t, Vector> columns;
  int first = 0;
  for (const NodeGroup &group : element.knots)
  {
    const std::vector<Point3> points = element.nodes_of(group).points;
    for (const Index3 &vertex : group.entity.vertices())
      if (std::none_of(element.held.begin(), element.held.end(),
                       [&](const NodeGroup &held)
                       { return held.entity.axes == 0 && held.entity.vertex == vertex; }))
      {
        Vector &column = columns.try_emplace(grid().id_of({vertex, 0}, group.material), n_knots, 0.)
                             .first->second;
        std::transform(points.begin(), points.end(), column.begin() + first,
                       [&](const Point3 &point)
                       { return grid().hat(vertex, group.entity, point); });
      }
    first += static_cast<int>(points.size());
  }
  PartFunctions result{{}, Matrix(n_knots, static_cast<int>(columns.size()))};
  for (const auto &[id, column] : columns)
  {
    result.values.set_column(static_cast<int>(result.ids.size()), column);
    result.ids.push_back(id);
  }
  return result;
}

double Linearisation::regularisation_of_hats() const
{
  return is_continuous() ? 0 : regularisation_of_cut_hats;
}
} // namespace PDDSparse::internal::space
