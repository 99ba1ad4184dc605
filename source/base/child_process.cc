// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/child_process.h>
#include <pddsparse/base/memory.h>

#include <boost/iostreams/device/file_descriptor.hpp>
#include <boost/iostreams/stream.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <iterator>
#include <system_error>

namespace PDDSparse::internal
{
namespace
{
namespace io = boost::iostreams;

/// Ends a whole answer. The child's status is lost in a program that ignores SIGCHLD.
constexpr char end_of_answer = '\4';
constexpr int milliseconds_between_checks = 100;

void confine(const ChildLimits &limits)
{
  // MPI and test frameworks have handlers that would act as the parent.
  for (int signal = 1; signal < NSIG; ++signal)
    std::signal(signal, SIG_DFL);
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, stream);
  for (const auto &[resource, most] : {std::pair(RLIMIT_CORE, 0.),
                                       {RLIMIT_CPU, limits.seconds},
                                       {RLIMIT_AS, own_memory().addressed + limits.n_bytes}})
  {
    rlimit limit{};
    getrlimit(resource, &limit);
    limit.rlim_cur = std::min(limit.rlim_cur, static_cast<rlim_t>(most));
    setrlimit(resource, &limit);
  }
}

[[noreturn]] void answer(const int pipe, const std::function<std::string()> &work)
try
{
  io::stream<io::file_descriptor_sink>(pipe, io::never_close_handle)
      << work() << end_of_answer << std::flush;
  _exit(0);
}
catch (...)
{
  _exit(1);
}
} // namespace

std::optional<std::string> in_child_process(const std::function<std::string()> &work,
                                            const ChildLimits &limits)
{
  PDDSPARSE_ASSERT(limits.n_bytes > 0 && limits.seconds >= 1);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  io::stream<io::file_descriptor_source> from_child(ends[0], io::close_handle);
  io::file_descriptor_sink to_parent(ends[1], io::close_handle);
  const pid_t child = fork();
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (child == 0)
  {
    confine(limits);
    answer(ends[1], work);
  }
  to_parent.close();
  try
  {
    for (pollfd news = {ends[0], POLLIN, 0}; poll(&news, 1, milliseconds_between_checks) <= 0;)
      limits.check_in();
  }
  catch (...)
  {
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
    throw;
  }
  std::string result(std::istreambuf_iterator<char>(from_child), {});
  waitpid(child, nullptr, 0);
  if (result.empty() || result.back() != end_of_answer)
    return std::nullopt;
  result.pop_back();
  return result;
}
} // namespace PDDSparse::internal
