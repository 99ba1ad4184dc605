// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/memory.h>
#include <pddsparse/base/text.h>

#include <sys/resource.h>

#include <cmath>
#include <fstream>

namespace PDDSparse::internal
{
namespace
{
constexpr double bytes_per_kibibyte = 1024;

/// The number that follows `key` at the start of a line. A limit that is not set has none.
std::optional<double> figure_in(const std::filesystem::path &file, const std::string &key = "")
{
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);)
    if (double figure = 0;
        line.rfind(key, 0) == 0 && std::istringstream(line.substr(key.size())) >> figure)
      return figure;
  return std::nullopt;
}

/// The names in a version of cgroups.
struct CgroupFiles
{
  const char *mount;
  const char *limit;
  const char *usage;
  const char *stat_prefix;
};

/// Each ancestor's limit holds too. In a container only the top of the path exists.
double free_in_cgroup(const std::filesystem::path &root, const CgroupFiles &files,
                      std::filesystem::path group)
{
  double least = HUGE_VAL;
  for (bool is_top = false; !is_top; group = group.parent_path())
  {
    is_top = group.empty();
    const std::filesystem::path folder = root / files.mount / group;
    double used = figure_in(folder / files.usage).value_or(0);
    for (const char *cache : {"active_file ", "inactive_file "})
      used -= figure_in(folder / "memory.stat", text(files.stat_prefix, cache)).value_or(0);
    least = std::min(least, figure_in(folder / files.limit).value_or(HUGE_VAL) - used);
  }
  return least;
}

double free_in_cgroups(const std::filesystem::path &root)
{
  double least = HUGE_VAL;
  std::ifstream stream(root / "proc/self/cgroup");
  for (std::string line; std::getline(stream, line);)
  {
    const std::size_t colon = line.find(":/");
    const std::string group = colon == std::string::npos ? "" : line.substr(colon + 2);
    if (line.rfind("0::", 0) == 0)
      least = std::min(
          least,
          free_in_cgroup(root, {"sys/fs/cgroup", "memory.max", "memory.current", ""}, group));
    else if (line.substr(0, colon).find("memory") != std::string::npos)
      least = std::min(least, free_in_cgroup(root,
                                             {"sys/fs/cgroup/memory", "memory.limit_in_bytes",
                                              "memory.usage_in_bytes", "total_"},
                                             group));
  }
  return least;
}

double bytes_in_status(const std::string &key)
{
  return bytes_per_kibibyte * figure_in("/proc/self/status", key).value_or(0);
}

double free_under(const decltype(RLIMIT_AS) resource, const std::string &key)
{
  rlimit limit{};
  getrlimit(resource, &limit);
  return limit.rlim_cur == RLIM_INFINITY
             ? HUGE_VAL
             : static_cast<double>(limit.rlim_cur) - bytes_in_status(key);
}
} // namespace

OwnMemory own_memory()
{
  return {bytes_in_status("VmSize:"), bytes_in_status("VmRSS:"), bytes_in_status("VmHWM:")};
}

FreeMemory free_memory(const int n_ranks, const std::filesystem::path &root)
{
  PDDSPARSE_ASSERT(n_ranks > 0);
  FreeMemory least = {bytes_per_kibibyte / n_ranks *
                          figure_in(root / "proc/meminfo", "MemAvailable:").value_or(HUGE_VAL),
                      "on the machine"};
  for (const FreeMemory &other :
       {FreeMemory{free_in_cgroups(root) / n_ranks, "under the limit of the job or container"},
        {free_under(RLIMIT_AS, "VmSize:"), "under ulimit -v"},
        {free_under(RLIMIT_DATA, "VmData:"), "under ulimit -d"}})
    if (other.n_bytes < least.n_bytes)
      least = other;
  least.n_bytes = std::max(least.n_bytes, 0.);
  return least;
}

FreeMemory free_for_all(const Team &team)
{
  const FreeMemory own = free_memory(team.n_ranks_on_node());
  return {team.min(own.n_bytes) * team.n_ranks(), team.text_of_largest(-own.n_bytes, own.limit)};
}

std::string out_of_memory_text()
{
  return "out of memory; use more nodes or more memory, or raise Tolerance";
}

std::string bytes_text(const double n_bytes)
{
  return n_bytes < 1e9    ? text(std::lround(n_bytes / 1e6), " MB")
         : n_bytes < 1e11 ? text(n_bytes / 1e9, " GB")
                          : count_text(n_bytes / 1e9) + " GB";
}
} // namespace PDDSparse::internal
