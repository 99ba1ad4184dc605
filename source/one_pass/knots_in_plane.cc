// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/stretch_functions.h>
#include <pddsparse/one_pass/knots.h>
#include <pddsparse/one_pass/one_pass.h>
#include <pddsparse/one_pass/patches.h>
#include <pddsparse/one_pass/raised_degree.h>
#include <pddsparse/one_pass/short_waves.h>
#include <pddsparse/one_pass/solved_rows.h>

namespace PDDSparse::internal::one_pass
{
KnotSet::Traits Knots::traits() const
{
  constexpr double most_factorised = 1e5;
  const Equation &equation = unknowns->equation();
  const bool has_zones = equation.domain().has_zones();
  return {equation.is_divergence_form(),
          has_zones,
          has_zones,
          unknowns->is_symmetric() && !(equation.fixed_length() > 0) && !has_zones,
          automatic_paths(equation, unknowns->mesh()),
          most_factorised};
}

std::vector<std::vector<int>> Knots::colours() const
{
  // The crossings, and the edges along each axis.
  std::vector<std::vector<int>> groups(3);
  for (int knot = 0; knot < n_owned(); ++knot)
    groups[GridId::axis(id(knot)) + 1].push_back(knot);
  return groups;
}

std::vector<KnotRange> Knots::patches(const std::size_t square) const
{
  std::vector<KnotRange> result;
  for (const Patch &patch : patches_of(square))
    result.push_back({patch.first_knot, patch.first_knot + patch.n_knots});
  return result;
}

bool Knots::is_near_boundary(const KnotRange &patch) const
{
  return unknowns->equation().domain().is_near_boundary(patch_of(patch).box(grid()));
}

std::string Knots::place_of(const KnotRange &patch) const
{
  return point_text(patch_of(patch).box(grid()).centre());
}

PatchWriter Knots::patch_writer() const
{
  return [own = std::make_shared<const Patches>(*this)](const std::size_t square,
                                                        const PatchChoice &chosen, PatchCall &to)
  { own->add(square, chosen, to); };
}

void Knots::solve_patches(const std::vector<KnotRange> &patches, Rows &rows) const
{
  std::vector<Patch> whole(patches.size());
  std::transform(patches.begin(), patches.end(), whole.begin(),
                 [&](const KnotRange &knots) { return patch_of(knots); });
  solve_rows(*this, whole, rows);
}

GalerkinSolve Knots::galerkin_solve() const
{
  return stretch_solve(*unknowns);
}

KnotMap Knots::short_waves() const
{
  return [own = std::make_shared<const ShortWaves>(*this)](const Vector &defect)
  { return own->solve(defect); };
}

std::shared_ptr<const KnotSet> Knots::of(const TraceSystem &other) const
{
  return std::make_shared<const Knots>(dynamic_cast<const Discretisation &>(other));
}

std::optional<RaisedDegree> Knots::raised_to(const KnotSet &finer) const
{
  std::optional<PackedRows> found =
      interpolation_to_higher_degree(*this, dynamic_cast<const Knots &>(finer));
  if (!found)
    return std::nullopt;
  const auto rows = std::make_shared<const PackedRows>(std::move(*found));
  return RaisedDegree{
      [rows, team = &unknowns->team()](const Vector &values) { return rows->times(*team, values); },
      [rows, n = size()](const Vector &defect) { return rows->transposed_times(defect, n); }};
}
} // namespace PDDSparse::internal::one_pass
