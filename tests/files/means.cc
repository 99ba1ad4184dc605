// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/base/child_process.h>
#include <pddsparse/base/folder_lock.h>
#include <pddsparse/base/shared_file.h>
#include <pddsparse/base/text_file.h>
#include <pddsparse/base/watchdog.h>
#include <pddsparse/discretisation/refinement.h>
#include <pddsparse/linear_system/krylov.h>
#include <pddsparse/solver.h>
#include <pddsparse/trajectory/trial.h>

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <thread>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// Halves its cells until it is told to fall back, and gains a digit each time.
struct GrowingTrial : Trial
{
  double estimate(MeshPlan & /*plan*/) override
  {
    if (++n_rounds == failing_round)
      throw OutOfMeans("it ran out");
    return std::pow(0.1, n_rounds);
  }
  std::string refine(MeshPlan &plan) override { return plan.double_grid() ? "" : "no finer mesh"; }
  void keep_answer(const bool is_wanted) override { has_kept = is_wanted; }
  void fall_back() override { has_fallen_back = true; }

  int failing_round = 0;
  int n_rounds = 0;
  bool has_kept = false;
  bool has_fallen_back = false;
};

/// With memory for so many times the first mesh.
std::string refine_within(const double n_first_meshes, GrowingTrial &trial)
{
  const tests::Setting setting(tests::solved_by("x", {}));
  const Task task{setting.settings, *setting.survey, setting.probes};
  const Settings::Decomposition &keys = setting.settings.decomposition;
  const double first =
      forecast_memory(task, *MeshPlan::plainest_mesh(task.survey, keys, 1e-7, GridRule::for_speed));
  const TimeLimit no_limit(setting.team, 0);
  const Means means{no_limit, {task, {n_first_meshes * first, "here"}}};
  return refine_to_target(*MeshPlan::make(task.survey, keys, 1e-7, GridRule::for_speed, means),
                          trial, means);
}

struct Scratch : tests::Folder
{
  /// In a folder of this rank's own.
  void put(const std::string &name, const std::string &contents) const
  {
    create_directories((own / name).parent_path());
    std::ofstream(own / name) << contents;
  }

  std::filesystem::path own = path / text(team.rank());
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(means, Scratch)

BOOST_AUTO_TEST_CASE(the_tightest_limit_on_memory_holds_in_either_kind_of_cgroup)
{
  put("proc/meminfo", "MemTotal: 9000 kB\nMemFree: 1000 kB\nMemAvailable: 8000 kB\n");
  BOOST_TEST(free_memory(4, own).n_bytes == 2000 * 1024);

  put("proc/self/cgroup", "0::/slurm/job/step\n");
  put("sys/fs/cgroup/slurm/job/step/memory.max", "max\n");
  put("sys/fs/cgroup/slurm/job/memory.max", "5000\n");
  put("sys/fs/cgroup/slurm/job/memory.current", "3000\n");
  put("sys/fs/cgroup/slurm/job/memory.stat", "anon 2000\ninactive_file 700\nactive_file 300\n");
  BOOST_TEST(free_memory(2, own).n_bytes == 1500);
  BOOST_TEST(free_memory(2, own).limit.find("job") != std::string::npos);

  // A container sees its own group at the top.
  put("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/abc\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n");
  put("sys/fs/cgroup/memory/memory.usage_in_bytes", "500\n");
  put("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 100\n");
  BOOST_TEST(free_memory(1, own).n_bytes == 500);
}

BOOST_AUTO_TEST_CASE(refinement_ends_before_a_mesh_that_would_not_fit)
{
  GrowingTrial trial;
  // The squares go 1, 4, 16 and 64 times.
  BOOST_TEST(refine_within(20, trial).find("a finer mesh would need about") == 0U);
  BOOST_TEST((trial.n_rounds == 3 && trial.has_fallen_back));
  trial = {};
  tests::check_throws([&] { refine_within(0.9, trial); }, "of memory");
  BOOST_TEST(trial.n_rounds == 0);
}

BOOST_AUTO_TEST_CASE(a_round_that_outgrows_its_forecast_leaves_the_answer_before_it)
{
  GrowingTrial trial;
  trial.failing_round = 3;
  BOOST_TEST(refine_within(20, trial) == "it ran out");
  BOOST_TEST((trial.has_kept && trial.has_fallen_back));
  trial = {};
  trial.failing_round = 1;
  tests::check_throws<OutOfMeans>([&] { refine_within(20, trial); }, "it ran out");
}

BOOST_AUTO_TEST_CASE(a_grid_past_any_memory_is_warned_of_and_then_refused)
{
  Solver<2> solver(tests::example("square", {{"Decomposition/Subdomains", "9000, 9000"},
                                             {"Decomposition/Subdomain cells", "40"},
                                             {"Output/Directory", path / "out"}}));
  BOOST_TEST(solver.warnings().at(0).find("GB of memory") != std::string::npos);
  solver.use_checkpoints();
  tests::check_throws([&] { solver.solve(); }, "Decomposition/Subdomains: 9000 x 9000");
  BOOST_TEST(!exists(path / "out"));
}

BOOST_AUTO_TEST_CASE(a_limit_that_is_well_past_halts_work_on_all_ranks_and_no_longer)
{
  {
    const Watchdog watchdog(team, {team, 1, team.rank() == 0 ? 100. : 0.});
    while (team.rank() == 0 && !*team.halt_flag())
      std::this_thread::yield();
    tests::check_throws<OutOfMeans>([&] { team.for_each(1, [](std::size_t) {}); }, "Time limit");
  }
  BOOST_CHECK_NO_THROW(team.for_each(1, [](std::size_t) {}));
}

BOOST_AUTO_TEST_CASE(a_halt_on_one_rank_ends_an_iteration_at_once_on_all)
{
  for (const bool is_symmetric : {true, false})
  {
    int n_products = 0;
    const LinearMap diagonal = [&](Matrix vectors)
    {
      if (++n_products == 3 && team.rank() == 0)
        team.halt("that is enough");
      for (int i = 0; i < vectors.n_rows(); ++i)
        vectors(i, 0) *= i + 1;
      return vectors;
    };
    team.allow_halts(true);
    tests::check_throws<OutOfMeans>(
        [&] {
          krylov_solve(team, diagonal, {}, {100, 1, Vector(100, 1.)}, {1e-10, 100, is_symmetric});
        },
        "that is enough");
    team.allow_halts(false);
    BOOST_TEST(n_products == 3);
  }
}

BOOST_AUTO_TEST_CASE(a_halt_ends_paths_that_would_never_end)
{
  trajectory::PatchTables tables = trajectory::trial_patch();
  const std::atomic<bool> is_halted = true;
  const trajectory::Batch batch{&tables, {}, {{1, 0, 40, 1, 0.5F, 1e-30F, 0}}, &is_halted};
  for (const auto make : {trajectory::make_simd_backend, trajectory::make_scalar_backend})
    BOOST_TEST(make()->run({batch})[0].totals.n_lost == 40);
}

BOOST_AUTO_TEST_CASE(a_child_process_can_crash_and_spin_without_harm)
{
  const ChildLimits limits = {1e8, 1};
  const std::string long_answer(1 << 20, 'x');
  BOOST_TEST((in_child_process([&] { return std::string(long_answer); }, limits) == long_answer));
  BOOST_TEST(!in_child_process([] { return text(std::raise(SIGSEGV)); }, limits));
  BOOST_TEST(!in_child_process([] { return std::string(1000000000, 'x').substr(0, 9); }, limits));
  BOOST_TEST(!in_child_process(
      []
      {
        while (std::clock() >= 0)
          std::this_thread::yield();
        return "";
      },
      limits));
  tests::check_throws<RunError>(
      [] {
        in_child_process([] { return text(pause()); }, {1e8, 1, Team::stop});
      },
      "stopped");
}

BOOST_AUTO_TEST_CASE(a_lock_keeps_other_processes_out_and_leaves_nothing)
{
  const Team alone(MPI_COMM_SELF);
  std::optional<FolderLock> first;
  if (team.rank() == 0)
  {
    first.emplace(alone, path / "a/b");
    BOOST_TEST(FolderLock(alone, path / "a/../a/b/").warning().empty());
  }
  team.collectively([] {});
  if (team.rank() != 0)
    tests::check_throws([&] { const FolderLock second(alone, path / "a/b"); }, "another run");
  team.collectively([] {});
  first.reset();
  team.collectively([] {});
  BOOST_TEST(!exists(path / "a"));
}

BOOST_AUTO_TEST_CASE(ranks_write_one_file_whatever_its_path)
{
  const std::filesystem::path folder =
      path / "run-12:30" / std::string(200, 'a') / std::string(200, 'b');
  team.collectively([&] { team.rank() == 0 && create_directories(folder); });
  const auto part = [](const int rank)
  { return std::string(rank == 1 ? 0 : 70001, char('a' + rank)); };
  SharedFile file(team, folder / "parts", "head");
  std::string expected = "head";
  for (int round = 0; round < 2; ++round)
  {
    file.append(part(team.rank()));
    for (int rank = 0; rank < team.n_ranks(); ++rank)
      expected += part(rank);
  }
  file.finish(Durability::on_disk);
  BOOST_TEST((read_file(folder / "parts", 1) == expected));
  BOOST_TEST(std::distance(std::filesystem::directory_iterator(folder), {}) == 1);
}

BOOST_AUTO_TEST_CASE(a_part_that_does_not_fit_fails_on_all_ranks_and_leaves_no_file)
{
  SharedFile file(team, path / "parts", "");
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit small = {static_cast<rlim_t>(100000 * team.n_ranks() - 1), limit.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  tests::check_throws<RunError>([&] { file.append(std::string(100000, 'x')); }, "cannot write");
  setrlimit(RLIMIT_FSIZE, &limit);
  team.collectively([] {});
  BOOST_TEST(is_empty(path));
}

BOOST_AUTO_TEST_CASE(threads_follow_the_cores_that_ranks_are_bound_to)
{
  std::array<cpu_set_t, 2> sets{};
  sched_getaffinity(0, sizeof sets[0], sets.data());
  const int n_cores = CPU_COUNT(sets.data());
  BOOST_TEST(Team(MPI_COMM_SELF).n_threads() == n_cores);
  if (team.min(n_cores) == std::thread::hardware_concurrency())
    BOOST_TEST(team.n_threads() == std::max(1, n_cores / team.n_ranks()));
  CPU_SET(sched_getcpu(), &sets[1]);
  sched_setaffinity(0, sizeof sets[1], &sets[1]);
  BOOST_TEST(Team(MPI_COMM_WORLD).n_threads() == 1);
  sched_setaffinity(0, sizeof sets[0], sets.data());
}

BOOST_AUTO_TEST_SUITE_END()
