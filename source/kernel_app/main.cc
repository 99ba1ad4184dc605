// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/gpu/choice.h>
#include <pddsparse/gpu/stand_in.h>
#include <pddsparse/kernel_app/benchmark.h>
#include <pddsparse/kernel_app/checks.h>

#include <iostream>
#include <set>

using namespace PDDSparse::internal;
using namespace PDDSparse::internal::kernel_app;

namespace
{
constexpr const char *usage =
    R"(Usage: pddsparse-kernels --check | --benchmark [--quick] [BACK END ...]

Tries the kernels of PDDSparse on this machine.

  --check       holds each kernel against the scalar one and against closed forms
  --benchmark   prints each kernel's rate on one thread, and the paper's table 1
  --quick       cuts the benchmark's work, only to see that it runs
  BACK END      scalar, simd, cuda or stand-in, which is the GPU's code on the host.
                By default all that there are, but the benchmark leaves out stand-in.

cuda is the first GPU of CUDA_VISIBLE_DEVICES. The status is 0 if all went well,
1 if a check failed or a GPU could not be used, and 2 for a wrong command.
)";

struct Command
{
  std::set<std::string> flags;
  std::set<std::string> kinds;

  bool has(const std::string &flag) const { return flags.count(flag) > 0; }
  bool names(const std::string &kind) const { return kinds.count(kind) > 0; }
  bool takes(const std::string &kind) const { return kinds.empty() || names(kind); }
};

Command parse(const std::vector<std::string> &words)
{
  const std::set<std::string> flags = {"--check", "--benchmark", "--quick", "--help"};
  const std::set<std::string> kinds = {"scalar", "simd", "cuda", "stand-in"};
  Command command;
  for (const std::string &word : words)
    if (flags.count(word) + kinds.count(word) == 0)
      throw std::invalid_argument("there is no option or back end " + word + "; see --help");
    else
      (flags.count(word) > 0 ? command.flags : command.kinds).insert(word);
  if (!command.has("--help") && !command.has("--check") && !command.has("--benchmark"))
    throw std::invalid_argument("give --check or --benchmark");
  if (command.has("--quick") && !command.has("--benchmark"))
    throw std::invalid_argument("--quick is for --benchmark; add that, or leave it out");
  return command;
}

struct Entrant
{
  std::unique_ptr<Backend> backend;
  bool has_scalar_digits;
  bool is_timed;
};

/// Returns whether all that were asked for, or could be expected, are there.
bool gather(const Command &command, std::vector<Entrant> &entrants)
{
  bool is_complete = true;
  if (command.takes("scalar"))
    entrants.push_back({make_scalar_backend(), false, true});
  if (command.takes("simd"))
  {
    std::vector<SimdBackend> all = make_simd_backends();
    for (SimdBackend &simd : all)
      entrants.push_back({std::move(simd.backend), simd.has_fused_multiply_add,
                          simd.has_fused_multiply_add || &simd == all.data()});
    if (all.empty())
      std::cout << "simd has not run, since this build found no Highway\n";
    is_complete = !all.empty() || !command.names("simd");
  }
  if (command.takes("stand-in"))
    entrants.push_back({gpu::open_gpu(gpu::StandIn(), 0), true, command.names("stand-in")});
  try
  {
    if (command.takes("cuda"))
      entrants.push_back({gpu::open_gpu(gpu::cuda_driver(), 0), true, true});
  }
  catch (const gpu::DeviceError &error)
  {
    std::cout << "cuda has not run on a GPU, since " << error.what() << '\n';
    return is_complete && !command.names("cuda") && gpu::has_no_gpu_at_all(gpu::cuda_driver());
  }
  return is_complete;
}

Finding attempt(const Check &check, const Backend &backend)
try
{
  return check.run(backend);
}
catch (const std::exception &error)
{
  return {false, error.what()};
}

bool check_all(const std::vector<Entrant> &entrants)
{
  constexpr std::uint32_t n_paths = 16384;
  int n_checks = 0;
  int n_failed = 0;
  for (const Entrant &entrant : entrants)
  {
    std::cout << entrant.backend->name() << '\n';
    for (const std::vector<Check> &checks :
         {entrant.has_scalar_digits ? agreement_checks() : std::vector<Check>(),
          closed_forms_of_steps(n_paths),
          closed_forms_of_one_pass(n_paths),
          {closed_form_of_products()}})
      for (const Check &check : checks)
      {
        const Finding finding = attempt(check, *entrant.backend);
        std::cout << (finding.holds ? "  ok    " : "  FAIL  ") << check.name << ": "
                  << finding.figures << std::endl;
        ++n_checks;
        n_failed += finding.holds ? 0 : 1;
      }
  }
  std::cout << n_checks - n_failed << " of " << n_checks << " checks hold\n";
  return n_failed == 0;
}

bool run(const Command &command)
{
  std::vector<Entrant> entrants;
  const bool is_complete = gather(command, entrants);
  if (entrants.empty() || (command.has("--check") && !check_all(entrants)))
    return false;
  std::vector<const Backend *> timed;
  for (const Entrant &entrant : entrants)
    if (entrant.is_timed)
      timed.push_back(entrant.backend.get());
  if (command.has("--benchmark"))
    print_benchmark(timed, command.has("--quick"), std::cout);
  return is_complete;
}
} // namespace

int main(const int n_words, char **words)
try
{
  const Command command = parse({words + 1, words + n_words});
  if (command.has("--help"))
    std::cout << usage;
  return command.has("--help") || run(command) ? 0 : 1;
}
catch (const std::invalid_argument &error)
{
  std::cerr << "pddsparse-kernels: " << error.what() << "\n\n" << usage;
  return 2;
}
catch (const std::exception &error)
{
  std::cerr << "pddsparse-kernels: " << error.what() << '\n';
  return 1;
}
