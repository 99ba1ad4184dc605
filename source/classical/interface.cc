// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/classical/interface.h>

namespace PDDSparse::internal
{
Interface::Interface(std::shared_ptr<const Subdomains> subdomains, const Stack &stack)
  : squares(std::move(subdomains)), algebra(&stack), free_nodes(squares->partition().n_owned()),
    stiffness_shares(free_nodes.size())
{
  std::vector<std::vector<std::uint64_t>> ids(n_squares());
  for (std::size_t square = 0; square < n_squares(); ++square)
  {
    const std::vector<TraceNode> &trace = squares->trace(square);
    for (int k = 0; k < static_cast<int>(trace.size()); ++k)
      if (!trace[k].known)
      {
        free_nodes[square].push_back(k);
        ids[square].push_back(trace[k].id);
        stiffness_shares[square].push_back(std::abs((*squares)[square].schur_complement()(k, k)));
      }
  }
  shared.emplace(squares->partition(), ids);
  assembled_diagonal = shared->summed(stiffness_shares);
  const Pieces totals = shared->distributed(assembled_diagonal);
  for (std::size_t square = 0; square < n_squares(); ++square)
    for (std::size_t k = 0; k < totals[square].size(); ++k)
      stiffness_shares[square][k] /= totals[square][k];
}

Vector Interface::whole_trace(const std::size_t square, const Vector &piece,
                              const bool with_boundary_values) const
{
  Vector values;
  for (const TraceNode &node : squares->trace(square))
    values.push_back(with_boundary_values ? node.known.value_or(0) : 0);
  add_at(1, piece, nodes(square), values);
  return values;
}

Pieces Interface::for_each(Pieces pieces,
                           const std::function<Vector(std::size_t, const Vector &)> &work) const
{
  team().on_threads(pieces.size(), [&](const std::size_t square)
                    { pieces[square] = work(square, pieces[square]); });
  return pieces;
}

Pieces Interface::shared_out(Pieces pieces) const
{
  for (std::size_t square = 0; square < pieces.size(); ++square)
    for (std::size_t k = 0; k < pieces[square].size(); ++k)
      pieces[square][k] *= stiffness_shares[square][k];
  return pieces;
}

Vector Interface::apply(const Vector &values) const
{
  return shared->summed(for_each(shared->distributed(values),
                                 [&](const std::size_t square, const Vector &piece)
                                 {
                                   return gathered(product((*squares)[square].schur_complement(),
                                                           whole_trace(square, piece, false)),
                                                   nodes(square));
                                 }));
}

Vector Interface::right_hand_side() const
{
  return shared->summed(
      for_each(Pieces(n_squares()),
               [&](const std::size_t square, const Vector &)
               {
                 Vector load = (*squares)[square].condensed_load();
                 add(-1,
                     product((*squares)[square].schur_complement(),
                             whole_trace(square, Vector(nodes(square).size(), 0.), true)),
                     load);
                 return gathered(load, nodes(square));
               }));
}

Solution Interface::solution(const Vector &values) const
{
  // The neighbours' squares serve only the preconditioner.
  const Pieces pieces = shared->distributed(values);
  return {squares,
          [&](const std::size_t square) { return whole_trace(square, pieces[square], true); },
          n_squares()};
}
} // namespace PDDSparse::internal
