// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The squares' solves within an iteration. Once its inside is eliminated, a square's solve is a
/// product with a small dense matrix, from the values on its edge to the fluxes there.

#include <cstddef>
#include <functional>
#include <vector>

namespace PDDSparse::internal::trajectory
{
/// Calls `work(first, end)` on ranges that cover 0 to n, perhaps side by side.
using InRanges =
    std::function<void(std::size_t n, const std::function<void(std::size_t, std::size_t)> &work)>;

struct ProductPlan
{
  struct Square
  {
    /// Column by column. Equal squares may point to the same one. It must outlive the products.
    const double *matrix;
    int n_nodes;
    std::size_t first_node;
  };

  std::size_t n_unknowns = 0;
  std::vector<Square> squares = {};
  /// Of each node, square after square. A node with -1 is held at zero, and its flux is dropped.
  std::vector<int> unknowns = {};
  /// The host's threads.
  InRanges in_ranges = [](const std::size_t n, const auto &work) { work(0, n); };
};

/// The sum of the squares' matrices. All back ends add in the same order, by fused multiply-adds,
/// so a run that loses its GPU goes on with the same digits.
class Products
{
public:
  virtual ~Products() = default;

  /// From a value for each unknown to its flux. One call at a time.
  virtual std::vector<double> apply(const std::vector<double> &values) const = 0;
};
} // namespace PDDSparse::internal::trajectory
