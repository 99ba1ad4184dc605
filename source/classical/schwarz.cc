// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/classical/assembled_system.h>
#include <pddsparse/classical/schwarz.h>
#include <pddsparse/classical/shares.h>

namespace PDDSparse::internal
{
namespace
{
class Schwarz
{
public:
  Schwarz(const TraceSystem &system, std::vector<SchwarzBlock> given_blocks,
          std::vector<PartFunctions> given_functions, const double regularisation)
    : system(system), shares(system), blocks(std::move(given_blocks)),
      functions(std::move(given_functions))
  {
    PDDSPARSE_ASSERT(functions.size() == system.n_parts());
    std::vector<std::vector<std::uint64_t>> ids(functions.size());
    std::vector<std::vector<std::uint64_t>> coarse_ids(functions.size());
    std::vector<Matrix> matrices(functions.size());
    system.team().for_each(functions.size(),
                           [&](const std::size_t part)
                           {
                             const Matrix &values = functions[part].values;
                             ids[part] = system.ids(part);
                             coarse_ids[part] = functions[part].ids;
                             matrices[part] = product(values, system.local_product(part, values),
                                                      Transpose::first);
                             for (int k = 0; k < values.n_columns(); ++k)
                               matrices[part](k, k) *= 1 + regularisation;
                           });
    coarse.emplace(system, coarse_ids, std::move(matrices));

    for (SchwarzBlock &block : blocks)
      ids.push_back(std::move(block.ids));
    std::vector<std::uint64_t> owned(system.unknowns().n_owned());
    for (std::size_t unknown = 0; unknown < owned.size(); ++unknown)
      owned[unknown] = system.owned_id(static_cast<int>(unknown));
    both.emplace(system.owners(), ids, owned);
  }

  Vector apply(const Vector &residual) const
  {
    PDDSPARSE_ASSERT(has_size(residual, system.unknowns().n_owned()));
    const std::size_t n = system.n_parts();
    Pieces pieces = both->distributed(residual);
    system.team().on_threads(blocks.size(), [&](const std::size_t k)
                             { pieces[n + k] = blocks[k].factors->solve(pieces[n + k]); });
    const Pieces loads = system.for_each(
        shares.of({pieces.begin(), pieces.begin() + static_cast<std::ptrdiff_t>(n)}),
        [&](const std::size_t part, const Vector &load)
        { return product(functions[part].values, load, Transpose::first); });
    Pieces smooth = shares.of(system.for_each(coarse->solve(loads),
                                              [&](const std::size_t part, const Vector &values)
                                              { return product(functions[part].values, values); }));
    std::move(smooth.begin(), smooth.end(), pieces.begin());
    return both->summed(pieces);
  }

private:
  const TraceSystem &system;
  Shares shares;
  std::vector<SchwarzBlock> blocks;
  std::vector<PartFunctions> functions;
  std::optional<AssembledSystem> coarse;
  /// The unknowns of each part, and then those of each block.
  std::optional<SharedUnknowns> both;
};
} // namespace

InterfacePreconditioner make_schwarz(const TraceSystem &system, std::vector<SchwarzBlock> blocks,
                                     std::vector<PartFunctions> functions,
                                     const double regularisation)
{
  return [schwarz = std::make_shared<const Schwarz>(system, std::move(blocks), std::move(functions),
                                                    regularisation)](const Vector &residual)
  { return schwarz->apply(residual); };
}
} // namespace PDDSparse::internal
