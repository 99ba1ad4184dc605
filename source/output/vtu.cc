// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_file.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/output/files.h>

#include <deal.II/base/data_out_base.h>

#include <fstream>

namespace PDDSparse::internal
{
namespace
{
using VtuPatch = dealii::DataOutBase::Patch<2, 2>;

/// One patch for each tile of each square.
class Pieces : public dealii::DataOutInterface<2, 2>
{
public:
  Pieces(const Problem &problem, const Solution &solution) : problem(problem)
  {
    dealii::DataOutBase::VtkFlags flags;
    flags.print_date_and_time = false;
    flags.compression_level = decltype(flags.compression_level)::best_speed;
    set_flags(flags);
    for (std::size_t square = 0; square < solution.partition().n_owned(); ++square)
      add_square(solution, static_cast<int>(square));
  }

private:
  const std::vector<VtuPatch> &get_patches() const override { return patches; }

  std::vector<std::string> get_dataset_names() const override
  {
    std::vector<std::string> names = {"u", "subdomain"};
    if (problem.load().has_exact_solution())
      names.emplace_back("error");
    names.insert(names.end(), {"gradient", "gradient", "flux", "flux"});
    return names;
  }

  using Range = std::tuple<unsigned, unsigned, std::string,
                           dealii::DataComponentInterpretation::DataComponentInterpretation>;

  std::vector<Range> get_nonscalar_data_ranges() const override
  {
    const auto end = static_cast<unsigned>(get_dataset_names().size());
    const auto vector = dealii::DataComponentInterpretation::component_is_part_of_vector;
    return {{end - 4, end - 3, "gradient", vector}, {end - 2, end - 1, "flux", vector}};
  }

  void add_square(const Solution &solution, const int index)
  {
    const Grid &grid = solution.mesh().grid();
    const Square &square = solution.partition().squares()[index];
    const std::vector<PointSet> tiles = solution.subdomains()[index].tiles();
    for (const PointSet &tile : tiles)
    {
      const std::vector<Sample> samples = solution.samples(index, tile);
      const auto n = static_cast<std::size_t>(std::lround(std::sqrt(tile.size())));
      const std::size_t n_fields = get_dataset_names().size();
      VtuPatch &patch = patches.emplace_back();
      patch.reference_cell = dealii::ReferenceCells::Quadrilateral;
      patch.patch_index = patches.size() - 1;
      patch.n_subdivisions = n - 1;
      patch.points_are_available = true;
      patch.data.reinit(n_fields + 2, tile.size());
      for (std::size_t k = 0; k < tile.size(); ++k)
      {
        const Point point = grid.point(square, tile[k]);
        patch.data(0, k) = static_cast<float>(samples[k].value + problem.load().offset());
        patch.data(1, k) = static_cast<float>(square[0] + square[1] * grid.n_squares[0]);
        if (problem.load().has_exact_solution())
          patch.data(2, k) =
              static_cast<float>(samples[k].value - problem.load().exact_solution_or_nan(point));
        for (int axis = 0; axis < 2; ++axis)
        {
          patch.data(n_fields - 4 + axis, k) = static_cast<float>(samples[k].gradient[axis]);
          patch.data(n_fields - 2 + axis, k) = static_cast<float>(samples[k].flux[axis]);
          patch.data(n_fields + axis, k) = static_cast<float>(point[axis]);
        }
      }
    }
  }

  const Problem &problem;
  std::vector<VtuPatch> patches;
};
} // namespace

void write_vtu(const std::filesystem::path &directory, const Problem &problem,
               const Solution &solution)
{
  const Team &team = solution.partition().team();
  const std::uint64_t has_piece = solution.partition().n_owned() > 0 ? 1 : 0;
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
