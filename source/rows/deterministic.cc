// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/rows/deterministic.h>
#include <pddsparse/subdomain/from_knots.h>
#include <pddsparse/subdomain/joined_squares.h>

#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// What the rows of a patch owe to the operator alone. Each matrix has a row for each knot.
struct Responses
{
  /// To a load on the nodes inside the patch.
  Matrix to_load;
  /// For each square, to the values of its trace nodes on the patch's edge.
  std::vector<Matrix> to_trace;
};

Responses responses_of(const Skeleton &skeleton, const Subdomains &subdomains, const Patch &patch,
                       const JoinedSquares &joined)
{
  // The owner of the knots is the last square.
  const Matrix at_knots = trace_to_knots(skeleton, subdomains, patch);
  const JoinedSquares::Part &owner = joined.parts().back();
  Matrix functionals(joined.size(), patch.n_knots);
  for (int knot = 0; knot < patch.n_knots; ++knot)
    for (std::size_t i = 0; i < owner.nodes.size(); ++i)
      functionals(owner.unknowns[i], knot) = at_knots(owner.nodes[i], knot);

  Responses responses{Factorisation(joined.matrix()).solve(functionals, true).transposed(), {}};
  const auto up_to = [](const int n)
  {
    std::vector<int> all(n);
    std::iota(all.begin(), all.end(), 0);
    return all;
  };
  for (const JoinedSquares::Part &part : joined.parts())
  {
    const Matrix &schur_complement = subdomains[part.square].schur_complement();
    Matrix to_trace = &part == &owner ? at_knots.transposed()
                                      : Matrix(patch.n_knots, schur_complement.n_columns());
    add_product(-1, responses.to_load.selection(up_to(patch.n_knots), part.unknowns),
                schur_complement.selection(part.nodes, up_to(schur_complement.n_columns())),
                to_trace);
    responses.to_trace.push_back(std::move(to_trace));
  }
  return responses;
}

void fill_rows(const Skeleton &skeleton, const Subdomains &subdomains, const Patch &patch,
               const JoinedSquares &joined, const Responses &responses, Equations &equations)
{
  const PatchStencils stencils = skeleton.stencils(patch);
  Vector known =
      product(responses.to_load, joined.assemble([&](const std::size_t square)
                                                 { return subdomains[square].condensed_load(); }));
  Matrix weights(patch.n_knots, static_cast<int>(stencils.columns.size()));
  for (std::size_t k = 0; k < joined.parts().size(); ++k)
  {
    const JoinedSquares::Part &part = joined.parts()[k];
    const std::vector<TraceNode> &trace = subdomains.trace(part.square);
    const auto add_response = [&](const int node, const double factor, double *sums)
    {
      const double *response = responses.to_trace[k].column_data(node);
      for (int i = 0; i < patch.n_knots; ++i)
        sums[i] += factor * response[i];
    };
    for (int node = 0; node < static_cast<int>(trace.size()); ++node)
      if (trace[node].known)
        add_response(node, *trace[node].known, known.data());
      else if (!std::binary_search(part.nodes.begin(), part.nodes.end(), node))
      {
        const SparseRow from_knots = stencils.interpolation(trace[node].at);
        for (std::size_t j = 0; j < from_knots.columns.size(); ++j)
          add_response(node, from_knots.values[j], weights.column_data(from_knots.columns[j]));
      }
  }
  weights = weights.transposed();
  for (int i = 0; i < patch.n_knots; ++i)
  {
    equations.rows[patch.first_knot + i] =
        stencils.row(patch.first_knot + i, weights.column(i), -1);
    equations.right_hand_side[patch.first_knot + i] = known[i];
  }
}
} // namespace

Equations deterministic_rows(const Skeleton &skeleton, const Subdomains &subdomains,
                             const std::function<bool(const Patch &)> &selected)
{
  const Problem &problem = subdomains.problem();
  Equations equations{std::vector<SparseRow>(skeleton.n_owned()), Vector(skeleton.n_owned(), 0.)};
  subdomains.team().collectively(
      [&]
      {
        for (int knot = 0; knot < skeleton.n_owned(); ++knot)
          if (skeleton.is_on_boundary(knot))
          {
            equations.rows[knot] = {{knot}, {1}};
            equations.right_hand_side[knot] = problem.boundary_value(skeleton.position(knot));
          }
      });

  const bool may_share = problem.has_constant_operator() && problem.domain().is_rectangle();
  SharedCache<JoinedSquares::Signature, std::shared_ptr<const Responses>> shared;
  subdomains.team().for_each(
      skeleton.patches().size(),
      [&](const std::size_t i)
      {
        const Patch &patch = skeleton.patches()[i];
        if (selected && !selected(patch))
          return;
        const JoinedSquares joined(subdomains, patch);
        const auto solve = [&] {
          return std::make_shared<const Responses>(
              responses_of(skeleton, subdomains, patch, joined));
        };
        fill_rows(skeleton, subdomains, patch, joined,
                  *(may_share ? shared.get(joined.signature(), solve) : solve()), equations);
      });
  return equations;
}
} // namespace PDDSparse::internal
