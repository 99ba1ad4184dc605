// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/discretisation.h>

#include <algorithm>

namespace PDDSparse::internal
{
Discretisation::Discretisation(std::shared_ptr<const Subdomains> subdomains, const Stack &stack,
                               const trajectory::Backend &backend)
  : squares(std::move(subdomains)), algebra(&stack), free_nodes(partition().n_owned())
{
  std::vector<std::vector<std::uint64_t>> all_ids(n_squares());
  Pieces diagonals(n_squares());
  for (std::size_t square = 0; square < n_squares(); ++square)
  {
    const std::vector<TraceNode> &trace = squares->trace(square);
    for (int k = 0; k < static_cast<int>(trace.size()); ++k)
      if (!trace[k].known)
      {
        free_nodes[square].push_back(k);

        if (GridId::crossing(mesh().grid(), trace[k].id) == partition().squares()[square])
          owned_nodes.push_back(&trace[k]);
      }
    all_ids[square] = ids(square);
    diagonals[square] = stiffnesses(square);
    std::sort(owned_nodes.begin() + first_unknowns.back(), owned_nodes.end(),
              [](const TraceNode *a, const TraceNode *b) { return a->id < b->id; });
    first_unknowns.push_back(static_cast<int>(owned_nodes.size()));
  }
  std::vector<std::uint64_t> owned_ids(owned_nodes.size());
  std::transform(owned_nodes.begin(), owned_nodes.end(), owned_ids.begin(),
                 [](const TraceNode *node) { return node->id; });
  shared.emplace(owners(), all_ids, owned_ids);
  PDDSPARSE_ASSERT(shared->n_owned() == first_unknowns.back());
  assembled_diagonal = shared->summed(diagonals);
  products =
      backend.make_products(std::make_shared<const trajectory::ProductPlan>(plan_of_products()));
}

trajectory::ProductPlan Discretisation::plan_of_products() const
{
  trajectory::ProductPlan plan{shared->n_local()};
  plan.in_ranges = [threads = &team()](const std::size_t n, const auto &work)
  { threads->on_threads_in_ranges(n, work); };
  for (std::size_t square = 0; square < n_squares(); ++square)
  {
    const Matrix &matrix = (*squares)[square].schur_complement();
    const std::size_t first = plan.unknowns.size();
    PDDSPARSE_ASSERT(matrix.n_rows() == matrix.n_columns() &&
                     matrix.n_rows() == static_cast<int>(squares->trace(square).size()));
    plan.squares.push_back({matrix.values().data(), matrix.n_rows(), first});
    plan.unknowns.resize(first + matrix.n_rows(), -1);
    for (std::size_t k = 0; k < nodes(square).size(); ++k)
      plan.unknowns[first + nodes(square)[k]] = shared->indices(square)[k];
  }
  return plan;
}

std::vector<std::uint64_t> Discretisation::ids(const std::size_t square) const
{
  std::vector<std::uint64_t> result;
  for (const int k : nodes(square))
    result.push_back(squares->trace(square)[k].id);
  return result;
}

Vector Discretisation::stiffnesses(const std::size_t square) const
{
  Vector result;
  for (const int k : nodes(square))
    result.push_back(std::abs((*squares)[square].schur_complement()(k, k)));
  return result;
}

Vector Discretisation::apply(const Vector &values) const
{
  PDDSPARSE_ASSERT(static_cast<int>(values.size()) == shared->n_owned());
  return shared->halo().summed_to_owners(products->apply(shared->halo().with_ghosts(values)));
}

Vector Discretisation::whole_trace(const Subdomains &loaded, const std::size_t square,
                                   const Vector &piece) const
{
  PDDSPARSE_ASSERT(piece.size() == nodes(square).size());
  Vector values;
  values.reserve(loaded.trace(square).size());
  for (const TraceNode &node : loaded.trace(square))
    values.push_back(node.known.value_or(0));
  add_at(1, piece, nodes(square), values);
  return values;
}

Vector Discretisation::right_hand_side(const Subdomains &loaded) const
{
  PDDSPARSE_ASSERT(&loaded.mesh() == &mesh());
  return shared->summed(
      for_each(Pieces(n_squares()),
               [&](const std::size_t square, const Vector &)
               {
                 Vector load = loaded[square].condensed_load();
                 if (nodes(square).size() < load.size())
                   add(-1,
                       product(loaded[square].schur_complement(),
                               whole_trace(loaded, square, Vector(nodes(square).size(), 0.))),
                       load);
                 return gathered(load, nodes(square));
               }));
}

Solution Discretisation::solution(std::shared_ptr<const Subdomains> loaded,
                                  const Vector &values) const
{
  PDDSPARSE_ASSERT(&loaded->mesh() == &mesh());
  const Vector local = shared->halo().with_ghosts(values);
  const Subdomains &with_load = *loaded;
  return {std::move(loaded),
          [&](const std::size_t square)
          { return whole_trace(with_load, square, gathered(local, shared->indices(square))); },
          n_squares()};
}

Vector Discretisation::trace_of(const Solution &other) const
{
  PDDSPARSE_ASSERT(&other.partition() == &partition());
  Vector values(owned_nodes.size());
  team().on_threads(
      n_squares(),
      [&](const std::size_t square)
      {
        std::array<Vector, 2> fractions;
        std::array<std::vector<int>, 2> unknowns;
        for (int unknown = first_unknown(square); unknown < first_unknown(square + 1); ++unknown)
        {
          const int axis = std::max(0, GridId::axis(owned_node(unknown).id));
          fractions[axis].push_back(owned_node(unknown).at[axis] -
                                    partition().squares()[square][axis]);
          unknowns[axis].push_back(unknown);
        }
        for (int axis = 0; axis < 2; ++axis)
          add_at(1,
                 product(other.subdomains()[square].trace_interpolation(axis, fractions[axis]),
                         other.trace(square), Transpose::first),
                 unknowns[axis], values);
      });
  return values;
}
} // namespace PDDSparse::internal
