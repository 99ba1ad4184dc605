// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/shared_cache.h>
#include <pddsparse/classical/assembled_system.h>
#include <pddsparse/classical/preconditioners.h>
#include <pddsparse/classical/shares.h>

namespace PDDSparse::internal
{
namespace
{
/// The Neumann problem of one square, with its coarse unknowns held by Lagrange multipliers.
struct ConstrainedSquare
{
  /// From loads to values, with the coarse unknowns at zero.
  Matrix inverse;
  /// Of least energy for each coarse unknown, and the same for the adjoint.
  Matrix basis;
  Matrix adjoint_basis;
  Matrix coarse_matrix;
};

/// The nodes of each vertex, and of each stretch of an edge, by the id of its first node.
using Groups = std::map<std::uint64_t, std::vector<int>>;

Groups groups_of(const Discretisation &discretisation, const std::size_t square)
{
  std::map<std::pair<std::uint64_t, int>, std::vector<int>> by_stretch;
  for (int k = 0; k < static_cast<int>(discretisation.nodes(square).size()); ++k)
  {
    const TraceNode &node = discretisation.node(square, k);
    by_stretch[{node.id - GridId::ordinal(node.id), node.stretch}].push_back(k);
  }
  Groups groups;
  for (const auto &entry : by_stretch)
    groups[discretisation.node(square, entry.second.front()).id] = entry.second;
  return groups;
}

ConstrainedSquare constrain(const Discretisation &discretisation, const std::size_t square,
                            const Groups &groups)
{
  const Problem &problem = discretisation.subdomains().problem();
  Matrix local = discretisation.local_matrix(square);
  const int n = local.n_rows();
  const auto n_coarse = static_cast<int>(groups.size());

  // Drift in its skew-symmetric form keeps each square's matrix positive. The terms that this
  // moves cancel between neighbours.
  for (int k = 0; k < n && !discretisation.is_symmetric(); ++k)
  {
    const TraceNode &node = discretisation.node(square, k);
    const Point point = discretisation.mesh().grid().point({0, 0}, node.at);
    local(k, k) -= problem.domain().measure_at(point) *
                   dot(problem.equation().drift(point), node.flux_weight) / 2;
  }

  Matrix saddle(n + n_coarse, n + n_coarse);
  Matrix identity = saddle;
  for (int j = 0; j < n; ++j)
    std::copy_n(local.column_data(j), n, saddle.column_data(j));
  int row = n;
  for (const auto &entry : groups)
  {
    const auto weight = [&](const int k) {
      return distance(discretisation.node(square, k).flux_weight, {0, 0});
    };
    double length = 0;
    double stiffness = 0;
    for (const int k : entry.second)
    {
      length += weight(k);
      stiffness += std::abs(local(k, k)) / static_cast<double>(entry.second.size());
    }
    for (const int k : entry.second)
      saddle(row, k) = saddle(k, row) = stiffness * weight(k) / length;
    identity(row, row) = stiffness;
    ++row;
  }
  for (int k = 0; k < n; ++k)
    identity(k, k) = 1;

  const Factorisation factors(saddle);
  const Matrix solutions = factors.solve(identity);
  ConstrainedSquare result{
      solutions.block(0, 0, n, n),
      solutions.block(0, n, n, n_coarse),
      factors.solve(identity.block(0, n, n + n_coarse, n_coarse), true).block(0, 0, n, n_coarse),
      {}};
  result.coarse_matrix =
      product(result.adjoint_basis, product(local, result.basis), Transpose::first);
  return result;
}

class Bddc
{
public:
  explicit Bddc(const Discretisation &discretisation)
    : discretisation(discretisation), shares(discretisation), squares(discretisation.n_squares())
  {
    std::vector<std::vector<std::uint64_t>> ids(squares.size());
    std::vector<Matrix> matrices(squares.size());
    SharedCache<std::pair<const Matrix *, std::vector<int>>,
                std::shared_ptr<const ConstrainedSquare>>
        shared;
    discretisation.team().for_each(squares.size(),
                                   [&](const std::size_t square)
                                   {
                                     const Groups groups = groups_of(discretisation, square);
                                     for (const auto &entry : groups)
                                       ids[square].push_back(entry.first);
                                     squares[square] = shared.get(
                                         {&discretisation.subdomains()[square].schur_complement(),
                                          discretisation.nodes(square)},
                                         [&] {
                                           return std::make_shared<const ConstrainedSquare>(
                                               constrain(discretisation, square, groups));
                                         });
                                     matrices[square] = squares[square]->coarse_matrix;
                                   });
    coarse.emplace(discretisation, ids, std::move(matrices));
  }

  Vector apply(const Vector &residual) const
  {
    PDDSPARSE_ASSERT(has_size(residual, discretisation.unknowns().n_owned()));
    const Pieces loads = shares.of(discretisation.unknowns().distributed(residual));
    const Pieces coarse_values = coarse->solve(discretisation.for_each(
        loads, [&](const std::size_t square, const Vector &load)
        { return product(squares[square]->adjoint_basis, load, Transpose::first); }));
    return discretisation.unknowns().summed(shares.of(discretisation.for_each(
        loads,
        [&](const std::size_t square, const Vector &load)
        {
          Vector values = product(squares[square]->inverse, load);
          add(1, product(squares[square]->basis, coarse_values[square]), values);
          return values;
        })));
  }

private:
  const Discretisation &discretisation;
  Shares shares;
  std::vector<std::shared_ptr<const ConstrainedSquare>> squares;
  std::optional<AssembledSystem> coarse;
};
} // namespace

InterfacePreconditioner make_bddc(const Discretisation &discretisation)
{
  return [bddc = std::make_shared<const Bddc>(discretisation)](const Vector &residual)
  { return bddc->apply(residual); };
}
} // namespace PDDSparse::internal
