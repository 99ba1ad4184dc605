// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/classical/assembled_system.h>
#include <pddsparse/classical/bddc.h>
#include <pddsparse/classical/shares.h>

#include <cmath>

namespace PDDSparse::internal
{
namespace
{
class Bddc
{
public:
  Bddc(const TraceSystem &system, const std::function<BddcPart(std::size_t)> &describe)
    : system(system), shares(system), parts(system.n_parts())
  {
    std::vector<std::vector<std::uint64_t>> ids(parts.size());
    std::vector<Matrix> matrices(parts.size());
    system.team().for_each(parts.size(),
                           [&](const std::size_t part)
                           {
                             BddcPart own = describe(part);
                             ids[part] = std::move(own.ids);
                             parts[part] = own.problem;
                             matrices[part] = own.problem->coarse_matrix;
                           });
    coarse.emplace(system, ids, std::move(matrices));
  }

  Vector apply(const Vector &residual) const
  {
    PDDSPARSE_ASSERT(has_size(residual, system.unknowns().n_owned()));
    const Pieces loads = shares.of(system.unknowns().distributed(residual));
    const Pieces coarse_values = coarse->solve(
        system.for_each(loads, [&](const std::size_t part, const Vector &load)
                        { return product(parts[part]->adjoint_basis, load, Transpose::first); }));
    return system.unknowns().summed(shares.of(
        system.for_each(loads,
                        [&](const std::size_t part, const Vector &load)
                        {
                          Vector values = parts[part]->inverse(load);
                          add(1, product(parts[part]->basis, coarse_values[part]), values);
                          return values;
                        })));
  }

private:
  const TraceSystem &system;
  Shares shares;
  std::vector<std::shared_ptr<const ConstrainedPart>> parts;
  std::optional<AssembledSystem> coarse;
};
} // namespace

ConstrainedPart constrained(const Matrix &local, const std::vector<Average> &averages)
{
  const int n = local.n_rows();
  const auto n_coarse = static_cast<int>(averages.size());
  Matrix saddle(n + n_coarse, n + n_coarse);
  Matrix identity = saddle;
  for (int j = 0; j < n; ++j)
  {
    std::copy_n(local.column_data(j), n, saddle.column_data(j));
    identity(j, j) = 1;
  }
  for (int row = n; row < n + n_coarse; ++row)
  {
    const auto &[unknowns, weights] = averages[row - n];
    double stiffness = 0;
    for (const int k : unknowns)
      stiffness += std::abs(local(k, k)) / static_cast<double>(unknowns.size());
    for (std::size_t k = 0; k < unknowns.size(); ++k)
      saddle(row, unknowns[k]) = saddle(unknowns[k], row) = stiffness * weights[k];
    identity(row, row) = stiffness;
  }
  const Factorisation factors(saddle);
  const Matrix solutions = factors.solve(identity);
  ConstrainedPart result{
      [inverse = solutions.block(0, 0, n, n)](const Vector &load)
      { return product(inverse, load); },
      solutions.block(0, n, n, n_coarse),
      factors.solve(identity.block(0, n, n + n_coarse, n_coarse), true).block(0, 0, n, n_coarse),
      {}};
  result.coarse_matrix =
      product(result.adjoint_basis, product(local, result.basis), Transpose::first);
  return result;
}

InterfacePreconditioner make_bddc(const TraceSystem &system,
                                  const std::function<BddcPart(std::size_t)> &describe)
{
  return [bddc = std::make_shared<const Bddc>(system, describe)](const Vector &residual)
  { return bddc->apply(residual); };
}
} // namespace PDDSparse::internal
