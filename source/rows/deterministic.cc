// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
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

} // namespace

struct PatchResponse
{
  JoinedSquares joined;
  std::shared_ptr<const Responses> responses;
};

namespace
{
Responses responses_of(const Skeleton &skeleton, const Subdomains &subdomains, const Patch &patch,
                       const JoinedSquares &joined)
{
  // The owner of the knots is the last square.
  const Matrix at_knots = trace_to_knots(skeleton, subdomains, patch, Places::starts);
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

void add_column(const Matrix &matrix, const int column, const double factor, double *sums)
{
  const double *values = matrix.column_data(column);
  for (int i = 0; i < matrix.n_rows(); ++i)
    sums[i] += factor * values[i];
}

void fill_load(const Subdomains &subdomains, const Patch &patch, const PatchResponse &response,
               Vector &right_hand_side)
{
  Vector known = product(response.responses->to_load,
                         response.joined.assemble([&](const std::size_t square)
                                                  { return subdomains[square].condensed_load(); }));
  for (std::size_t k = 0; k < response.joined.parts().size(); ++k)
  {
    const std::vector<TraceNode> &trace = subdomains.trace(response.joined.parts()[k].square);
    for (int node = 0; node < static_cast<int>(trace.size()); ++node)
      if (trace[node].known)
        add_column(response.responses->to_trace[k], node, *trace[node].known, known.data());
  }
  std::copy(known.begin(), known.end(), right_hand_side.begin() + patch.first_knot);
}

void fill_rows(const Skeleton &skeleton, const Subdomains &subdomains, const Patch &patch,
               const PatchResponse &response, std::vector<SparseRow> &rows)
{
  const PatchStencils stencils = skeleton.stencils(patch);
  Matrix weights(patch.n_knots, static_cast<int>(stencils.columns.size()));
  for (std::size_t k = 0; k < response.joined.parts().size(); ++k)
  {
    const JoinedSquares::Part &part = response.joined.parts()[k];
    const std::vector<TraceNode> &trace = subdomains.trace(part.square);
    for (int node = 0; node < static_cast<int>(trace.size()); ++node)
      if (!trace[node].known && !std::binary_search(part.nodes.begin(), part.nodes.end(), node))
      {
        const SparseRow from_knots = stencils.interpolation(trace[node].at);
        for (std::size_t j = 0; j < from_knots.columns.size(); ++j)
          add_column(response.responses->to_trace[k], node, from_knots.values[j],
                     weights.column_data(from_knots.columns[j]));
      }
  }
  weights = weights.transposed();
  for (int i = 0; i < patch.n_knots; ++i)
    rows[patch.first_knot + i] =
        stencils.row(skeleton.start_row(patch.first_knot + i), weights.column(i), -1);
}
} // namespace

Vector deterministic_load(const Skeleton &skeleton, const Subdomains &subdomains,
                          const PatchResponses &kept)
{
  PDDSPARSE_ASSERT(kept.empty() || kept.size() == skeleton.patches().size());
  Vector right_hand_side(skeleton.n_owned(), 0.);
  subdomains.team().for_each(
      kept.size() + 1,
      [&](const std::size_t i)
      {
        if (i < kept.size() && kept[i])
          fill_load(subdomains, skeleton.patches()[i], *kept[i], right_hand_side);
        for (int knot = 0; i == kept.size() && knot < skeleton.n_owned(); ++knot)
          if (skeleton.is_on_boundary(knot))
            right_hand_side[knot] =
                subdomains.problem().load().boundary_value(skeleton.position(knot));
      });
  return right_hand_side;
}

Equations deterministic_rows(const Skeleton &skeleton, const Subdomains &subdomains,
                             const std::function<bool(const Patch &)> &selected,
                             PatchResponses *kept)
{
  PDDSPARSE_ASSERT(subdomains.size() == skeleton.partition().squares().size());
  const Problem &problem = subdomains.problem();
  Equations equations{std::vector<SparseRow>(skeleton.n_owned()),
                      deterministic_load(skeleton, subdomains, {})};
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    if (skeleton.is_on_boundary(knot))
      equations.rows[knot] = {{knot}, {1}};
  if (kept != nullptr)
    kept->resize(skeleton.patches().size());

  const bool may_share =
      problem.equation().has_constant_operator() && subdomains.mesh().is_continuous();
  SharedCache<JoinedSquares::Signature, std::shared_ptr<const Responses>> shared;
  subdomains.team().for_each(skeleton.patches().size(),
                             [&](const std::size_t i)
                             {
                               const Patch &patch = skeleton.patches()[i];
                               if (selected && !selected(patch))
                                 return;
                               JoinedSquares joined(subdomains, patch);
                               const auto solve = [&] {
                                 return std::make_shared<const Responses>(
                                     responses_of(skeleton, subdomains, patch, joined));
                               };
                               const auto responses =
                                   may_share ? shared.get(joined.signature(), solve) : solve();
                               PatchResponse response{std::move(joined), responses};
                               fill_rows(skeleton, subdomains, patch, response, equations.rows);
                               fill_load(subdomains, patch, response, equations.right_hand_side);
                               if (kept != nullptr)
                                 (*kept)[i] =
                                     std::make_shared<const PatchResponse>(std::move(response));
                             });
  return equations;
}
} // namespace PDDSparse::internal
