// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/output/shared_file.h>

#include <unistd.h>

#include <cerrno>
#include <fstream>

namespace PDDSparse::internal
{
namespace
{
void write_at(const std::filesystem::path &path, const std::uint64_t offset,
              const std::string &contents, const std::ios::openmode mode)
{
  std::ofstream stream(path, std::ios::binary | mode);
  stream.seekp(static_cast<std::streamoff>(offset));
  stream << contents;
  stream.close();
  if (!stream)
    throw RunError(path.string() +
                   ": cannot write the file: " + std::generic_category().message(errno));
}
} // namespace

SharedFile::SharedFile(const Team &team, std::filesystem::path path, const std::string &header)
  : team(&team), path(std::move(path)), partial(this->path.string() + ".partial")
{
  team.collectively(
      [&]
      {
        if (team.rank() == 0)
          write_at(partial, 0, "", std::ios::trunc);
      });
  append(team.rank() == 0 ? header : "");
}

void SharedFile::append(const std::string &own_part)
{
  const std::uint64_t offset = size + team->sum_before(own_part.size());
  size += static_cast<std::uint64_t>(team->sum(static_cast<double>(own_part.size())));
  team->collectively(
      [&]
      {
        if (!own_part.empty())
          write_at(partial, offset, own_part, std::ios::in);
      });
}

void SharedFile::finish()
{
  team->collectively(
      [&]
      {
        if (team->rank() == 0)
          std::filesystem::rename(partial, path);
      });
}

void write_file(const Team &team, const std::filesystem::path &path, const std::string &contents)
{
  SharedFile(team, path, contents).finish();
}

void check_directory(const Team &team, const std::filesystem::path &directory)
{
  team.collectively(
      [&]
      {
        if (team.rank() != 0)
          return;
        // Only a trial tells, since permissions mean nothing to root or on a full or read-only
        // disk.
        std::error_code error;
        std::filesystem::path existing = std::filesystem::absolute(directory, error);
        while (!std::filesystem::exists(std::filesystem::symlink_status(existing, error)) &&
               error != std::errc::filename_too_long && existing.has_relative_path())
          existing = existing.parent_path();
        std::string trial = (existing / ".pddsparse-XXXXXX").string();
        const int file = mkstemp(trial.data());
        const bool has_failed = file < 0 || write(file, "\n", 1) != 1;
        const std::string cause = std::generic_category().message(errno);
        if (file >= 0)
        {
          close(file);
          std::filesystem::remove(trial, error);
        }
        if (has_failed)
          throw InputError("Output/Directory: cannot write in '" + directory.string() +
                           "': " + cause);
      });
}
} // namespace PDDSparse::internal
