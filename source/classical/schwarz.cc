// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/shared_cache.h>
#include <pddsparse/classical/assembled_system.h>
#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/classical/shares.h>
#include <pddsparse/discretisation/stretch_functions.h>
#include <pddsparse/subdomain/joined_squares.h>

namespace PDDSparse::internal
{
namespace
{
class Schwarz
{
public:
  explicit Schwarz(const Discretisation &discretisation)
    : discretisation(discretisation), shares(discretisation), factors(discretisation.n_squares()),
      hats(discretisation.n_squares())
  {
    const std::shared_ptr<const Subdomains> with_neighbours =
        discretisation.subdomains().with_neighbours();
    const Subdomains &subdomains = *with_neighbours;
    std::vector<std::vector<std::uint64_t>> block_ids(discretisation.n_squares());
    std::vector<std::vector<std::uint64_t>> coarse_ids(discretisation.n_squares());
    std::vector<Matrix> coarse_matrices(discretisation.n_squares());
    SharedCache<JoinedSquares::Signature, std::shared_ptr<const Factorisation>> shared;
    discretisation.team().for_each(
        discretisation.n_squares(),
        [&](const std::size_t square)
        {
          const Square &crossing = subdomains.partition().squares()[square];
          const JoinedSquares joined(subdomains, {{crossing[0] - 1, crossing[1] - 1}, {2, 2}});
          for (const TraceNode *node : joined.unknowns())
            block_ids[square].push_back(node->id);
          factors[square] =
              shared.get(joined.signature(),
                         [&] { return std::make_shared<const Factorisation>(joined.matrix()); });
          hats[square] = hat_functions(square, coarse_ids[square]);
          coarse_matrices[square] =
              product(hats[square], product(discretisation.local_matrix(square), hats[square]),
                      Transpose::first);
        });
    coarse.emplace(discretisation, coarse_ids, std::move(coarse_matrices));

    std::vector<std::vector<std::uint64_t>> ids(discretisation.n_squares());
    for (std::size_t square = 0; square < discretisation.n_squares(); ++square)
      for (std::size_t k = 0; k < discretisation.nodes(square).size(); ++k)
        ids[square].push_back(discretisation.node(square, k).id);
    ids.insert(ids.end(), block_ids.begin(), block_ids.end());
    std::vector<std::uint64_t> owned(discretisation.unknowns().n_owned());
    for (std::size_t unknown = 0; unknown < owned.size(); ++unknown)
      owned[unknown] = discretisation.owned_node(static_cast<int>(unknown)).id;
    both.emplace(subdomains.partition(), ids, owned);
  }

  Vector apply(const Vector &residual) const
  {
    PDDSPARSE_ASSERT(has_size(residual, discretisation.unknowns().n_owned()));
    const std::size_t n = discretisation.n_squares();
    Pieces pieces = both->distributed(residual);
    Pieces own = shares.of({pieces.begin(), pieces.begin() + static_cast<std::ptrdiff_t>(n)});
    discretisation.team().on_threads(n,
                                     [&](const std::size_t square)
                                     {
                                       pieces[n + square] =
                                           factors[square]->solve(pieces[n + square]);
                                       own[square] =
                                           product(hats[square], own[square], Transpose::first);
                                     });
    own = shares.of(discretisation.for_each(coarse->solve(own),
                                            [&](const std::size_t square, const Vector &values)
                                            { return product(hats[square], values); }));
    std::move(own.begin(), own.end(), pieces.begin());
    return both->summed(pieces);
  }

private:
  /// A column for each corner of the square that is inside the domain. Among zones those would tie
  /// good conductors to poor ones.
  Matrix hat_functions(const std::size_t square, std::vector<std::uint64_t> &ids) const
  {
    if (discretisation.equation().domain().has_zones())
    {
      StretchFunctions functions(discretisation, square);
      ids = std::move(functions.ids);
      return std::move(functions.values);
    }
    const Partition &partition = discretisation.subdomains().partition();
    std::vector<Square> corners = Patch{partition.squares()[square], {2, 2}}.squares();
    corners.erase(std::remove_if(corners.begin(), corners.end(),
                                 [&](const Square &corner)
                                 { return !partition.is_inside(corner); }),
                  corners.end());
    Matrix values(static_cast<int>(discretisation.nodes(square).size()),
                  static_cast<int>(corners.size()));
    for (int j = 0; j < values.n_columns(); ++j)
    {
      ids.push_back(GridId::of_crossing(partition.grid(), corners[j]));
      for (int k = 0; k < values.n_rows(); ++k)
      {
        const Point &at = discretisation.node(square, k).at;
        values(k, j) =
            (1 - std::abs(at[0] - corners[j][0])) * (1 - std::abs(at[1] - corners[j][1]));
      }
    }
    return values;
  }

  const Discretisation &discretisation;
  Shares shares;
  std::vector<std::shared_ptr<const Factorisation>> factors;
  std::vector<Matrix> hats;
  std::optional<AssembledSystem> coarse;
  /// The unknowns of each square, and then those of each block.
  std::optional<SharedUnknowns> both;
};
} // namespace

InterfacePreconditioner make_schwarz(const Discretisation &discretisation)
{
  return [schwarz = std::make_shared<const Schwarz>(discretisation)](const Vector &residual)
  { return schwarz->apply(residual); };
}
} // namespace PDDSparse::internal
