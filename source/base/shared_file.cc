// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_file.h>
#include <pddsparse/exceptions.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>

namespace PDDSparse::internal
{
namespace
{
[[noreturn]] void fail(const std::filesystem::path &path, const int cause)
{
  throw RunError(path.string() +
                 ": cannot write the file: " + std::generic_category().message(cause));
}

/// Opens a file for `action`, which returns false if it fails.
void with_file(const std::filesystem::path &path, const int flags,
               const std::function<bool(int)> &action)
{
  const int file = open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (file < 0)
    fail(path, errno);
  const int cause = action(file) ? 0 : errno;
  if (close(file) != 0 || cause != 0)
    fail(path, cause != 0 ? cause : errno);
}

bool write_at(const int file, std::uint64_t offset, std::string_view bytes)
{
  while (!bytes.empty())
  {
    const ssize_t count = pwrite(file, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno != EINTR)
      return false;
    offset += std::max<ssize_t>(count, 0);
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
  return true;
}

/// Some file systems have nothing to synchronise.
bool synchronise(const int file)
{
  return fsync(file) == 0 || errno == EINVAL;
}

std::filesystem::path partial_name(const std::filesystem::path &path)
{
  return path.string() + ".partial";
}

void give_name(const std::filesystem::path &partial, const std::filesystem::path &path,
               const Durability durability)
{
  std::filesystem::rename(partial, path);
  if (durability == Durability::on_disk)
    with_file(path.parent_path(), O_RDONLY, synchronise);
}
} // namespace

SharedFile::SharedFile(const Team &team, std::filesystem::path path, const std::string &header)
  : team(&team), path(std::move(path)), partial(partial_name(this->path))
{
  attempt(
      [&]
      {
        if (team.rank() == 0)
          with_file(partial, O_WRONLY | O_CREAT | O_TRUNC, [](int) { return true; });
      });
  append(team.rank() == 0 ? header : "");
}

void SharedFile::attempt(const std::function<void()> &action) const
{
  try
  {
    team->collectively(action);
  }
  catch (const RunError &)
  {
    if (std::error_code ignored; team->rank() == 0)
      std::filesystem::remove(partial, ignored);
    throw;
  }
}

std::uint64_t SharedFile::append(const std::string_view own_part)
{
  const std::uint64_t offset = n_bytes + team->sum_before(own_part.size());
  n_bytes += static_cast<std::uint64_t>(team->sum(static_cast<double>(own_part.size())));
  has_written = has_written || !own_part.empty();
  attempt(
      [&]
      {
        if (!own_part.empty())
          with_file(partial, O_WRONLY,
                    [&](const int file) { return write_at(file, offset, own_part); });
      });
  return offset;
}

void SharedFile::finish(const Durability durability)
{
  const bool is_durable = durability == Durability::on_disk;
  attempt(
      [&]
      {
        if (is_durable && has_written)
          with_file(partial, O_WRONLY, synchronise);
      });
  attempt(
      [&]
      {
        if (team->rank() == 0)
          give_name(partial, path, durability);
      });
}

void replace_file(const std::filesystem::path &path, const std::string &contents,
                  const Durability durability)
{
  const std::filesystem::path partial = partial_name(path);
  try
  {
    with_file(partial, O_WRONLY | O_CREAT | O_TRUNC,
              [&](const int file) {
                return write_at(file, 0, contents) &&
                       (durability == Durability::cached || synchronise(file));
              });
    give_name(partial, path, durability);
  }
  catch (const std::exception &)
  {
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    throw;
  }
}

void write_file(const Team &team, const std::filesystem::path &path, const std::string &contents)
{
  team.collectively(
      [&]
      {
        if (team.rank() == 0)
          replace_file(path, contents, Durability::cached);
      });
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
