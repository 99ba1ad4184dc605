// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/coarse_space.h>
#include <pddsparse/one_pass/green_function.h>

#include <utility>

namespace PDDSparse::internal::one_pass
{
namespace
{
CoarseSolve factorised(const Knots &knots, std::vector<SparseRow> rows)
{
  std::vector<std::uint64_t> ids(knots.size());
  for (int knot = 0; knot < knots.size(); ++knot)
    ids[knot] = knots[knot].id;
  rows.resize(ids.size());
  return [solve = solve_on_every_rank(knots.discretisation().stack(), knots.discretisation().team(),
                                      ids, rows),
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

GreenFunction::GreenFunction(std::shared_ptr<const Knots> given, Rows rows, const Inverse inverse)
  : points(std::move(given)), w(std::exchange(rows.of_w, {})), steps(std::move(rows.n_steps))
{
  PDDSPARSE_ASSERT(has_size(rows.of_g, knots().n_owned()));
  const Discretisation &discretisation = knots().discretisation();
  if (inverse == Inverse::factors)
    direct_solve = factorised(knots(), rows.of_g);
  PackedRows g(std::exchange(rows.of_g, {}));
  CoarseSpace coarse(knots());
  // The crossings, and the edges along each axis.
  std::vector<std::vector<int>> colours(3);
  for (int knot = 0; knot < knots().n_owned(); ++knot)
    colours[GridId::axis(knots()[knot].id) + 1].push_back(knot);
  GCycle::CoarseSolveMaker make_solve = [&](std::vector<SparseRow> coarse_rows)
  {
    return make_coarse_solve(discretisation.stack(), discretisation.partition(), coarse.ids,
                             std::move(coarse_rows));
  };
  // StretchSolve takes its place.
  if (discretisation.equation().domain().has_zones())
    make_solve = nullptr;
  cycle.emplace(discretisation.team(), knots().halo(), std::move(g), std::move(coarse.prolongation),
                coarse.ids.size(), visits_to_knots(), std::move(colours), make_solve);
}

Vector GreenFunction::visits_to_knots() const
{
  // The columns of S = W^-1 G sum to zero, so this is about W^-T 1. A load that is even along the
  // lines stands in for its columns.
  const Discretisation &discretisation = knots().discretisation();
  Vector lengths(knots().size());
  for (int knot = 0; knot < knots().size(); ++knot)
    lengths[knot] = knots()[knot].length;
  Vector visits = w.times(discretisation.team(), lengths);
  for (int knot = 0; knot < knots().n_owned(); ++knot)
  {
    visits[knot] =
        lengths[knot] / std::max(visits[knot], lengths[knot] / discretisation.diagonal()[knot]);
    if (!discretisation.equation().is_divergence_form())
      visits[knot] /= knots()[knot].conductivity;
  }
  return visits;
}

Vector GreenFunction::apply(const Vector &defect, const bool is_multilevel) const
{
  PDDSPARSE_ASSERT(has_size(defect, knots().n_owned()));
  Vector within_patches =
      w.times(knots().discretisation().team(), knots().halo().with_ghosts(defect));
  if (!is_multilevel)
    return within_patches;
  return direct_solve ? direct_solve(within_patches) : cycle->solve(within_patches);
}
} // namespace PDDSparse::internal::one_pass
