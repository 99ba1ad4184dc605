// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_file.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

namespace PDDSparse::internal
{
namespace
{
[[noreturn]] void fail(const std::filesystem::path &path, const int cause)
{
  throw RunError(path.string() + ": cannot write the file: " +
                 std::generic_category().message(cause) + remedy_for_writing);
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

bool write_all(const int file, std::string_view bytes)
{
  while (!bytes.empty())
  {
    const ssize_t count = write(file, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR)
      return false;
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
  return true;
}

/// Some file systems have nothing to synchronise.
bool synchronise(const int file)
{
  return fsync(file) == 0 || errno == EINVAL;
}

/// MPI counts in an int.
constexpr std::size_t most_bytes_per_write = 1U << 30U;

/// Returns the cause of a failure on this rank, or an empty string. Collective.
std::string write_by_mpi(const Team &team, const std::filesystem::path &path, MPI_Offset offset,
                         std::string_view bytes)
{
  // A long path overflows a buffer in Open MPI, and ROMIO takes what precedes a colon for a driver.
  const int folder = open(absolute(path).parent_path().c_str(), O_PATH | O_CLOEXEC);
  const std::string name = text("/proc/self/fd/", folder, "/", path.filename().string());
  MPI_File file = MPI_FILE_NULL;
  int error =
      MPI_File_open(team.communicator(), name.c_str(), MPI_MODE_WRONLY, MPI_INFO_NULL, &file);
  // Open MPI tells of a full disk by a short count.
  for (int count = 1; error == MPI_SUCCESS && count > 0 && !bytes.empty(); offset += count)
  {
    MPI_Status status{};
    error = MPI_File_write_at(file, offset, bytes.data(),
                              static_cast<int>(std::min(bytes.size(), most_bytes_per_write)),
                              MPI_BYTE, &status);
    MPI_Get_count(&status, MPI_BYTE, &count);
    bytes.remove_prefix(
        error == MPI_SUCCESS ? std::clamp<std::size_t>(std::max(count, 0), 0, bytes.size()) : 0);
  }
  if (file != MPI_FILE_NULL)
    error = std::max(error, MPI_File_close(&file));
  close(folder);
  std::array<char, MPI_MAX_ERROR_STRING> words{};
  int length = 0;
  MPI_Error_string(error, words.data(), &length);
  if (error != MPI_SUCCESS)
    return words.data();
  return bytes.empty() ? "" : "the disk or the quota is full";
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
  : team(&team), path(std::move(path)), partial(partial_name(this->path)),
    n_bytes(static_cast<std::uint64_t>(
        team.max(team.rank() == 0 ? static_cast<double>(header.size()) : 0)))
{
  attempt(
      [&]
      {
        if (team.rank() == 0)
          with_file(partial, O_WRONLY | O_CREAT | O_TRUNC,
                    [&](const int file) { return write_all(file, header); });
      });
  // MPI_File_open may hang if only some ranks see the file.
  attempt([&] { with_file(partial, O_WRONLY, [](int) { return true; }); });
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
  if (team->n_ranks() == 1)
  {
    attempt(
        [&]
        {
          with_file(partial, O_WRONLY | O_APPEND,
                    [&](const int file) { return write_all(file, own_part); });
        });
    return offset;
  }
  const std::string cause = write_by_mpi(*team, partial, static_cast<MPI_Offset>(offset), own_part);
  attempt(
      [&]
      {
        if (!cause.empty())
          throw RunError(partial.string() + ": cannot write the file: " + cause +
                         remedy_for_writing);
      });
  return offset;
}

void SharedFile::finish(const Durability durability)
{
  const bool is_durable = durability == Durability::on_disk;
  attempt(
      [&]
      {
        if (is_durable && (has_written || team->rank() == 0))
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
                return write_all(file, contents) &&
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
                           "': " + cause + "; choose another folder, with --output");
      });
}
} // namespace PDDSparse::internal
