// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/shared_file.h>
#include <pddsparse/output/figure_tables.h>
#include <pddsparse/output/files.h>
#include <pddsparse/output/history_files.h>
#include <pddsparse/output/samples.h>
#include <pddsparse/settings/keys.h>

#include <charconv>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
namespace fs = std::filesystem;

void append_line(std::string &lines, const std::initializer_list<double> numbers,
                 const char separator = ',')
{
  PDDSPARSE_ASSERT(numbers.size() > 0);
  for (const double number : numbers)
  {
    std::array<char, 32> buffer{};
    lines.append(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number,
                                              std::chars_format::general, 17)
                                    .ptr);
    lines += separator;
  }
  lines.back() = '\n';
}

/// The start of a line.
template <typename Numbers>
void append_cells(std::string &lines, const Numbers &numbers)
{
  for (const double number : numbers)
  {
    append_line(lines, {number});
    lines.back() = ',';
  }
}

/// With a column for the error, if there is an exact solution.
template <typename AnyOutcome>
void write_knots(const fs::path &path, const AnyOutcome &outcome)
{
  PDDSPARSE_ASSERT(outcome.knot_bars.size() == outcome.knot_positions.size());
  SharedFile file(outcome.team(), path,
                  axis_columns(AnyOutcome::dim) +
                      (outcome.has_exact_solution() ? ",u,error_bar,error\n" : ",u,error_bar\n"));
  const Vector exact =
      outcome.has_exact_solution() ? outcome.exact_values(outcome.knot_positions) : Vector();
  std::string lines;
  for (std::size_t knot = 0; knot < outcome.knot_positions.size(); ++knot)
  {
    const double value = outcome.knot_values[knot];
    append_cells(lines, outcome.knot_positions[knot]);
    if (outcome.has_exact_solution())
      append_line(lines, {value + outcome.offset(), outcome.knot_bars[knot], value - exact[knot]});
    else
      append_line(lines, {value + outcome.offset(), outcome.knot_bars[knot]});
  }
  file.append(lines);
  file.finish();
}

template <std::size_t dim>
std::string probe_table(const Results<dim> &results, const double offset)
{
  std::string lines = value_columns(dim) + "\n";
  for (std::size_t i = 0; i < results.probe_samples.size(); ++i)
  {
    // As the user typed it, even if rounding put it just outside.
    append_cells(lines, results.settings.output.probes[i]);
    append_cells(lines, std::array{results.probe_values[i] + offset, results.probe_bars[i]});
    append_cells(lines, results.probe_samples[i].gradient);
    append_cells(lines, results.probe_samples[i].flux);
    lines.back() = '\n';
  }
  return lines;
}

template <std::size_t dim>
void write_rows(const Team &team, const fs::path &path, const Results<dim> &results,
                const double offset)
{
  SharedFile file(
      team, path,
      "pass,phase," + axis_columns(dim) +
          ",u,paths,time_step,variance,plain_variance,rho_squared,bias,steps_per_path\n");
  int pass = 0;
  for (const PhaseRecord &record : results.records)
  {
    const std::string start = text(++pass, ",", record.name, ",");
    std::string lines;
    for (std::size_t knot = 0; knot < record.rows.size(); ++knot)
    {
      const RowStatistics &row = record.rows[knot];
      lines += start;
      append_cells(lines, results.knot_positions[knot]);
      append_line(lines,
                  {record.knot_values[knot] + offset, row.n_paths, row.time_step, row.variance,
                   row.plain_variance, row.correlation_squared, row.bias, row.steps_per_path});
    }
    file.append(lines);
  }
  file.finish();
}

template <typename AnyOutcome>
void write_system(const Team &team, const fs::path &directory, const AnyOutcome &outcome)
{
  const NumberedRows system = outcome.system_for_u(outcome.team(), outcome.offset());
  std::string entries;
  std::string values;
  for (std::size_t i = 0; i < system.right_hand_side.size(); ++i)
  {
    for (std::size_t k = system.row_starts[i]; k < system.row_starts[i + 1]; ++k)
      append_line(entries,
                  {static_cast<double>(system.first_row + i + 1),
                   static_cast<double>(system.columns[k] + 1), system.values[k]},
                  ' ');
    append_line(values, {system.right_hand_side[i]});
  }

  const std::uint64_t n = outcome.summary.knots;
  SharedFile matrix(team, directory / "G.mtx",
                    text("%%MatrixMarket matrix coordinate real general\n", n, " ", n, " ",
                         std::llround(team.sum(static_cast<double>(system.values.size()))), "\n"));
  matrix.append(entries);
  matrix.finish();
  SharedFile vector(team, directory / "b.mtx",
                    text("%%MatrixMarket matrix array real general\n", n, " 1\n"));
  vector.append(values);
  vector.finish();
}

bool is_solution_piece(const std::string &name)
{
  const std::size_t digits = std::string("solution.").size();
  const std::size_t end = name.find_first_not_of("0123456789", digits);
  return name.rfind("solution.", 0) == 0 && end != std::string::npos && end > digits &&
         name.substr(end) == ".vtu";
}
} // namespace

void remove_last_files(const fs::path &directory)
{
  std::vector<fs::path> stale;
  for (const char *name : {"summary.json", "solution.pvtu", "comparison.csv", "report.html",
                           "materials.csv", "knots.csv", "rows.csv", "G.mtx", "b.mtx", "probes.csv",
                           "fluxes.csv", "loops.csv", "slices.csv", "wall_pieces.csv"})
    stale.push_back(directory / name);
  for (const SampleTable &table : sample_tables)
    stale.push_back(directory / table.file);
  for (const fs::directory_entry &entry : fs::directory_iterator(directory))
    if (is_solution_piece(entry.path().filename().string()))
      stale.push_back(entry.path());
  for (const fs::path &path : stale)
    fs::remove(path);
}

std::string axis_columns(const std::size_t dim, const std::string &prefix)
{
  return prefix + "x," + prefix + "y" + (dim == 3 ? "," + prefix + "z" : "");
}

std::string value_columns(const std::size_t dim)
{
  return axis_columns(dim) + ",u,error_bar," + axis_columns(dim, "du_d") + "," +
         axis_columns(dim, "flux_");
}

template <typename AnyOutcome>
void write_files(const AnyOutcome &outcome)
{
  PDDSPARSE_ASSERT(outcome.settings.output.write_rows.has_value());
  const Team &team = outcome.team();
  const Settings::Output &output = outcome.settings.output;
  const fs::path directory = output.directory;
  std::ostringstream parameters;
  team.collectively(
      [&]
      {
        if (team.rank() != 0)
          return;
        fs::create_directories(directory);
        // So that no file of an earlier run passes for one of this run.
        remove_last_files(directory);
        if (outcome.summary.history.empty())
          remove_history_files(directory);
        const bool is_one_pass = outcome.settings.method.scheme == Settings::Scheme::one_pass;
        (is_one_pass ? without_statistical_keys(outcome.settings) : outcome.settings)
            .print(parameters);
      });

  write_file(team, directory / "parameters.prm", parameters.str());
  write_file(team, directory / "probes.csv", probe_table(outcome, outcome.offset()));
  for (const SampleTable &table : sample_tables)
    if (table.is_asked_for(output))
      write_file(team, directory / table.file,
                 table.header(AnyOutcome::dim) + "\n" + table.rows(outcome));
  write_file(team, directory / "fluxes.csv", flux_table(outcome.summary));
  if constexpr (AnyOutcome::dim == 2)
    write_file(team, directory / "loops.csv", loop_table(outcome.summary));
  else if (output.solution_format == Settings::SolutionFormat::vtu)
    write_file(team, directory / "slices.csv", slice_table(outcome.solution));
  if (!outcome.summary.materials.empty())
    write_file(team, directory / "materials.csv", material_table(outcome.summary));
  if (outcome.has_knots)
  {
    write_knots(directory / "knots.csv", outcome);
    if (*output.write_rows)
      write_rows(team, directory / "rows.csv", outcome, outcome.offset());
    if (output.write_system)
      write_system(team, directory, outcome);
  }
  if (output.solution_format == Settings::SolutionFormat::vtu)
  {
    write_file(team, directory / "wall_pieces.csv", wall_piece_table(outcome));
    write_vtu(directory, "solution", outcome.solution, outcome.settings.method.tolerance);
  }
  // Last, so that it marks a complete set of files.
  write_file(team, directory / "summary.json", summary_json(outcome.settings, outcome.summary));
}

template void write_files(const Outcome &);
template void write_files(const space::Outcome &);
} // namespace PDDSparse::internal
