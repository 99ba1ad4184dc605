// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/dense.h>
#include <pddsparse/base/shared_file.h>
#include <pddsparse/checkpoint/checkpoint.h>
#include <pddsparse/checkpoint/segments.h>
#include <pddsparse/exceptions.h>

#include <algorithm>
#include <fstream>
#include <set>

namespace PDDSparse::internal
{
namespace
{
/// Sums of the same data agree to this share, whatever the machine's mathematical functions.
constexpr double rounding_of_sums = 1e-11;
} // namespace

namespace fs = std::filesystem;

namespace
{
const char *const manifest_name = "manifest.json";

bool are_close(const Vector &a, const Vector &b, const double closeness)
{
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [&](const double x, const double y) { return std::abs(x - y) <= closeness; });
}
} // namespace

Checkpoint::Checkpoint(const Team &team, Identity identity, const AdditionalData &data)
  : team(&team), options(data)
{
  PDDSPARSE_ASSERT(data.interval >= 0 && data.tolerance > 0);
  manifest.identity = std::move(identity);
  manifest.keeps_mesh = options.keeps_mesh;
  const std::string folder = options.folder.string();
  try
  {
    const std::optional<Manifest> stored =
        options.resumes || is_writing() ? read_manifest() : std::nullopt;
    if (stored && options.resumes)
    {
      check_same(stored->identity);
      if (stored->keeps_mesh && !options.keeps_mesh)
        throw InputError("Monte Carlo/Stop after: it calls for a statistical scheme, so --resume "
                         "cannot go on from the checkpoint of one pass in " +
                         folder);
      for (std::size_t i = 0; i < stored->segments.size(); ++i)
        read_segment(team, segment_path(*stored, i), stored->segments[i], [](const Words &) {});
      manifest = *stored;
      manifest.state = "running";
      n_inherited = manifest.segments.size();
    }
    else if (stored && stored->state == "running" && stored->holds_work())
      throw InputError(folder +
                       " holds the checkpoint of an unfinished run, which --resume goes on from");
    else if (stored && stored->state == "failed" && stored->holds_work())
      all_warnings.push_back("the checkpoint of a failed run in " + folder + " was replaced");
  }
  catch (const InputError &error)
  {
    throw InputError(text(error.what(), ". Nothing was changed; to start afresh, remove that "
                                        "folder or choose another output folder"));
  }
  if (manifest.tolerances.empty() || options.tolerance < manifest.tolerances.back())
    manifest.tolerances.push_back(options.tolerance);
}

std::optional<Manifest> Checkpoint::read_manifest() const
{
  const fs::path path = options.folder / manifest_name;
  std::ostringstream contents;
  bool is_there = false;
  team->collectively(
      [&]
      {
        std::error_code ignored;
        is_there = team->rank() == 0 &&
                   (fs::exists(path, ignored) || fs::exists(segment_path({}, 0), ignored));
        if (!is_there)
          return;
        const std::ifstream stream(path, std::ios::binary);
        if (!stream)
          throw InputError(path.string() + ": cannot read the checkpoint: " +
                           std::generic_category().message(errno));
        contents << stream.rdbuf();
      });
  try
  {
    return team->any(is_there)
               ? std::optional(parse_manifest(team->text_of_largest(0, contents.str())))
               : std::nullopt;
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(path.string() + ": cannot use the checkpoint: " + error.what());
  }
}

void Checkpoint::check_same(const Identity &stored) const
{
  const auto refuse = [&](const std::string &key, const std::string &change)
  {
    throw InputError(text(key, ": ", change, ", so --resume cannot go on from the checkpoint in ",
                          options.folder.string()));
  };
  // Keys at their defaults are left out, so that a later release may add keys.
  for (const Identity *either : {&stored, &manifest.identity})
    for (const auto &entry : either->values)
    {
      const auto value_in = [&](const Identity &identity)
      {
        const auto found = identity.values.find(entry.first);
        return found == identity.values.end() ? "the default"
                                              : "'" + found->second.substr(0, 60) + "'";
      };
      if (stored.values.count(entry.first) == 0 ||
          manifest.identity.values.count(entry.first) == 0 ||
          stored.values.at(entry.first) != manifest.identity.values.at(entry.first))
        refuse(entry.first,
               "it was " + value_in(stored) + " and is now " + value_in(manifest.identity));
    }
  for (const auto &[key, sums] : stored.sums)
    if (const auto own = manifest.identity.sums.find(key);
        own == manifest.identity.sums.end() ||
        !are_close(sums, own->second, rounding_of_sums * largest_magnitude(sums)))
      refuse(key, "its data have changed");
}

fs::path Checkpoint::segment_path(const Manifest &listing, const std::size_t index) const
{
  return options.folder / (listing.keeps_mesh ? text("trace.", listing.trace_number, ".bin")
                                              : text("tallies.", index, ".bin"));
}

void Checkpoint::remove_unlisted_files() const
{
  std::set<fs::path> unlisted;
  for (const fs::directory_entry &entry : fs::directory_iterator(options.folder))
    if (const fs::path kind = entry.path().stem().stem();
        (kind == "tallies" || kind == "trace") && entry.path().extension() == ".bin")
      unlisted.insert(entry.path());
  for (std::size_t i = 0; i < manifest.segments.size(); ++i)
    unlisted.erase(segment_path(manifest, i));
  for (const fs::path &path : unlisted)
    fs::remove(path);
}

bool Checkpoint::try_to(const std::function<void()> &write)
{
  if (!is_writing())
    return false;
  const Stopwatch stopwatch;
  bool has_succeeded = true;
  try
  {
    write();
  }
  catch (const RunError &error)
  {
    has_succeeded = false;
    const std::string warning =
        text("a checkpoint was not saved, and the one before it still holds: ", error.what());
    if (std::find(all_warnings.begin(), all_warnings.end(), warning) == all_warnings.end())
      log.line("  ", all_warnings.emplace_back(warning));
  }
  seconds_writing += stopwatch.seconds();
  since_save.lap();
  return has_succeeded;
}

void Checkpoint::replace_manifest(const Manifest &next)
{
  team->collectively(
      [&]
      {
        if (team->rank() == 0)
          replace_file(options.folder / manifest_name, manifest_text(next), Durability::on_disk);
      });
  manifest = next;
}

void Checkpoint::begin(const Log &run_log)
{
  log = run_log;
  if (options.resumes)
    log.line(manifest.holds_work() ? "Resuming from " : "Starting afresh: nothing is saved in ",
             options.folder.string());
  try_to(
      [&]
      {
        team->collectively(
            [&]
            {
              if (team->rank() == 0)
                fs::create_directories(options.folder);
            });
        replace_manifest(manifest);
        team->collectively(
            [&]
            {
              if (team->rank() == 0)
                remove_unlisted_files();
            });
      });
}

void Checkpoint::end(const bool has_failed)
{
  Manifest next = manifest;
  next.state = has_failed ? "failed" : "finished";
  try_to([&] { replace_manifest(next); });
}

void Checkpoint::restore(const PassIdentity &pass, const double closeness,
                         const Partition &partition, const RecordSink &sink)
{
  for (std::size_t i = 0; i < n_inherited; ++i)
    if (const Segment &segment = manifest.segments[i];
        segment.pass.label == pass.label &&
        are_close(segment.pass.projections, pass.projections, closeness))
      read_segment(*team, segment_path(manifest, i), segment,
                   [&](const Words &chunk) { deliver_chunk(partition.owners(), chunk, sink); });
}

bool Checkpoint::save(const PassIdentity &pass, const Records &records,
                      const double steps_per_second)
{
  PDDSPARSE_ASSERT(!manifest.keeps_mesh);
  return try_to(
      [&]
      {
        if (!team->any(records.count > 0))
          return;
        Manifest next = manifest;
        next.steps_per_second = steps_per_second;
        next.segments.push_back(
            write_segment(*team, segment_path(manifest, manifest.segments.size()), pass, records));
        replace_manifest(next);
      });
}

bool Checkpoint::restore_trace(const Owners &owners, const RecordSink &sink)
{
  PDDSPARSE_ASSERT(manifest.keeps_mesh);
  for (const Segment &segment : manifest.segments)
    read_segment(*team, segment_path(manifest, 0), segment,
                 [&](const Words &chunk) { deliver_chunk(owners, chunk, sink); });
  return !manifest.segments.empty();
}

bool Checkpoint::save_mesh(const std::map<std::string, std::string> &mesh,
                           const std::optional<Records> &trace, const Words &course)
{
  PDDSPARSE_ASSERT(manifest.keeps_mesh);
  return try_to(
      [&]
      {
        const fs::path before = segment_path(manifest, 0);
        Manifest next = manifest;
        next.mesh = mesh;
        next.course = course;
        next.tolerances = {next.tolerances.back()};
        ++next.trace_number;
        next.segments.clear();
        if (trace)
          next.segments.push_back(write_segment(*team, segment_path(next, 0), {}, *trace));
        replace_manifest(next);
        if (std::error_code ignored; team->rank() == 0)
          fs::remove(before, ignored);
      });
}

std::string Checkpoint::prospect() const
{
  return !manifest.holds_work()
             ? "nothing is saved, so --resume would start afresh"
             : "--resume goes on from the checkpoint in " + options.folder.string();
}
} // namespace PDDSparse::internal
