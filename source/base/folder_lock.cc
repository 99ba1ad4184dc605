// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/folder_lock.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <mutex>

namespace PDDSparse::internal
{
/// It leaves nothing behind: neither its file, nor a folder that it made and that is still empty.
class FolderLock::Held
{
public:
  explicit Held(const std::filesystem::path &folder) : path(folder / ".pddsparse.lock")
  {
    for (std::filesystem::path part = folder; !std::filesystem::exists(part);
         part = part.parent_path())
      made.push_back(part);
    // The run before may remove the file between our opening it and locking it.
    while (!try_to_lock(folder))
      close(file);
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    const std::string owner = text("process ", getpid(), " on ", host.data(), "\n");
    [[maybe_unused]] const bool names_owner =
        ftruncate(file, 0) == 0 && write(file, owner.data(), owner.size()) > 0;
  }
  Held(const Held &) = delete;
  Held &operator=(const Held &) = delete;

  ~Held()
  {
    unlink(path.c_str());
    close(file);
    for (const std::filesystem::path &folder : made)
      rmdir(folder.c_str());
  }

  /// Of a file system without locks.
  int failure = 0;

private:
  bool try_to_lock(const std::filesystem::path &folder)
  {
    std::filesystem::create_directories(folder);
    file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
      throw std::filesystem::filesystem_error("", {errno, std::generic_category()});
    failure = flock(file, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    if (failure == EWOULDBLOCK)
    {
      close(file);
      std::string owner;
      std::getline(std::ifstream(path), owner);
      throw InputError(text("Output/Directory: another run is using '", folder.string(), "'",
                            owner.empty() ? "" : " (" + owner + ")",
                            "; wait for its end, or choose another folder"));
    }
    struct stat opened = {};
    struct stat named = {};
    return failure != 0 || (fstat(file, &opened) == 0 && stat(path.c_str(), &named) == 0 &&
                            opened.st_ino == named.st_ino);
  }

  std::filesystem::path path;
  /// The innermost first.
  std::vector<std::filesystem::path> made;
  int file = -1;
};

FolderLock::FolderLock(const Team &team, const std::filesystem::path &folder)
{
  const auto lock = [&]
  {
    static std::mutex mutex;
    static std::map<std::filesystem::path, std::weak_ptr<const Held>> of_this_process;
    const std::filesystem::path place =
        std::filesystem::weakly_canonical(std::filesystem::absolute(folder) / "");
    const std::lock_guard<std::mutex> guard(mutex);
    std::weak_ptr<const Held> &known = of_this_process[place / ""];
    held = known.lock();
    if (!held)
      known = held = std::make_shared<const Held>(place);
  };
  std::string cause;
  team.collectively(
      [&]
      {
        try
        {
          if (team.rank() == 0)
            lock();
        }
        catch (const std::filesystem::filesystem_error &error)
        {
          cause = error.code().message();
        }
      });
  if (held && held->failure != 0)
    cause = std::generic_category().message(held->failure);
  if (team.any(!cause.empty()))
    lack_of_lock =
        text("Output/Directory: '", folder.string(), "' cannot be locked (",
             team.text_of_largest(0, cause), "), so nothing keeps a second run out of it");
}
} // namespace PDDSparse::internal
