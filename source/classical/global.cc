// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/classical/assembled_system.h>
#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/classical/shares.h>

namespace PDDSparse::internal
{
namespace
{
/// The id of each local unknown, and whether a part of another rank has it too.
std::pair<std::vector<std::uint64_t>, std::vector<bool>>
describe_unknowns(const TraceSystem &system)
{
  const SharedUnknowns &unknowns = system.unknowns();
  std::vector<std::uint64_t> ids(unknowns.n_local());
  for (std::size_t part = 0; part < system.n_parts(); ++part)
  {
    const std::vector<std::uint64_t> own = system.ids(part);
    for (std::size_t k = 0; k < own.size(); ++k)
      ids[unknowns.indices(part)[k]] = own[k];
  }
  const Vector n_ranks =
      unknowns.halo().with_ghosts(unknowns.halo().summed_to_owners(Vector(ids.size(), 1.)));
  std::vector<bool> is_shared;
  for (const double count : n_ranks)
    is_shared.push_back(count > 1);
  return {ids, is_shared};
}

/// Each rank goes on dissecting its own parts, and what is left between the ranks is solved last.
InterfacePreconditioner make_direct(const TraceSystem &system,
                                    const std::vector<std::uint64_t> &ids,
                                    const std::vector<bool> &is_shared)
{
  const SharedUnknowns &unknowns = system.unknowns();
  std::vector<DenseBlock> blocks(system.n_parts());
  system.team().for_each(blocks.size(),
                         [&](const std::size_t part) {
                           blocks[part] = {unknowns.indices(part), system.local_matrix(part)};
                         });
  std::shared_ptr<Elimination> factors;
  system.team().for_each(
      1, [&](std::size_t)
      { factors = std::make_shared<Elimination>(std::move(blocks), is_shared, &system.team()); });

  DenseBlock remainder = factors->take_remainder();
  std::vector<std::uint64_t> shared_ids;
  for (const int unknown : remainder.unknowns)
    shared_ids.push_back(ids[unknown]);
  const auto between_ranks = std::make_shared<const AssembledSystem>(
      system, std::vector<std::vector<std::uint64_t>>{shared_ids},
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

InterfacePreconditioner make_multigrid(const TraceSystem &system,
                                       const std::vector<std::uint64_t> &ids)
{
  std::vector<std::vector<std::uint64_t>> ids_by_part(system.n_parts());
  std::vector<Matrix> matrices;
  for (std::size_t part = 0; part < system.n_parts(); ++part)
  {
    for (const int unknown : system.unknowns().indices(part))
      ids_by_part[part].push_back(ids[unknown]);
    matrices.push_back(system.local_matrix(part));
  }
  return [&system, shares = Shares(system),
          assembled = std::make_shared<const AssembledSystem>(
              system, ids_by_part, std::move(matrices), 0)](const Vector &residual)
  {
    return system.unknowns().summed(
        shares.of(assembled->solve(shares.of(system.unknowns().distributed(residual)))));
  };
}
} // namespace

InterfacePreconditioner make_global(const TraceSystem &system, const double most_direct)
{
  PDDSPARSE_ASSERT(most_direct >= 0);
  // What lies between the ranks is factorised on one of them.
  constexpr double most_between_ranks = 4000;
  const auto [ids, is_shared] = describe_unknowns(system);
  const int n_owned = system.unknowns().n_owned();
  const Vector sizes = system.team().sum(Vector{
      static_cast<double>(n_owned),
      static_cast<double>(std::count(is_shared.begin(), is_shared.begin() + n_owned, true))});
  return sizes[0] <= most_direct && sizes[1] <= most_between_ranks
             ? make_direct(system, ids, is_shared)
             : make_multigrid(system, ids);
}
} // namespace PDDSparse::internal
