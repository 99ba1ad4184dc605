// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/app/command_line.h>
#include <pddsparse/base/log.h>
#include <pddsparse/base/team.h>
#include <pddsparse/solver.h>

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iostream>

namespace
{
enum Status
{
  done = 0,
  failed = 1,
  refused = 2,
  above_tolerance = 3
};

std::atomic<bool> is_asked_to_stop = false;

constexpr std::array<int, 2> stop_signals = {SIGTERM, SIGUSR1};

/// With SIG_BLOCK they wait, and with SIG_UNBLOCK they come.
void hold_stop_signals(const int how)
{
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : stop_signals)
    sigaddset(&signals, signal);
  pthread_sigmask(how, &signals, nullptr);
}

void catch_signals()
{
  struct sigaction action = {};
  action.sa_handler = [](int) { is_asked_to_stop = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : stop_signals)
    sigaction(signal, &action, nullptr);
  // A file past its quota is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

bool has_launcher()
{
  const std::array names = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"};
  return std::any_of(names.begin(), names.end(),
                     [](const char *name) { return std::getenv(name) != nullptr; });
}

/// Known before MPI starts, which sets some of those names itself.
const bool is_lone_rank = !has_launcher();

/// mpirun gives each rank a terminal, even if its own output goes to a file.
bool writes_to_terminal()
{
  const char *const kind = std::getenv("TERM");
  return is_lone_rank && isatty(STDOUT_FILENO) != 0 &&
         (kind == nullptr || std::string_view(kind) != "dumb");
}

/// Without a launcher there is one rank. Open MPI then needs no daemon, and need not probe for
/// networks and devices, which is most of its start-up. What the user has set stays.
void spare_a_lone_rank_the_network()
{
  if (!is_lone_rank)
    return;
  for (const auto &[name, value] : {std::pair("OMPI_MCA_ess_singleton_isolated", "1"),
                                    // Lone ranks would share one, and remove it under each other.
                                    {"OMPI_MCA_orte_create_session_dirs", "0"},
                                    {"OMPI_MCA_pml", "ob1"},
                                    {"OMPI_MCA_btl", "self"},
                                    {"HWLOC_COMPONENTS", "-pci,-linuxio,-opencl,-gl"}})
    setenv(name, value, 0);
}

void warn(const std::vector<std::string> &warnings, std::ostream &errors)
{
  for (const std::string &warning : warnings)
    errors << "pddsparse: warning: " << warning << std::endl;
}

Status report(const PDDSparse::Summary &summary, std::ostream &errors)
{
  warn(summary.warnings, errors);
  return summary.meets_tolerance ? done : above_tolerance;
}

Status report(const std::vector<PDDSparse::Comparison> &comparison, std::ostream &errors)
{
  Status status = comparison[0].summary ? report(*comparison[0].summary, errors) : failed;
  for (const PDDSparse::Comparison &entry : comparison)
    if (!entry.summary)
    {
      errors << "pddsparse: " << entry.solver << " failed: " << entry.failure << std::endl;
      status = failed;
    }
  return status;
}

template <int dim>
Status solve(const PDDSparse::internal::Request &request, std::ostream &out, std::ostream &errors)
{
  std::optional<PDDSparse::internal::Ticker> ticker;
  ticker.emplace(PDDSparse::internal::Log(out, writes_to_terminal()),
                 [] { return "checking the input"; });
  PDDSparse::Solver<dim> solver(request.settings, MPI_COMM_WORLD);
  solver.check_output_directory();
  if (!request.only_validate)
    solver.lock_output_directory();
  solver.use_checkpoints(request.resumes);
  solver.stop_when(is_asked_to_stop);
  ticker.reset();
  if (request.only_validate)
  {
    warn(solver.warnings(), errors);
    out << "The input is valid." << std::endl;
    return done;
  }
  solver.report_to(out, writes_to_terminal());
  solver.report_details(request.is_verbose);
  solver.at_output_times(
      [&](const double time, const PDDSparse::Summary &)
      {
        if (time < request.settings.time.end)
          solver.write_output();
      });
  const auto write_and_report = [&](const auto &result)
  {
    solver.write_output();
    return report(result, errors);
  };
  Status status = request.rivals.empty() ? write_and_report(solver.solve())
                                         : write_and_report(solver.compare(request.rivals));
  for (const PDDSparse::Settings::Load &load : request.settings.loads)
  {
    PDDSparse::Summary summary = solver.solve(load);
    for (std::string &warning : summary.warnings)
      warning.insert(0, "load case " + load.name + ": ");
    const Status of_load = write_and_report(summary);
    status = status == done ? of_load : status;
  }
  return status;
}

Status run(const int argc, const char *const *argv, std::ostream &out, std::ostream &errors)
{
  // A file may be missing on some nodes only.
  PDDSparse::internal::Request request;
  PDDSparse::internal::Team(MPI_COMM_WORLD)
      .collectively([&] { request = PDDSparse::internal::parse_command_line(argc, argv); });
  if (!request.reply.empty())
  {
    out << request.reply << std::flush;
    return done;
  }

  return request.settings.dimension() == 2 ? solve<2>(request, out, errors)
                                           : solve<3>(request, out, errors);
}
} // namespace

int main(int argc, char **argv)
{
  catch_signals();
  // MPI's start-up puts other handlers in their place for a while.
  hold_stop_signals(SIG_BLOCK);
  spare_a_lone_rank_the_network();
  // PETSc, which deal.II starts, would read our arguments as its own. The key Threads sets the
  // number of threads, so deal.II gets no limit that matters.
  int n_arguments = 1;
  std::array<char *, 2> name = {argv[0], nullptr};
  char **arguments = name.data();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(
      n_arguments, arguments, static_cast<unsigned>(sysconf(_SC_NPROCESSORS_ONLN)));

  catch_signals();
  hold_stop_signals(SIG_UNBLOCK);
  const bool speaks = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  std::ostream silence(nullptr);
  std::ostream &errors = speaks ? std::cerr : silence;
  try
  {
    return run(argc, argv, speaks ? std::cout : silence, errors);
  }
  catch (const PDDSparse::InputError &error)
  {
    errors << "pddsparse: " << error.what() << std::endl;
    return refused;
  }
  catch (const PDDSparse::RunError &error)
  {
    errors << "pddsparse: " << error.what() << std::endl;
    return failed;
  }
  catch (const std::exception &error)
  {
    // Only this rank may know, and the others would wait for it.
    std::cerr << "pddsparse: "
              << (dynamic_cast<const std::bad_alloc *>(&error) != nullptr
                      ? "out of memory; raise Tolerance, or use more nodes"
                      : error.what())
              << std::endl;
    MPI_Abort(MPI_COMM_WORLD, failed);
    return failed;
  }
}
