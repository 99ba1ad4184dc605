// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/preconditioner.h>

#include <numeric>

namespace PDDSparse::internal::one_pass
{
namespace
{
/// The polynomials that a higher degree adds have no rows, and get this share of Jacobi's step. It
/// was fitted to the iterations of the problems in the tests.
constexpr double share_for_new_degrees = 0.3;

std::optional<Vector> defect_of_free_level(const KnotSet &knots)
{
  return knots.traits().has_free_level
             ? std::optional(knots.system().apply(Vector(knots.n_owned(), 1.)))
             : std::nullopt;
}

std::optional<GalerkinSolve> galerkin_solve_of(const KnotSet &knots)
{
  return knots.traits().has_galerkin_solve ? std::optional(knots.galerkin_solve()) : std::nullopt;
}

double sum_of(const Vector &values)
{
  return std::accumulate(values.begin(), values.end(), 0.);
}
} // namespace

PathPreconditioner::PathPreconditioner(std::shared_ptr<const KnotSet> given, Rows rows,
                                       const Inverse inverse)
  : knots(std::move(given)),
    green(std::make_shared<const GreenFunction>(knots, std::move(rows), inverse)),
    short_waves(knots->short_waves()),
    sheets(inverse == Inverse::factors ? DefectSplit() : knots->sheets()),
    defect_of_level(defect_of_free_level(*knots)), galerkin_solve(galerkin_solve_of(*knots))
{
}

PathPreconditioner::PathPreconditioner(std::shared_ptr<const KnotSet> given,
                                       std::shared_ptr<const GreenFunction> green,
                                       RaisedDegree interpolation)
  : knots(std::move(given)), green(std::move(green)), interpolation(std::move(interpolation)),
    short_waves(knots->short_waves()), sheets(knots->sheets()),
    defect_of_level(defect_of_free_level(*knots)), galerkin_solve(galerkin_solve_of(*knots))
{
}

std::optional<PathPreconditioner>
PathPreconditioner::at_higher_degree(const std::shared_ptr<const KnotSet> &finer) const
{
  std::optional<RaisedDegree> rows = green->knots().raised_to(*finer);
  if (finer->system().team().any(!rows))
    return std::nullopt;
  return PathPreconditioner(finer, green, std::move(*rows));
}

Vector PathPreconditioner::error_of(const Vector &defect, const bool is_multilevel) const
{
  if (galerkin_solve && is_multilevel)
  {
    Vector left = defect;
    Vector error = galerkin_solve->solve_and_reduce(left);
    add(1, from_rows(left, true), error);
    return error;
  }
  Vector error = from_rows(defect, is_multilevel);
  return defect_of_level && is_multilevel ? balanced(std::move(error), sum_of(defect)) : error;
}

Vector PathPreconditioner::noisy_error_of(const Vector &defect) const
{
  if (galerkin_solve)
  {
    Vector left = defect;
    galerkin_solve->solve_and_reduce(left);
    return from_rows(left, true);
  }
  Vector error = from_rows(defect, true);
  return defect_of_level ? balanced(std::move(error), 0) : error;
}

Vector PathPreconditioner::past_sheets(Vector defect) const
{
  if (sheets)
    sheets(defect);
  return defect;
}

Vector PathPreconditioner::balanced(Vector error, const double own_sum) const
{
  const Vector sums = knots->system().team().sum(
      Vector{own_sum - dot(*defect_of_level, error), sum_of(*defect_of_level)});
  for (double &entry : error)
    entry += sums[0] / sums[1];
  return error;
}

Vector PathPreconditioner::from_rows(const Vector &defect, const bool is_multilevel) const
{
  if (!sheets)
    return without_sheets(defect, is_multilevel);
  Vector left = defect;
  Vector error = sheets(left);
  add(1, without_sheets(left, is_multilevel), error);
  return error;
}

Vector PathPreconditioner::without_sheets(const Vector &defect, const bool is_multilevel) const
{
  PDDSPARSE_ASSERT(static_cast<int>(defect.size()) == knots->n_owned());
  const Vector short_part = short_waves(defect);
  if (!interpolation)
  {
    Vector error = green->apply(defect, is_multilevel);
    // A row from a solve has its short waves already.
    for (std::size_t knot = 0; knot < error.size(); ++knot)
      error[knot] += green->n_steps()[knot] > 0 ? short_part[knot] : 0;
    return error;
  }
  const Halo &halo = green->knots().halo();
  const Vector coarser = halo.summed_to_owners(interpolation->transposed_times(defect));
  Vector error = interpolation->times(halo.with_ghosts(green->apply(coarser, is_multilevel)));
  const Vector &diagonal = knots->system().diagonal();
  for (std::size_t knot = 0; knot < error.size(); ++knot)
    error[knot] += short_part[knot] + share_for_new_degrees * defect[knot] / diagonal[knot];
  return error;
}
} // namespace PDDSparse::internal::one_pass
