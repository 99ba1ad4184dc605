// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/shared_file.h>
#include <pddsparse/output/comparison.h>
#include <pddsparse/output/console.h>

namespace PDDSparse::internal
{
namespace
{
struct Figure
{
  const char *column;
  const char *label;
  std::optional<double> value;
  bool is_count;
};

std::vector<Figure> figures_of(const Comparison &entry)
{
  const Summary summary = entry.summary.value_or(Summary());
  const Summary::Phase last = summary.phases.empty() ? Summary::Phase() : summary.phases.back();
  Summary::Seconds seconds;
  for (const Summary::Phase &phase : summary.phases)
    seconds = sum_of(seconds, phase.seconds);
  const auto known = [&](const auto value)
  { return entry.summary ? std::optional(static_cast<double>(value)) : std::nullopt; };
  const auto counted = [&](const auto member)
  { return entry.traffic ? known(*entry.traffic.*member) : std::nullopt; };
  return {{"dofs", "unknowns", known(summary.dofs), true},
          {"interface_unknowns", "interface unknowns", known(summary.interface_unknowns), true},
          {"nonzeros", "nonzeros", known(last.nonzeros), true},
          {"iterations", "iterations", known(last.iterations), true},
          {"setup_seconds", "set-up (s)", known(seconds.rows + seconds.subdomains), false},
          {"solve_seconds", "solve (s)", known(seconds.solve), false},
          {"seconds", "in all, with error control (s)", known(summary.seconds), false},
          {"memory_mb", "memory (MB)", known(entry.memory_mb), true},
          {"max_error", "largest error", entry.max_error, false},
          {"reductions", "global reductions", counted(&Comparison::Traffic::reductions), true},
          {"messages", "neighbour messages", counted(&Comparison::Traffic::messages), true},
          {"bytes", "bytes sent", counted(&Comparison::Traffic::bytes), true},
          {"share_without_communication", "share without communication",
           known(entry.share_without_communication), false}};
}

std::string status_of(const Comparison &entry)
{
  if (!entry.summary)
    return entry.failure.find("converge") != std::string::npos ? "did not converge" : "failed";
  return entry.summary->meets_tolerance ? "ok" : "above tolerance";
}
} // namespace

void print_comparison(const Log &log, const std::vector<Comparison> &entries,
                      const bool has_exact_solution)
{
  PDDSPARSE_ASSERT(!entries.empty());
  std::vector<std::vector<std::string>> rows = {{""}, {"status"}};
  for (const Figure &figure : figures_of({}))
    rows.push_back({figure.label});
  for (const Comparison &entry : entries)
  {
    auto row = rows.begin();
    (row++)->push_back(entry.solver);
    (row++)->push_back(status_of(entry));
    for (const Figure &figure : figures_of(entry))
      (row++)->push_back(!figure.value
                             ? "-"
                             : (figure.is_count ? count_text(*figure.value) : text(*figure.value)));
  }
  print_table(log, rows);
  log.line("Errors are against ",
           has_exact_solution ? "the exact solution"
                              : "a global solve at a hundredth of the tolerance",
           ".");
}

void write_comparison(const Team &team, const std::filesystem::path &directory,
                      const std::vector<Comparison> &entries)
{
  std::string contents = "solver";
  for (const Figure &figure : figures_of({}))
    contents += text(",", figure.column);
  contents += ",status\n";
  for (const Comparison &entry : entries)
  {
    contents += entry.solver;
    for (const Figure &figure : figures_of(entry))
      contents +=
          "," + (!figure.value ? ""
                               : (figure.is_count ? std::to_string(std::llround(*figure.value))
                                                  : exact_text(*figure.value)));
    contents += "," + status_of(entry) + "\n";
  }
  team.collectively(
      [&]
      {
        if (team.rank() == 0)
          std::filesystem::create_directories(directory);
      });
  write_file(team, directory / "comparison.csv", contents);
}
} // namespace PDDSparse::internal
