// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/solver.h>
#include <pddsparse/solver/series.h>

#include <sys/resource.h>

#include <csignal>
#include <fstream>

using namespace PDDSparse;
using namespace PDDSparse::internal;
namespace fs = std::filesystem;

namespace
{
/// Asks for a stop after some calls.
class Interrupter : public tests::SoundBackend
{
public:
  explicit Interrupter(const int n_calls) : n_left(n_calls) {}

  std::vector<trajectory::Tally> run(const std::vector<trajectory::Batch> &batches) const override
  {
    if (--n_left == 0)
      flag = true;
    return SoundBackend::run(batches);
  }

  std::future<trajectory::SphereRows>
  walk_on_spheres(const trajectory::SphereCall &call) const override
  {
    if (--n_left == 0)
      flag = true;
    return SoundBackend::walk_on_spheres(call);
  }

  mutable std::atomic<bool> flag = false;

private:
  mutable std::atomic<int> n_left;
};

struct Runs : tests::Folder
{
  bool is_statistical = true;

  Settings settings(const tests::Keys &keys) const
  {
    const Settings given = tests::settings_of(
        keys, tests::example("generator", {{"Output/Directory", path.string()},
                                           {"Output/Probes", "0.3,0.4; 0.8,0.6"}}));
    return is_statistical ? tests::statistical(given) : given;
  }

  struct Result
  {
    Vector values;
    double steps = 0;
    Summary summary;
  };

  Result run(const tests::Keys &keys, const bool resume) const
  {
    tests::Setting setting(settings(keys));
    Series series(setting);
    series.use_checkpoints(resume);
    const Outcome outcome = setting.check_tolerance("the run", series.solve());
    Result result{outcome.probe_values, 0, outcome.summary};
    for (const Summary::Phase &phase : outcome.summary.phases)
      result.steps += static_cast<double>(phase.steps);
    return result;
  }

  /// On rank 0 alone.
  void interrupt(const tests::Keys &keys, const bool resume, const int n_calls) const
  {
    on_first_rank(
        [&]
        {
          tests::Setting setting(settings(keys), MPI_COMM_SELF);
          setting.backend = std::make_unique<Interrupter>(n_calls);
          Series series(setting);
          series.stop_flag = &static_cast<Interrupter &>(*setting.backend).flag;
          series.use_checkpoints(resume);
          tests::check_throws<RunError>([&] { series.solve(); }, "stopped; --resume goes on");
        });
  }

  void on_first_rank(const std::function<void()> &action) const
  {
    team.collectively([] {});
    team.collectively(
        [&]
        {
          if (team.rank() == 0)
            action();
        });
  }

  void flip_a_bit(const std::string &name, const double share) const
  {
    on_first_rank(
        [&]
        {
          const fs::path file = path / "checkpoint" / name;
          std::fstream stream(file, std::ios::in | std::ios::out | std::ios::binary);
          const auto place =
              static_cast<std::streamoff>(share * static_cast<double>(fs::file_size(file) - 1));
          const int byte = stream.seekg(place).get();
          stream.seekp(place).put(static_cast<char>(byte ^ 1));
        });
  }
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(checkpoint, Runs)

BOOST_AUTO_TEST_CASE(a_run_that_is_stopped_twice_gives_the_same_result_on_other_ranks)
{
  for (const tests::Keys &keys :
       {tests::Keys{{"Method/Tolerance", "1e-3"}},
        tests::Keys{{"Method/Scheme", "three phases"}, {"Method/Tolerance", "5e-3"}}})
  {
    const Result whole = run(keys, false);
    interrupt(keys, false, 3);
    interrupt(keys, true, 12);
    const Result resumed = run(keys, true);
    BOOST_TEST(resumed.values == whole.values, boost::test_tools::tolerance(1e-6)
                                                   << boost::test_tools::per_element());
    BOOST_TEST(resumed.summary.phases.front().steps == 0);
    BOOST_TEST((resumed.steps > 0 && resumed.steps < whole.steps));
    BOOST_TEST(run(keys, true).steps == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_tighter_tolerance_builds_on_the_work_done)
{
  for (const auto &[scheme, loose, tight] :
       {std::tuple("defect", "1e-3", "1e-5"), std::tuple("three phases", "6e-3", "4e-3")})
  {
    const Result afresh = run({{"Method/Scheme", scheme}, {"Method/Tolerance", tight}}, false);
    run({{"Method/Scheme", scheme}, {"Method/Tolerance", loose}}, false);
    const Result resumed = run({{"Method/Scheme", scheme}, {"Method/Tolerance", tight}}, true);
    BOOST_TEST(resumed.steps < 0.8 * afresh.steps,
               scheme << ": " << resumed.steps << " against " << afresh.steps);
  }
}

BOOST_AUTO_TEST_CASE(what_is_refused_destroys_nothing)
{
  interrupt({}, false, 2);
  tests::check_throws([&] { run({}, false); }, "unfinished run");
  tests::check_throws([&] { run({{"Problem/Source", "1"}}, true); }, "Problem/Source: it was");
  tests::check_throws([&] { run({{"Monte Carlo/Seed", "2"}}, true); }, "Seed: it was the default");
  for (const char *name : {"manifest.json", "tallies.0.bin"})
    for (const double share : {0.3, 0.9, 1.})
    {
      flip_a_bit(name, share);
      tests::check_throws([&] { run({}, true); }, name);
      flip_a_bit(name, share);
    }
  BOOST_TEST(run({{"Execution/Threads", "1"}}, true).summary.phases.front().restored_steps > 0);
}

BOOST_AUTO_TEST_CASE(other_functions_are_another_problem)
{
  run({}, false);
  GivenFields fields;
  fields.source = {{[](const Point &point, const OnWall &) { return point[0]; }, false}};
  Session other(settings({}), MPI_COMM_WORLD, fields);
  tests::check_throws([&] { Series(other).use_checkpoints(true); },
                      "Problem/Source: its data have changed");
}

BOOST_AUTO_TEST_CASE(a_full_disk_is_a_warning_and_keeps_the_last_checkpoint)
{
  interrupt({}, false, 2);
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit small = {20000, limit.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const Result without_room = run({}, true);
  setrlimit(RLIMIT_FSIZE, &limit);

  BOOST_TEST(without_room.summary.warnings.at(0).find("checkpoint was not saved") !=
             std::string::npos);
  const Result resumed = run({}, true);
  BOOST_TEST(resumed.summary.phases.front().restored_steps > 0);
  BOOST_TEST(resumed.values == without_room.values, boost::test_tools::tolerance(1e-6)
                                                        << boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(one_pass_goes_on_from_its_mesh_and_its_trace)
{
  is_statistical = false;
  // A low degree needs several rounds, and each walks its few knots in one call or two.
  const tests::Keys keys = {{"Method/Tolerance", "1e-4"},
                            {"Decomposition/Subdomain degree", "3"},
                            {"Execution/Threads", "1"}};
  const Result whole = run(keys, false);
  interrupt(keys, false, 2);
  tests::check_throws([&] { run(keys, false); }, "unfinished run");
  tests::check_throws(
      [&] {
        run({keys[0], keys[1], {"Monte Carlo/Stop after", "warm-up"}}, true);
      },
      "Stop after");
  const Result resumed = run(keys, true);
  BOOST_TEST(resumed.summary.dofs == whole.summary.dofs);
  BOOST_TEST(std::abs(resumed.values[0] - whole.values[0]) <= 1e-7);

  const Result again = run(keys, true);
  BOOST_TEST(again.summary.phases[0].iterations == 0U);
  BOOST_TEST(std::abs(again.values[0] - resumed.values[0]) <= 1e-12);
  BOOST_TEST(run({{"Method/Tolerance", "1e-5"}, keys[1]}, true).summary.dofs > whole.summary.dofs);
  BOOST_TEST(std::distance(fs::directory_iterator(path / "checkpoint"), {}) == 2);
}

BOOST_AUTO_TEST_CASE(materials_and_wells_resume_and_are_part_of_the_problem)
{
  is_statistical = false;
  const std::string exact = "-log((x - 0.4)^2 + (y - 0.55)^2)/(200*pi)";
  const tests::Keys keys = {
      {"Problem/Form", "divergence"},    {"Problem/Diffusion", "1"},
      {"Problem/Drift", "0; 0"},         {"Problem/Reaction", "0"},
      {"Problem/Source", "0"},           {"Problem/Boundary values", exact},
      {"Problem/Exact solution", exact}, {"Problem/Point sources", "0.4,0.55,1"},
      {"Domain/Box", "0,0; 1,1"},        {"Material a/Box", "-1,-1; 0.4,2"},
      {"Material a/Diffusion", "99"},    {"Method/Tolerance", "1e-6"}};
  const Result whole = run(keys, false);
  const Result again = run(keys, true);
  BOOST_TEST(again.summary.dofs == whole.summary.dofs);
  BOOST_TEST(again.summary.phases[0].iterations < whole.summary.phases[0].iterations);
  for (const auto &change : tests::Keys{{"Material a/Diffusion", "98"},
                                        {"Material a/Box", "-1,-1; 0.5,2"},
                                        {"Problem/Point sources", "0.4,0.55,2"},
                                        {"Domain/Coordinates", "axisymmetric"}})
  {
    tests::Keys changed = keys;
    changed.push_back(change);
    tests::check_throws([&] { run(changed, true); }, change.first);
  }
}

BOOST_AUTO_TEST_CASE(a_load_goes_on_from_its_own_mesh_and_not_from_the_first_loads)
{
  is_statistical = false;
  const Settings given = settings({{"Method/Tolerance", "1e-4"},
                                   {"Decomposition/Subdomain degree", "4"},
                                   {"Execution/Checkpoint interval", "1e-9"}});
  const auto solved = [&](const bool resume)
  {
    Solver<2> solver(given);
    solver.keep_operators();
    solver.use_checkpoints(resume);
    solver.solve();
    return solver.solve({"waves", "300*sin(9*x)*sin(7*y)", {}, {}, ""});
  };
  const Summary whole = solved(false);
  const Summary resumed = solved(true);
  BOOST_TEST((!whole.reuses_operators && whole.phases[0].iterations > 0));
  BOOST_TEST((resumed.dofs == whole.dofs && resumed.phases[0].iterations == 0));
}

BOOST_AUTO_TEST_CASE(a_damaged_trace_is_refused)
{
  is_statistical = false;
  run({}, false);
  flip_a_bit("trace.1.bin", 0.5);
  tests::check_throws([&] { run({}, true); }, "trace.1.bin");
}

BOOST_AUTO_TEST_CASE(saved_paths_keep_their_scheme)
{
  is_statistical = false;
  tests::Setting warm_up(settings({{"Monte Carlo/Stop after", "warm-up"}}));
  Series series(warm_up);
  series.use_checkpoints(false);
  series.solve();
  const Summary resumed = run({{"Method/Rows", "monte carlo"}}, true).summary;
  BOOST_TEST((resumed.scheme == "defect" && resumed.phases[0].restored_steps > 0));
  BOOST_TEST(run({}, false).summary.scheme == "one pass");
}

BOOST_AUTO_TEST_SUITE_END()
