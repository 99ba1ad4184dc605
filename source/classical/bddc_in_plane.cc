// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_cache.h>
#include <pddsparse/classical/bddc.h>

#include <map>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Over each vertex, and each stretch of an edge, by the id of its first node.
std::map<std::uint64_t, Average> averages_of(const Discretisation &discretisation,
                                             const std::size_t square)
{
  std::map<std::pair<std::uint64_t, int>, Average> by_stretch;
  for (int k = 0; k < static_cast<int>(discretisation.nodes(square).size()); ++k)
  {
    const TraceNode &node = discretisation.node(square, k);
    Average &average = by_stretch[{node.id - GridId::ordinal(node.id), node.stretch}];
    average.unknowns.push_back(k);
    average.weights.push_back(distance(node.flux_weight, {0, 0}));
  }
  std::map<std::uint64_t, Average> averages;
  for (auto &[stretch, average] : by_stretch)
  {
    const double length = std::accumulate(average.weights.begin(), average.weights.end(), 0.);
    for (double &weight : average.weights)
      weight /= length;
    averages[discretisation.node(square, average.unknowns.front()).id] = average;
  }
  return averages;
}

/// Drift in its skew-symmetric form keeps each square's matrix positive. The terms that this moves
/// cancel between neighbours.
Matrix with_skew_drift(const Discretisation &discretisation, const std::size_t square)
{
  const Problem &problem = discretisation.subdomains().problem();
  Matrix local = discretisation.local_matrix(square);
  for (int k = 0; k < local.n_rows() && !discretisation.is_symmetric(); ++k)
  {
    const TraceNode &node = discretisation.node(square, k);
    const Point point = discretisation.mesh().grid().point({0, 0}, node.at);
    local(k, k) -= problem.domain().measure_at(point) *
                   dot(problem.equation().drift(point), node.flux_weight) / 2;
  }
  return local;
}
} // namespace

InterfacePreconditioner make_bddc(const Discretisation &discretisation)
{
  SharedCache<std::pair<const Matrix *, std::vector<int>>, std::shared_ptr<const ConstrainedPart>>
      shared;
  return make_bddc(discretisation,
                   [&](const std::size_t square)
                   {
                     BddcPart part;
                     std::vector<Average> averages;
                     for (const auto &[id, average] : averages_of(discretisation, square))
                     {
                       part.ids.push_back(id);
                       averages.push_back(average);
                     }
                     part.problem =
                         shared.get({&discretisation.subdomains()[square].schur_complement(),
                                     discretisation.nodes(square)},
                                    [&]
                                    {
                                      return std::make_shared<const ConstrainedPart>(constrained(
                                          with_skew_drift(discretisation, square), averages));
                                    });
                     return part;
                   });
}
} // namespace PDDSparse::internal
