// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_file.h>
#include <pddsparse/output/figure_tables.h>
#include <pddsparse/output/files.h>
#include <pddsparse/output/history_files.h>
#include <pddsparse/output/samples.h>

#include <fstream>
#include <iomanip>
#include <regex>

namespace PDDSparse::internal
{
namespace
{
namespace fs = std::filesystem;

const std::array<const char *, 3> history_tables = {"history.csv", "flux_history.csv",
                                                    "heat_history.csv"};
const char *const list_of_pictures = "solution.pvd";

std::string picture_name(const std::size_t instant)
{
  return text("solution_", std::setw(4), std::setfill('0'), instant + 1);
}

std::array<std::string, 3> rows_of(const Summary::Instant &instant, const Settings &settings)
{
  std::array<std::string, 3> rows;
  const std::string start = exact_text(instant.time) + ",";
  for (std::size_t i = 0; i < instant.probes.size(); ++i)
  {
    rows[0] += start;
    for (const double coordinate : settings.output.probes[i])
      rows[0] += exact_text(coordinate) + ",";
    rows[0] += cells_of(instant.probes[i]) + "\n";
  }
  for (const Summary::BoundaryFlux &flux : instant.boundary_fluxes)
    rows[1] += start + cells_of(flux) + "\n";
  rows[2] = text(start, cells_of(instant.stored_heat), ",", cells_of(instant.total_source), ",",
                 exact_text(instant.error_bar), "\n");
  return rows;
}

void append_to(const fs::path &path, const std::string &lines)
{
  std::ofstream stream(path, std::ios::app | std::ios::binary);
  stream << lines;
  stream.close();
  if (!stream)
    throw RunError(path.string() + ": cannot write the file" + remedy_for_writing);
}

/// Cuts a table whose rows start with t after the last whole row up to that time.
void keep_rows_until(const fs::path &path, const double time)
{
  std::ifstream stream(path, std::ios::binary);
  std::uintmax_t n_bytes = 0;
  for (std::string line;
       std::getline(stream, line) && !stream.eof() &&
       (n_bytes == 0 || to_number(line.substr(0, line.find(','))).value_or(HUGE_VAL) <= time);)
    n_bytes += line.size() + 1;
  fs::resize_file(path, n_bytes);
}

/// A checkpoint does not hold their rows, so a run that resumes keeps those that it wrote.
void begin_samples(const Settings &settings, const std::optional<double> &restored_time)
{
  for (const SampleTable &table : sample_tables)
  {
    const fs::path path = fs::path(settings.output.directory) / table.file_in_time;
    if (table.is_asked_for(settings.output) && restored_time && fs::exists(path))
      keep_rows_until(path, *restored_time);
    else
      fs::remove(path);
    if (table.is_asked_for(settings.output) && (!fs::exists(path) || fs::is_empty(path)))
      append_to(path, "t," + table.header(settings.dimension()) + "\n");
  }
}
} // namespace

void remove_history_files(const fs::path &directory, const std::size_t n_kept)
{
  std::vector<fs::path> stale = {directory / list_of_pictures};
  for (const char *name : history_tables)
    stale.push_back(directory / name);
  for (const SampleTable &table : sample_tables)
    if (n_kept == 0)
      stale.push_back(directory / table.file_in_time);
  const std::regex picture(R"(solution_(\d{4,6})(\.pvtu|\.\d+\.vtu))");
  for (const fs::directory_entry &entry : fs::directory_iterator(directory))
  {
    const std::string name = entry.path().filename().string();
    if (std::smatch match; std::regex_match(name, match, picture) && std::stoul(match[1]) > n_kept)
      stale.push_back(entry.path());
  }
  for (const fs::path &path : stale)
    fs::remove(path);
}

template <typename AnyOutcome>
void HistoryFiles::begin(const AnyOutcome &outcome)
{
  const fs::path directory = outcome.settings.output.directory;
  fs::create_directories(directory);
  remove_last_files(directory);
  remove_history_files(directory, outcome.n_restored_instants);
  begin_samples(outcome.settings,
                outcome.n_restored_instants > 0
                    ? std::optional(outcome.summary.history[outcome.n_restored_instants - 1].time)
                    : std::nullopt);
  for (std::size_t instant = 0; instant < outcome.n_restored_instants; ++instant)
    if (fs::exists(directory / (picture_name(instant) + ".pvtu")))
      pictures[instant] = picture_name(instant);
  const std::array<std::string, 3> headers = {
      "t," + axis_columns(AnyOutcome::dim) + ",u,error_bar", text("t,id,", flow_columns),
      "t,stored_heat,stored_heat_error_bar,total_source,total_source_error_bar,largest_error_bar"};
  for (std::size_t k = 0; k < headers.size(); ++k)
    append_to(directory / history_tables.at(k), headers.at(k) + "\n");
}

template <typename AnyOutcome>
void HistoryFiles::add_rows(const AnyOutcome &outcome)
{
  const Team &team = outcome.team();
  const std::vector<Summary::Instant> &history = outcome.summary.history;
  PDDSPARSE_ASSERT(!history.empty());
  std::map<std::string, std::string> samples;
  for (const SampleTable &table : sample_tables)
    if (table.is_asked_for(outcome.settings.output) && n_written < history.size())
      samples[table.file_in_time] = table.rows(outcome, exact_text(history.back().time) + ",");
  team.collectively(
      [&]
      {
        if (team.rank() != 0)
          return;
        if (n_written == 0)
          begin(outcome);
        std::array<std::string, 3> tables;
        for (std::size_t instant = n_written; instant < history.size(); ++instant)
        {
          const std::array<std::string, 3> rows = rows_of(history[instant], outcome.settings);
          for (std::size_t k = 0; k < rows.size(); ++k)
            tables.at(k) += rows.at(k);
        }
        for (std::size_t k = 0; k < tables.size(); ++k)
          append_to(fs::path(outcome.settings.output.directory) / history_tables.at(k),
                    tables.at(k));
        for (const auto &[file, rows] : samples)
          append_to(fs::path(outcome.settings.output.directory) / file, rows);
      });
  n_written = history.size();
}

template <typename AnyOutcome>
void HistoryFiles::list_picture(const AnyOutcome &outcome, const std::string &name)
{
  const std::vector<Summary::Instant> &history = outcome.summary.history;
  pictures[history.size() - 1] = name;
  std::string lines =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto &[instant, file] : pictures)
    lines += "<DataSet timestep=\"" + exact_text(history[instant].time) + "\" part=\"0\" file=\"" +
             file + ".pvtu\"/>\n";
  write_file(outcome.team(), fs::path(outcome.settings.output.directory) / list_of_pictures,
             lines + "</Collection>\n</VTKFile>\n");
}

template <typename AnyOutcome>
void HistoryFiles::write(const AnyOutcome &outcome)
{
  add_rows(outcome);
  const Settings &settings = outcome.settings;
  if (settings.output.solution_format != Settings::SolutionFormat::vtu)
    return;
  const std::string name = outcome.summary.history.back().time == settings.time.end
                               ? "solution"
                               : picture_name(outcome.summary.history.size() - 1);
  write_vtu(settings.output.directory, name, outcome.solution, settings.method.tolerance);
  list_picture(outcome, name);
}

template <typename AnyOutcome>
void HistoryFiles::write_tables(const AnyOutcome &outcome)
{
  add_rows(outcome);
  if (outcome.settings.output.solution_format == Settings::SolutionFormat::vtu)
    list_picture(outcome, "solution");
}

template void HistoryFiles::write(const Outcome &);
template void HistoryFiles::write(const space::Outcome &);
template void HistoryFiles::write_tables(const Outcome &);
template void HistoryFiles::write_tables(const space::Outcome &);
} // namespace PDDSparse::internal
