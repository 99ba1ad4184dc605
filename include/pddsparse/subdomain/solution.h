// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The solution as a function: its values, gradients and integrals.

#include <pddsparse/base/assert.h>
#include <pddsparse/subdomain/subdomains.h>

namespace PDDSparse::internal
{

/// A function on a rank's squares: what every solver returns.
class Solution
{
public:
  /// Solves the first squares, each with the trace that `trace_of` gives it. Collective, to share
  /// errors.
  Solution(std::shared_ptr<const Subdomains> subdomains,
           const std::function<Vector(std::size_t square)> &trace_of, std::size_t n_squares);

  /// Of the owned squares, from values that are known.
  Solution(std::shared_ptr<const Subdomains> subdomains, std::vector<Vector> traces,
           std::vector<Vector> coefficients)
    : squares(std::move(subdomains)), traces(std::move(traces)),
      all_coefficients(std::move(coefficients))
  {
    PDDSPARSE_ASSERT(this->traces.size() == partition().n_owned() &&
                     all_coefficients.size() == partition().n_owned());
  }

  /// The same function, on other squares with the same cells.
  Solution on(std::shared_ptr<const Subdomains> others) const
  {
    return {std::move(others), traces, all_coefficients};
  }

  const std::shared_ptr<const Subdomains> &shared_subdomains() const { return squares; }
  const Subdomains &subdomains() const { return *squares; }
  const Mesh &mesh() const { return squares->mesh(); }
  const Partition &partition() const { return squares->partition(); }

  const Vector &trace(const std::size_t square) const
  {
    PDDSPARSE_ASSERT(square < traces.size());
    return traces[square];
  }
  const Vector &coefficients(const std::size_t square) const
  {
    PDDSPARSE_ASSERT(square < traces.size());
    return all_coefficients[square];
  }
  Vector values(const std::size_t square, const PointSet &points) const
  {
    return (*squares)[square].values(coefficients(square), points);
  }

  /// Of a function on the same cells.
  void add(const Solution &correction);

  /// The square's share of the weak residual on its trace. The shares of a node sum to zero in an
  /// exact solve.
  Vector residual(std::size_t square) const;

  /// On the lattice of these fractions of a square's sides, with x running down the rows.
  Matrix values(std::size_t square, const Vector &x, const Vector &y) const;

  /// Collective. All ranks pass the same points, and get all values.
  Vector values(const std::vector<Point> &points) const;

  /// Collective. Each rank passes its own points, which go to their squares' owners and back.
  std::vector<Sample> samples_at_own(const std::vector<Point> &points) const;

  /// At points of one square. The flux is not a number where K is not defined.
  std::vector<Sample> samples(std::size_t square, const PointSet &points) const;

private:
  /// At points of this rank's squares.
  std::vector<Sample> local_samples(const std::vector<Point> &points) const;
  std::shared_ptr<const Subdomains> squares;
  std::vector<Vector> traces;
  std::vector<Vector> all_coefficients;
};

/// Some of a list of points: those of one owned square.
struct LocatedPoints
{
  std::size_t square;
  PointSet points;
  std::vector<int> indices;
};

/// Each point of the domain goes to one square of one rank.
std::vector<LocatedPoints> locate(const Partition &partition, const std::vector<Point> &points);
} // namespace PDDSparse::internal
