// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Saves a run's work, so that a run that was killed can go on.

#include <pddsparse/base/log.h>
#include <pddsparse/checkpoint/manifest.h>
#include <pddsparse/checkpoint/records.h>

#include <filesystem>

namespace PDDSparse::internal
{
/**
 * A run's work so far, on disk. For one pass that is its latest mesh and trace. For a statistical
 * scheme it is the tallies of its passes: every decision follows from those, so the run resumes by
 * starting again and reading them in place of running paths. A save adds a file, and then replaces
 * the manifest that lists the files. All but the getters are collective.
 */
class Checkpoint
{
public:
  struct AdditionalData
  {
    std::filesystem::path folder;
    /// Nothing is written if this is zero.
    double interval;
    double tolerance;
    bool resumes;
    /// Whether the run would keep a mesh. One that resumes tallies goes on with those.
    bool keeps_mesh = false;
  };

  /// Only reads. Throws InputError if the folder holds a checkpoint that cannot be resumed, or that
  /// must not be overwritten.
  Checkpoint(const Team &team, Identity identity, const AdditionalData &data);

  void begin(const Log &log);
  void end(bool has_failed);

  /// Gives `sink` what earlier runs saved of this pass, if their u0 was within `closeness`.
  void restore(const PassIdentity &pass, double closeness, const Partition &partition,
               const RecordSink &sink);

  /// A failure is a warning, since the run can do without. Returns whether all is saved.
  bool save(const PassIdentity &pass, const Records &records, double steps_per_second);

  bool keeps_mesh() const { return manifest.keeps_mesh; }
  bool has_cells_by_lattice() const { return manifest.has_cells_by_lattice; }
  /// The keys of the saved mesh; empty if there is none.
  const std::map<std::string, std::string> &mesh() const { return manifest.mesh; }
  /// Gives `sink` the trace on that mesh. Returns whether there is one.
  bool restore_trace(const Owners &owners, const RecordSink &sink);
  /// Empty but for a run in time.
  const Words &course() const { return manifest.course; }
  /// Replaces all three. It fails as save() does.
  bool save_mesh(const std::map<std::string, std::string> &mesh,
                 const std::optional<Records> &trace, const Words &course = {});

  bool is_writing() const { return options.interval > 0; }
  /// By this rank's clock.
  double seconds_until_due() const
  {
    return is_writing() ? options.interval - since_save.seconds() : HUGE_VAL;
  }
  const std::vector<double> &tolerances() const { return manifest.tolerances; }
  double steps_per_second() const { return manifest.steps_per_second; }
  /// Spent on writing.
  double seconds() const { return seconds_writing; }
  const std::vector<std::string> &warnings() const { return all_warnings; }
  /// What `--resume` would do now.
  std::string prospect() const;

private:
  std::optional<Manifest> read_manifest() const;
  void check_same(const Identity &stored) const;
  bool try_to(const std::function<void()> &write);
  void replace_manifest(const Manifest &next);
  std::filesystem::path segment_path(const Manifest &listing, std::size_t index) const;
  void remove_unlisted_files() const;

  const Team *team;
  AdditionalData options;
  Log log;
  Manifest manifest;
  std::size_t n_inherited = 0;
  Stopwatch since_save;
  double seconds_writing = 0;
  std::vector<std::string> all_warnings;
};
} // namespace PDDSparse::internal
