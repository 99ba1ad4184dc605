// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/classical/schwarz.h>
#include <pddsparse/discretisation/stretch_functions.h>
#include <pddsparse/subdomain/joined_squares.h>

#include <algorithm>

namespace PDDSparse::internal
{
namespace
{
/// One for each corner of the square that is inside the domain.
PartFunctions hat_functions(const Discretisation &discretisation, const std::size_t square)
{
  const Partition &partition = discretisation.partition();
  std::vector<Square> corners = Patch{partition.squares()[square], {2, 2}}.squares();
  corners.erase(std::remove_if(corners.begin(), corners.end(),
                               [&](const Square &corner) { return !partition.is_inside(corner); }),
                corners.end());
  PartFunctions hats{{},
                     Matrix(static_cast<int>(discretisation.nodes(square).size()),
                            static_cast<int>(corners.size()))};
  for (int j = 0; j < hats.values.n_columns(); ++j)
  {
    hats.ids.push_back(GridId::of_crossing(partition.grid(), corners[j]));
    for (int k = 0; k < hats.values.n_rows(); ++k)
    {
      const Point &at = discretisation.node(square, k).at;
      hats.values(k, j) =
          (1 - std::abs(at[0] - corners[j][0])) * (1 - std::abs(at[1] - corners[j][1]));
    }
  }
  return hats;
}
} // namespace

InterfacePreconditioner make_schwarz(const Discretisation &discretisation)
{
  const std::shared_ptr<const Subdomains> subdomains =
      discretisation.subdomains().with_neighbours();
  std::vector<SchwarzBlock> blocks(discretisation.n_squares());
  std::vector<PartFunctions> functions(blocks.size());
  SharedCache<JoinedSquares::Signature, std::shared_ptr<const Factorisation>> shared;
  discretisation.team().for_each(
      blocks.size(),
      [&](const std::size_t square)
      {
        const Square &crossing = subdomains->partition().squares()[square];
        const JoinedSquares joined(*subdomains, {{crossing[0] - 1, crossing[1] - 1}, {2, 2}});
        for (const TraceNode *node : joined.unknowns())
          blocks[square].ids.push_back(node->id);
        blocks[square].factors =
            shared.get(joined.signature(),
                       [&] { return std::make_shared<const Factorisation>(joined.matrix()); });
        // Among zones the hats would tie good conductors to poor ones.
        functions[square] = discretisation.equation().domain().has_zones()
                                ? stretch_functions(discretisation, square)
                                : hat_functions(discretisation, square);
      });
  return make_schwarz(discretisation, std::move(blocks), std::move(functions));
}
} // namespace PDDSparse::internal
