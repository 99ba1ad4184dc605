// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/rows/table_error.h>
#include <pddsparse/rows/tables.h>

namespace PDDSparse::internal
{
namespace
{
/// In sides: a flux wall this close to a patch may be met by a step that leaves the patch.
constexpr double reach_of_steps = 0.1;

using trajectory::Term;
constexpr int floats_per_term = 4;
const double gauss_point = 0.5 - 0.5 / std::sqrt(3.);

/// Stores a + bs + ct + dst for each cell, from `samples` at the Gauss points.
void store(const Matrix &samples, const double factor, const int offset, const int floats_per_cell,
           std::vector<float> &table)
{
  const double slope = std::sqrt(3.);
  float *cell = table.data() + offset;
  for (int j = 0; j < samples.n_columns(); j += 2)
    for (int i = 0; i < samples.n_rows(); i += 2, cell += floats_per_cell)
    {
      const double d =
          slope * slope *
          (samples(i + 1, j + 1) - samples(i, j + 1) - samples(i + 1, j) + samples(i, j));
      const double b = slope * (samples(i + 1, j) - samples(i, j)) - gauss_point * d;
      const double c = slope * (samples(i, j + 1) - samples(i, j)) - gauss_point * d;
      cell[0] =
          static_cast<float>(factor * (samples(i, j) - gauss_point * (b + c + gauss_point * d)));
      cell[1] = static_cast<float>(factor * b);
      cell[2] = static_cast<float>(factor * c);
      cell[3] = static_cast<float>(factor * d);
    }
}

template <typename Action>
void for_each_square(const Partition &partition, const Patch &patch, const Action &action)
{
  for (int j = 0; j < patch.n_squares[1]; ++j)
    for (int i = 0; i < patch.n_squares[0]; ++i)
      if (const Square square = {patch.lower[0] + i, patch.lower[1] + j}; partition.has(square))
        action(partition.index_of(square), i, j);
}
} // namespace

void Tables::Extremes::include(const Extremes &other)
{
  for (int axis = 0; axis < 2; ++axis)
  {
    least_diffusion[axis] = std::min(least_diffusion[axis], other.least_diffusion[axis]);
    most_diffusion[axis] = std::max(most_diffusion[axis], other.most_diffusion[axis]);
    most_drift[axis] = std::max(most_drift[axis], other.most_drift[axis]);
  }
  most_reaction = std::max(most_reaction, other.most_reaction);
}

Vector Tables::sample_points(const int cells_per_side)
{
  Vector points;
  for (int cell = 0; cell < cells_per_side; ++cell)
    for (const double point : {gauss_point, 1 - gauss_point})
      points.push_back((cell + point) / cells_per_side);
  return points;
}

Tables::Tables(const Problem &problem, const Skeleton &skeleton, const AdditionalData &data)
  : problem(&problem), partition(&skeleton.partition()),
    knots_per_side(skeleton.data().knots_per_side), n_cells(data.cells_per_side),
    has_data(data.has_data), unit(data.value_unit), time(1),
    coefficients(partition->squares().size()), square_extremes(partition->squares().size())
{
  PDDSPARSE_ASSERT(n_cells > 0 && unit > 0 && data.accuracy > 0);
  const Grid &grid = partition->grid();
  const Team &team = partition->team();
  const bool has_constant_path_drift =
      problem.equation().has_constant_drift() &&
      (problem.equation().has_constant_diffusion() || !problem.equation().is_divergence_form());
  const std::array<bool, trajectory::gradient_x> is_constant = {
      problem.equation().has_constant_diffusion(),
      problem.equation().has_constant_diffusion(),
      problem.equation().has_constant_diffusion(),
      has_constant_path_drift,
      has_constant_path_drift,
      problem.equation().has_constant_reaction(),
      problem.load().source().is_constant() || !has_data};

  const Point near_corner =
      grid.point({0, 0}, {0.5 + gauss_point / n_cells, 0.5 + gauss_point / n_cells});
  problem.fetch(team, {{grid.point({0, 0}, {0, 0}), grid.point({0, 0}, {1, 1})}});
  team.collectively(
      [&]
      {
        const Point point = problem.domain().pulled_inside(near_corner);
        time =
            grid.side(0) * grid.side(1) / problem.equation().diffusion(point).largest_eigenvalue();
        Extremes extremes;
        const Terms terms = terms_at(point, extremes);
        layout.cells_per_side = n_cells;
        for (std::size_t term = 0; term < terms.size(); ++term)
        {
          layout.terms[term] = {is_constant[term] ? -1 : layout.floats_per_cell,
                                static_cast<float>(terms[term])};
          layout.floats_per_cell += is_constant[term] ? 0 : floats_per_term;
        }
        if (layout.floats_per_cell == 0)
          square_extremes.assign(square_extremes.size(), extremes);
        else
          team.on_threads(coefficients.size(), [&](const std::size_t square) { tabulate(square); });
      });

  tabulate_walls(skeleton, data.accuracy);
}

void Tables::tabulate_walls(const Skeleton &skeleton, const double accuracy)
{
  // A path that is to be reflected may be in a square outside the domain.
  std::vector<std::pair<const Square, WallTable> *> entries;
  for (const Patch &patch : skeleton.patches())
    for (const Square &square : has_wall(patch) ? patch.squares() : std::vector<Square>())
      if (walls.count(square) == 0 && (partition->has(square) || has_flux_wall(patch)))
        entries.push_back(&*walls.try_emplace(square).first);
  partition->team().for_each(entries.size(),
                             [&](const std::size_t i)
                             {
                               entries[i]->second =
                                   WallTable(*problem, partition->grid(), entries[i]->first,
                                             has_data ? unit : HUGE_VAL, accuracy);
                             });
}

bool Tables::has_wall(const Patch &patch) const
{
  const Domain &domain = problem->domain();
  return !domain.is_rectangle() &&
         (domain.is_near_boundary(patch.box(partition->grid())) ||
          patch.n_knots > std::max(1, knots_per_side - 2) || has_flux_wall(patch));
}

bool Tables::has_flux_wall(const Patch &patch) const
{
  const Grid &grid = partition->grid();
  return problem->domain().is_near_flux_wall(
      patch.box(grid).grown(reach_of_steps * WallTable::length_unit(grid)));
}

Tables::Terms Tables::terms_at(const Point &point, Extremes &extremes) const
{
  const Point side = {partition->grid().side(0), partition->grid().side(1)};
  const SymmetricTensor k = problem->equation().diffusion(point);
  const Point drift = problem->equation().path_drift(
      point, {difference_per_cell * side[0] / n_cells, difference_per_cell * side[1] / n_cells});
  const double reaction = problem->equation().reaction(point);
  extremes.include({{2 * k.xx, 2 * k.yy},
                    {2 * k.xx, 2 * k.yy},
                    {std::abs(drift[0]), std::abs(drift[1])},
                    reaction});

  // sigma is the Cholesky factor of A = 2K.
  const double sigma_xx = std::sqrt(2 * k.xx * time);
  return {sigma_xx / side[0],
          sigma_xx * k.xy / k.xx / side[1],
          std::sqrt(2 * time * (k.yy - k.xy * k.xy / k.xx)) / side[1],
          drift[0] * time / side[0],
          drift[1] * time / side[1],
          -reaction * time,
          has_data ? -problem->load().source().value(point) * time / unit : 0};
}

void Tables::tabulate(const std::size_t square)
{
  const Vector points = sample_points(n_cells);
  std::vector<Matrix> samples(std::tuple_size_v<Terms>, Matrix(2 * n_cells, 2 * n_cells));
  for (int j = 0; j < 2 * n_cells; ++j)
    for (int i = 0; i < 2 * n_cells; ++i)
    {
      const Terms terms = terms_at(problem->domain().pulled_inside(partition->grid().point(
                                       partition->squares()[square], {points[i], points[j]})),
                                   square_extremes[square]);
      for (std::size_t term = 0; term < terms.size(); ++term)
        samples[term](i, j) = terms[term];
    }
  coefficients[square].resize(static_cast<std::size_t>(n_cells) * n_cells * layout.floats_per_cell);
  for (std::size_t term = 0; term < samples.size(); ++term)
    if (layout.terms[term].offset >= 0)
      store(samples[term], 1, layout.terms[term].offset, layout.floats_per_cell,
            coefficients[square]);
}

void Tables::set_gradient(const Solution &solution)
{
  PDDSPARSE_ASSERT(solution.subdomains().size() == coefficients.size());
  // Differences over most of a half cell, since u0 may vary on a finer scale than the table.
  const Vector points = sample_points(n_cells);
  const double reach = gauss_point / n_cells;
  Vector before = points;
  Vector after = points;
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    before[i] -= reach;
    after[i] += reach;
  }
  gradients.resize(coefficients.size());
  partition->team().for_each(
      gradients.size(),
      [&](const std::size_t i)
      {
        const auto square = static_cast<int>(i);
        gradients[i].resize(static_cast<std::size_t>(n_cells) * n_cells * 2 * floats_per_term);
        for (int axis = 0; axis < 2; ++axis)
        {
          const auto values_at = [&](const Vector &moved) {
            return solution.values(square, axis == 0 ? moved : points, axis == 0 ? points : moved);
          };
          Matrix change = values_at(after);
          change.add(-1, values_at(before));
          store(change, 1 / (2 * reach * unit), axis * floats_per_term, 2 * floats_per_term,
                gradients[i]);
        }
      });
}

Tables::Extremes Tables::extremes(const Patch &patch) const
{
  Extremes result;
  for_each_square(*partition, patch,
                  [&](const int square, int, int) { result.include(square_extremes[square]); });
  return result;
}

trajectory::PatchTables Tables::pack(const Patch &patch) const
{
  trajectory::PatchTables tables{layout, {}, {}, {}};
  const std::ptrdiff_t n_coefficient_floats = layout.floats_per_cell;
  const std::ptrdiff_t n_gradient_floats = gradients.empty() ? 0 : 2 * floats_per_term;
  if (!gradients.empty())
  {
    tables.layout.terms[Term::gradient_x].offset = layout.floats_per_cell;
    tables.layout.terms[Term::gradient_y].offset = layout.floats_per_cell + floats_per_term;
    tables.layout.floats_per_cell += 2 * floats_per_term;
  }
  tables.layout.n_squares[0] = patch.n_squares[0];
  tables.layout.n_squares[1] = patch.n_squares[1];

  const std::ptrdiff_t n = n_cells;
  const std::ptrdiff_t stride = tables.layout.floats_per_cell;
  tables.cells.resize(n * n * patch.n_squares[0] * patch.n_squares[1] * stride);
  // Rounding may start a step just inside a square that the domain does not reach into.
  if (has_flux_wall(patch))
    for (auto cell = tables.cells.begin(); cell != tables.cells.end(); cell += stride)
      std::copy_n(coefficients[partition->index_of({patch.lower[0] + patch.n_squares[0] - 1,
                                                    patch.lower[1] + patch.n_squares[1] - 1})]
                      .begin(),
                  n_coefficient_floats, cell);
  for_each_square(
      *partition, patch,
      [&](const int square, const int i, const int j)
      {
        for (std::ptrdiff_t row = 0; row < n && stride > 0; ++row)
          for (std::ptrdiff_t column = 0; column < n; ++column)
          {
            float *to = tables.cells.data() +
                        ((j * n + row) * n * patch.n_squares[0] + i * n + column) * stride;
            to =
                std::copy_n(coefficients[square].data() + (row * n + column) * n_coefficient_floats,
                            n_coefficient_floats, to);
            if (n_gradient_floats > 0)
              std::copy_n(gradients[square].data() + (row * n + column) * n_gradient_floats,
                          n_gradient_floats, to);
          }
      });
  if (has_wall(patch))
    append_walls(patch, tables);
  return tables;
}

void Tables::append_walls(const Patch &patch, trajectory::PatchTables &tables) const
{
  std::array<const WallTable *, 4> quarters{};
  for (const Square &square : patch.squares())
    if (partition->has(square) || has_flux_wall(patch))
      quarters[square[0] - patch.lower[0] + 2 * (square[1] - patch.lower[1])] = &walls.at(square);
  tables.layout.wall_offset = static_cast<int>(tables.cells.size());
  tables.layout.floats_per_wall_node = WallTable::floats_per_node(problem->domain());
  WallTable::append(problem->domain(), quarters, patch.n_squares, tables.cells);

  // Four deviations, for the fastest direction.
  const Point most = extremes(patch).most_diffusion;
  const double diffusion =
      problem->equation().has_isotropic_diffusion() ? most[0] : most[0] + most[1];
  tables.layout.step_per_squared_distance = static_cast<float>(
      std::pow(WallTable::length_unit(partition->grid()) / 4, 2) / (diffusion * time));
}
} // namespace PDDSparse::internal
