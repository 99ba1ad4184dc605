// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/one_pass/coarse_space.h>
#include <pddsparse/one_pass/preconditioner.h>

namespace PDDSparse::internal::one_pass
{
Preconditioner::Preconditioner(const Knots &knots, Rows rows)
  : knots(&knots), w(std::exchange(rows.of_w, {})), steps(std::move(rows.n_steps)),
    short_waves(knots)
{
  const Discretisation &discretisation = knots.discretisation();
  CoarseSpace coarse(knots);
  PackedRows g(std::exchange(rows.of_g, {}));
  cycle.emplace(discretisation.team(), knots.halo(), std::move(g), std::move(coarse.prolongation),
                coarse.ids.size(), visits_to_knots(),
                [&](std::vector<SparseRow> coarse_rows)
                {
                  return make_coarse_solve(discretisation.stack(), discretisation.partition(),
                                           coarse.ids, std::move(coarse_rows));
                });
}

Vector Preconditioner::visits_to_knots() const
{
  // The columns of S = W^-1 G sum to zero, so this is about W^-T 1. A load that is even along the
  // lines stands in for its columns.
  const Discretisation &discretisation = knots->discretisation();
  Vector lengths(knots->size());
  for (int knot = 0; knot < knots->size(); ++knot)
    lengths[knot] = (*knots)[knot].length;
  Vector visits = w.times(discretisation.team(), lengths);
  for (int knot = 0; knot < knots->n_owned(); ++knot)
  {
    visits[knot] = lengths[knot] / std::max(visits[knot], TUNE("floor", 1.) * lengths[knot] /
                                                              discretisation.diagonal()[knot]);
    if (!discretisation.equation().is_divergence_form())
      visits[knot] /= (*knots)[knot].conductivity;
  }
  return visits;
}

Vector Preconditioner::error_of(const Vector &defect, const bool is_multilevel) const
{
  Vector error = w.times(knots->discretisation().team(), knots->halo().with_ghosts(defect));
  const Vector short_part = short_waves.solve(defect);
  if (TUNE("inside", 0))
    for (std::size_t knot = 0; knot < error.size(); ++knot)
      error[knot] += steps[knot] > 0 ? short_part[knot] : 0;
  if (is_multilevel)
    error = cycle->solve(error);
  if (!TUNE("inside", 0))
    for (std::size_t knot = 0; knot < error.size(); ++knot)
      error[knot] += steps[knot] > 0 ? short_part[knot] : 0;
  return error;
}
} // namespace PDDSparse::internal::one_pass
