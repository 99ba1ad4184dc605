// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/green_function.h>

#include <utility>

namespace PDDSparse::internal::one_pass
{
namespace
{
CoarseSolve factorised(const KnotSet &knots, std::vector<SparseRow> rows)
{
  std::vector<std::uint64_t> ids(knots.size());
  for (int knot = 0; knot < knots.size(); ++knot)
    ids[knot] = knots.id(knot);
  rows.resize(ids.size());
  return [solve = solve_on_every_rank(knots.system().stack(), knots.system().team(), ids, rows),
          n_local = ids.size()](Vector load)
  {
    const std::size_t n_owned = load.size();
    load.resize(n_local, 0.);
    Vector values = solve(load);
    values.resize(n_owned);
    return values;
  };
}
} // namespace

GreenFunction::GreenFunction(std::shared_ptr<const KnotSet> given, Rows rows, const Inverse inverse)
  : points(std::move(given)), w(std::exchange(rows.of_w, {})), steps(std::move(rows.n_steps))
{
  PDDSPARSE_ASSERT(has_size(rows.of_g, knots().n_owned()));
  const TraceSystem &system = knots().system();
  if (inverse == Inverse::factors)
    direct_solve = factorised(knots(), rows.of_g);
  PackedRows g(std::exchange(rows.of_g, {}));
  CoarseSpace coarse;
  GCycle::CoarseSolveMaker make_solve;
  const auto traits = knots().traits();
  n_sweeps = traits.n_sweeps;
  if (!traits.has_galerkin_solve)
  {
    coarse = knots().coarse_space();
    make_solve = [&](std::vector<SparseRow> coarse_rows)
    {
      return make_coarse_solve(system.stack(), system.owners(), coarse.ids, std::move(coarse_rows),
                               coarse.most_direct);
    };
  }
  cycle.emplace(system.team(), knots().halo(), std::move(g), std::move(coarse.prolongation),
                coarse.ids.size(), visits_to_knots(), knots().colours(), make_solve);
}

Vector GreenFunction::visits_to_knots() const
{
  // The columns of S = W^-1 G sum to zero, so this is about W^-T 1. A load that is even over the
  // knots stands in for its columns.
  const TraceSystem &system = knots().system();
  Vector lengths(knots().size());
  for (int knot = 0; knot < knots().size(); ++knot)
    lengths[knot] = knots().extent(knot);
  const bool is_divergence_form = knots().traits().is_divergence_form;
  Vector visits = w.times(system.team(), lengths);
  for (int knot = 0; knot < knots().n_owned(); ++knot)
  {
    visits[knot] = lengths[knot] / std::max(visits[knot], lengths[knot] / system.diagonal()[knot]);
    if (!is_divergence_form)
      visits[knot] /= knots().conductivity(knot);
  }
  return visits;
}

Vector GreenFunction::apply(const Vector &defect, const bool is_multilevel) const
{
  PDDSPARSE_ASSERT(has_size(defect, knots().n_owned()));
  Vector within_patches = w.times(knots().system().team(), knots().halo().with_ghosts(defect));
  if (!is_multilevel)
    return within_patches;
  return direct_solve ? direct_solve(within_patches) : cycle->solve(within_patches, n_sweeps);
}
} // namespace PDDSparse::internal::one_pass
