// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/classical/assembled_system.h>
#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/classical/shares.h>

namespace PDDSparse::internal
{
namespace
{
/// The id of each local unknown, and whether a square of another rank has it too.
std::pair<std::vector<std::uint64_t>, std::vector<bool>>
describe_unknowns(const Discretisation &discretisation)
{
  const SharedUnknowns &unknowns = discretisation.unknowns();
  std::vector<std::uint64_t> ids(unknowns.n_local());
  for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
    for (std::size_t k = 0; k < discretisation.nodes(square).size(); ++k)
      ids[unknowns.indices(square)[k]] = discretisation.node(square, k).id;
  const Vector n_ranks =
      unknowns.halo().with_ghosts(unknowns.halo().summed_to_owners(Vector(ids.size(), 1.)));
  std::vector<bool> is_shared;
  for (const double count : n_ranks)
    is_shared.push_back(count > 1);
  return {ids, is_shared};
}

/// Each rank goes on dissecting its own squares, and what is left between the ranks is solved last.
InterfacePreconditioner make_direct(const Discretisation &discretisation,
                                    const std::vector<std::uint64_t> &ids,
                                    const std::vector<bool> &is_shared)
{
  const SharedUnknowns &unknowns = discretisation.unknowns();
  std::vector<DenseBlock> blocks;
  for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
    blocks.push_back({unknowns.indices(square), discretisation.local_matrix(square)});
  std::shared_ptr<Elimination> factors;
  discretisation.team().for_each(1,
                                 [&](std::size_t) {
                                   factors = std::make_shared<Elimination>(
                                       std::move(blocks), is_shared, &discretisation.team());
                                 });

  DenseBlock remainder = factors->take_remainder();
  std::vector<std::uint64_t> shared_ids;
  for (const int unknown : remainder.unknowns)
    shared_ids.push_back(ids[unknown]);
  const auto between_ranks = std::make_shared<const AssembledSystem>(
      discretisation, std::vector<std::vector<std::uint64_t>>{shared_ids},
      std::vector<Matrix>{std::move(remainder.matrix)}, HUGE_VAL);
  return [factors, between_ranks, shared = remainder.unknowns,
          n_local = unknowns.n_local()](const Vector &load)
  {
    Vector values = load;
    values.resize(n_local, 0.);
    factors->condense(values);
    const Vector on_shared = between_ranks->solve({gathered(values, shared)})[0];
    for (std::size_t k = 0; k < shared.size(); ++k)
      values[shared[k]] = on_shared[k];
    factors->extend(values);
    values.resize(load.size());
    return values;
  };
}

InterfacePreconditioner make_multigrid(const Discretisation &discretisation,
                                       const std::vector<std::uint64_t> &ids)
{
  std::vector<std::vector<std::uint64_t>> ids_by_square(discretisation.n_squares());
  std::vector<Matrix> matrices;
  for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
  {
    for (const int unknown : discretisation.unknowns().indices(square))
      ids_by_square[square].push_back(ids[unknown]);
    matrices.push_back(discretisation.local_matrix(square));
  }
  return [&discretisation, shares = Shares(discretisation),
          system = std::make_shared<const AssembledSystem>(
              discretisation, ids_by_square, std::move(matrices), 0)](const Vector &residual)
  {
    return discretisation.unknowns().summed(
        shares.of(system->solve(shares.of(discretisation.unknowns().distributed(residual)))));
  };
}
} // namespace

InterfacePreconditioner make_global(const Discretisation &discretisation, const double most_direct)
{
  PDDSPARSE_ASSERT(most_direct >= 0);
  // What lies between the ranks is factorised on one of them.
  constexpr double most_between_ranks = 4000;
  const auto [ids, is_shared] = describe_unknowns(discretisation);
  const int n_owned = discretisation.unknowns().n_owned();
  const Vector sizes = discretisation.team().sum(Vector{
      static_cast<double>(n_owned),
      static_cast<double>(std::count(is_shared.begin(), is_shared.begin() + n_owned, true))});
  return sizes[0] <= most_direct && sizes[1] <= most_between_ranks
             ? make_direct(discretisation, ids, is_shared)
             : make_multigrid(discretisation, ids);
}
} // namespace PDDSparse::internal
