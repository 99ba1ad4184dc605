// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/stopwatch.h>
#include <pddsparse/trajectory/backend.h>

#include <cmath>
#include <iostream>
#include <random>

// Prints the steps a second of a textbook kernel, and then the paper's table 1 for each back end:
// the time for the paths of one crossing's row on [-10, 10]^2, on one thread.
namespace
{
using namespace PDDSparse::internal;
using namespace PDDSparse::internal::trajectory;

/// A patch of the paper's warm-up in scalar doubles, with the standard library's generator.
double textbook_rate()
{
  constexpr int n_columns = 129;
  constexpr int n_rows = 65;
  constexpr double spacing = 20. / 64;
  constexpr double time_step = 0.08;
  std::vector<double> source(std::size_t{n_columns} * n_rows);
  for (std::size_t k = 0; k < source.size(); ++k)
    source[k] = std::sin(0.01 * static_cast<double>(k));

  const double deviation = std::sqrt(2 * time_step);
  const double shift = gobet_menozzi_shift * deviation;
  std::mt19937_64 generator(1);
  std::normal_distribution<double> normal(0, deviation);
  double integral = 0;
  double n_steps = 0;
  const Stopwatch stopwatch;
  for (int path = 0; path < 40000; ++path)
    for (double x = 20, y = 10; x > shift && x < 40 - shift && y > shift && y < 20 - shift;
         ++n_steps)
    {
      const auto column = static_cast<int>(x / spacing);
      const auto row = static_cast<int>(y / spacing);
      const double s = x / spacing - column;
      const double t = y / spacing - row;
      const auto along = [&](const int k) { return source[k] + s * (source[k + 1] - source[k]); };
      integral += time_step * ((1 - t) * along(row * n_columns + column) +
                               t * along((row + 1) * n_columns + column));
      x += normal(generator);
      y += normal(generator);
    }
  // Reading the integral keeps the compiler from dropping it.
  return std::isfinite(integral) ? n_steps / stopwatch.seconds() : 0;
}

PatchTables crossing_patch()
{
  PatchTables tables;
  PatchLayout &layout = tables.layout;
  layout.n_squares[0] = layout.n_squares[1] = 2;
  layout.cells_per_side = 32;
  layout.floats_per_cell = 4;
  layout.terms[sigma_xx].constant = layout.terms[sigma_yy].constant = std::sqrt(2.F);
  layout.terms[source].offset = 0;
  tables.cells.assign(std::size_t{4} * 64 * 64, 0.1F);
  for (int side = 0; side < 4; ++side)
  {
    tables.pieces.push_back({side * 126, 126, 0, 63});
    layout.first_piece[side + 1] = side + 1;
  }
  layout.n_intervals = 4 * 126;
  tables.edge_values.resize(static_cast<std::size_t>(layout.n_intervals) * n_moments);
  return tables;
}
} // namespace

int main()
{
  constexpr std::uint32_t n_paths = 65536;
  constexpr float time_step = 1e-3F;
  std::cout.precision(3);
  std::cout << textbook_rate()
            << " steps a second for the textbook kernel\n\n| seconds for one row | 2 x 2 | 4 x 4 | "
               "8 x 8 |\n| --- | --- | --- | --- |\n";

  std::vector<std::unique_ptr<Backend>> backends;
  backends.push_back(make_scalar_backend());
  backends.push_back(make_simd_backend());
  if (n_gpus() > 0)
    backends.push_back(make_cuda_backend(0));
  const PatchTables tables = crossing_patch();
  for (const std::unique_ptr<Backend> &backend : backends)
  {
    std::cout << "| " << backend->name();
    for (const float side : {10.F, 5.F, 2.5F})
    {
      const Stopwatch stopwatch;
      backend->run({{&tables, {}, {{0, 0, n_paths, 1, 1, time_step / (side * side), 0}}}});
      std::cout << " | " << stopwatch.seconds() << std::flush;
    }
    std::cout << " |\n";
  }
}
