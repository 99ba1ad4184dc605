// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/output/files.h>
#include <pddsparse/output/shared_file.h>

#include <deal.II/base/data_out_base.h>

#include <fstream>

namespace PDDSparse::internal
{
namespace
{
using VtuPatch = dealii::DataOutBase::Patch<2, 2>;

/// One patch for each cell, with as many subdivisions as the degree.
class Pieces : public dealii::DataOutInterface<2, 2>
{
public:
  Pieces(const Problem &problem, const Solution &solution) : problem(problem)
  {
    dealii::DataOutBase::VtkFlags flags;
    flags.print_date_and_time = false;
    flags.compression_level = decltype(flags.compression_level)::best_speed;
    set_flags(flags);
    for (std::size_t square = 0; square < solution.partition->n_owned(); ++square)
      add_square(solution, static_cast<int>(square));
  }

private:
  const std::vector<VtuPatch> &get_patches() const override { return patches; }

  std::vector<std::string> get_dataset_names() const override
  {
    std::vector<std::string> names = {"u", "subdomain"};
    if (problem.has_exact_solution())
      names.emplace_back("error");
    return names;
  }

  void add_square(const Solution &solution, const int index)
  {
    const Mesh &mesh = solution.mesh;
    const Square &square = solution.partition->squares()[index];
    const int n = mesh.degree() + 1;
    Vector even;
    for (int k = 0; k < n; ++k)
      even.push_back(static_cast<double>(k) / (n - 1));
    const Vector x = mesh.in_each_cell(0, square[0], even);
    const Vector y = mesh.in_each_cell(1, square[1], even);
    const Matrix values = solution.values(index, x, y);

    for (int row = 0; row < values.n_columns(); row += n)
      for (int column = 0; column < values.n_rows(); column += n)
      {
        VtuPatch &patch = patches.emplace_back();
        patch.reference_cell = dealii::ReferenceCells::Quadrilateral;
        patch.patch_index = patches.size() - 1;
        patch.n_subdivisions = n - 1;
        patch.data.reinit(get_dataset_names().size(), static_cast<std::size_t>(n) * n);
        for (int k = 0; k < n * n; ++k)
        {
          const auto [j, i] = std::div(k, n);
          const Point point = mesh.grid().point(square, {x[column + i], y[row + j]});
          if (i % (n - 1) == 0 && j % (n - 1) == 0)
            patch.vertices[i / (n - 1) + 2 * (j / (n - 1))] = {point[0], point[1]};
          patch.data(0, k) = static_cast<float>(values(column + i, row + j) + problem.offset());
          patch.data(1, k) = static_cast<float>(square[0] + square[1] * mesh.grid().n_squares[0]);
          if (problem.has_exact_solution())
            patch.data(2, k) =
                static_cast<float>(values(column + i, row + j) - exact_or_nan(point));
        }
      }
  }

  /// A formula that is singular at a corner must not cost the user the results.
  double exact_or_nan(const Point &point) const
  {
    try
    {
      return problem.exact_solution(point);
    }
    catch (const InputError &)
    {
      return NAN;
    }
  }

  const Problem &problem;
  std::vector<VtuPatch> patches;
};
} // namespace

void write_vtu(const std::filesystem::path &directory, const Problem &problem,
               const Solution &solution)
{
  const Team &team = solution.partition->team();
  const std::uint64_t has_piece = solution.partition->n_owned() > 0 ? 1 : 0;
  const std::uint64_t piece = team.sum_before(has_piece);
  std::vector<std::string> names(
      static_cast<std::size_t>(team.sum(static_cast<double>(has_piece))));
  for (std::size_t i = 0; i < names.size(); ++i)
    names[i] = text("solution.", i, ".vtu");

  std::ostringstream record;
  team.collectively(
      [&]
      {
        if (has_piece == 0)
          return;
        const Pieces pieces(problem, solution);
        std::ofstream stream(directory / names[piece]);
        if (stream)
          pieces.write_vtu(stream);
        stream.close();
        if (!stream)
          throw RunError((directory / names[piece]).string() + ": cannot write the file");
        pieces.write_pvtu_record(record, names);
      });
  write_file(team, directory / "solution.pvtu",
             team.text_of_largest(static_cast<double>(has_piece), record.str()));
}
} // namespace PDDSparse::internal
