// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/stopwatch.h>
#include <pddsparse/gpu/gpu_backend.h>
#include <pddsparse/kernel_app/benchmark.h>
#include <pddsparse/kernel_app/patches.h>
#include <pddsparse/trajectory/trial.h>

#include <iomanip>
#include <utility>

namespace PDDSparse::internal::kernel_app
{
namespace
{
/// What one repetition did.
struct Work
{
  double n_steps = 0;
  double n_knots = 0;
};

/// 0.08 on squares of side 20.
constexpr float textbook_step = 2e-4F;

using Task = std::function<Work()>;

/// The paper's Poisson problem: a source table, and 64 knots to a side.
PatchTables paper_patch(const int n_rows)
{
  PatchTables tables;
  PatchLayout &layout = tables.layout;
  layout.n_squares[0] = 2;
  layout.n_squares[1] = n_rows;
  layout.cells_per_side = 32;
  layout.floats_per_cell = 4;
  layout.terms[sigma_xx].constant = layout.terms[sigma_yy].constant = std::sqrt(2.F);
  layout.terms[source].offset = 0;
  tables.cells.assign(std::size_t{4} * 64 * 32 * n_rows, 0.1F);
  for (int side = 0; side < 4; ++side)
    add_whole_side(63 * layout.n_squares[side < 2 ? 1 : 0], 0, 63, tables);
  tables.edge_values.resize(static_cast<std::size_t>(layout.n_intervals) * n_moments);
  return tables;
}

/// Knots of 1000 paths, with the textbook kernel's start.
Task time_steps(const Backend &backend, const PatchTables &tables, const float time_step,
                const std::size_t n_paths)
{
  std::vector<Job> jobs;
  while (1000 * jobs.size() < n_paths)
    jobs.push_back({jobs.size(), 0, 1000, 1, 0.5F, time_step, 0});
  return [=, &backend]
  {
    Work work{0, static_cast<double>(jobs.size())};
    for (const Tally &tally : backend.run({{&tables, {}, jobs}}))
      work.n_steps += static_cast<double>(tally.totals.n_steps);
    return work;
  };
}

/// Poisson's equation, with a lattice of knots on the patch's middle line or plane.
SphereCall knots_in_box(const int dim)
{
  const int n_gaps = dim == 2 ? 16 : 8;
  SphereCall call = sphere_call_in_box(dim, 0, n_gaps + 1);
  call.sources.clear();
  call.jobs.clear();
  const double gap = 2. / n_gaps;
  for (int j = 1; j < (dim == 2 ? 2 : n_gaps); ++j)
    for (int i = 1; i < n_gaps; ++i)
    {
      call.sources.push_back({{1, i * gap, j * gap},
                              static_cast<float>(0.3 * gap),
                              0,
                              1,
                              0,
                              static_cast<float>(0.5 * gap)});
      call.jobs.push_back({0, 0, {1, i * gap, j * gap}, 0});
    }
  call.patches[0].n_sources = static_cast<int>(call.sources.size());
  return call;
}

/// Two calls are under way at a time, as in a run.
Task one_pass(const Backend &backend, const int dim, const std::size_t n_paths)
{
  const SphereCall part = knots_in_box(dim);
  SphereCall call{dim};
  while (call.jobs.size() * call.n_paths < n_paths)
    append(part, call);
  return [call, &backend]
  {
    Work work;
    std::future<SphereRows> next = backend.walk_on_spheres(call);
    for (int n_left = 3; n_left >= 0; --n_left)
    {
      std::future<SphereRows> due = std::exchange(next, {});
      if (n_left > 0)
        next = backend.walk_on_spheres(call);
      const SphereRows rows = due.get();
      for (const RowHead &head : rows.heads)
        work.n_steps += head.n_steps;
      work.n_knots += static_cast<double>(rows.heads.size());
    }
    return work;
  };
}

/// Squares of 128 nodes with a matrix each, and two nodes to a knot.
Task products(const Backend &backend, const std::size_t n_squares)
{
  constexpr std::size_t n = 128;
  const auto matrices = std::make_shared<std::vector<double>>(n_squares * n * n, 1.);
  const auto plan = std::make_shared<ProductPlan>(ProductPlan{n_squares * n / 2});
  for (std::size_t square = 0; square < n_squares; ++square)
  {
    plan->squares.push_back({matrices->data() + square * n * n, n, square * n});
    for (std::size_t node = 0; node < n; ++node)
      plan->unknowns.push_back(static_cast<int>((square * n / 2 + node) % plan->n_unknowns));
  }
  return [matrices, values = std::vector<double>(plan->n_unknowns, 1.),
          kept = std::shared_ptr<const Products>(backend.make_products(plan))] {
    return Work{0, static_cast<double>(kept->apply(values).size())};
  };
}

/// A line of the table of rates.
struct Entry
{
  /// Keeps the fastest spell, since other programs can only slow one down.
  void run_for(const double least_seconds)
  {
    const Stopwatch stopwatch;
    Work done;
    while (done.n_knots == 0 || stopwatch.seconds() < least_seconds)
    {
      const Work work = task();
      done = {done.n_steps + work.n_steps, done.n_knots + work.n_knots};
    }
    const double seconds = stopwatch.seconds();
    const gpu::StageSeconds on_gpu = gpu != nullptr ? gpu->take_seconds() : gpu::StageSeconds();
    if (done.n_knots / seconds > rate.n_knots)
    {
      rate = {done.n_steps / seconds, done.n_knots / seconds};
      stages = on_gpu;
    }
  }

  std::string name;
  Task task;
  const gpu::GpuBackend *gpu = nullptr;
  Work rate = {};
  gpu::StageSeconds stages = {};
};

class Benchmark
{
public:
  Benchmark(const bool is_quick, std::ostream &out) : divisor(is_quick ? 64 : 1), out(out) {}

  void print_rates(const std::vector<const Backend *> &backends) const
  {
    out << "| back end | kernel | steps a second | x textbook | knots a second | upload, kernel, "
           "download |\n"
           "| --- | --- | --- | --- | --- | --- |"
        << std::endl;
    std::vector<Entry> entries = {{"textbook | time steps", [&] {
                                     return Work{walk_as_in_textbook(1000 / divisor), 1. / divisor};
                                   }}};
    for (const Backend *backend : backends)
    {
      const auto add = [&](const std::string &kernel, Task task)
      {
        entries.push_back({backend->name() + " | " + kernel, std::move(task),
                           dynamic_cast<const gpu::GpuBackend *>(backend)});
      };
      const std::size_t n_paths = backend->preferred_paths() / divisor;
      add("time steps", time_steps(*backend, paper_patch(1), textbook_step, n_paths));
      add("time steps, every term", time_steps(*backend, trial_patch(), 1e-3F, n_paths));
      add("one pass", one_pass(*backend, 2, n_paths));
      add("one pass in 3D", one_pass(*backend, 3, n_paths));
      add("products", products(*backend, 1024 / divisor));
    }
    // They take turns, so that a slow spell of the machine falls on all.
    for (int round = 0; round < std::max(2, 24 / divisor); ++round)
      for (Entry &entry : entries)
        entry.run_for(0.03 / divisor);
    for (const Entry &entry : entries)
      print_line(entry, entries[0].rate);
  }

  /// The time for the paths of one crossing's row on [-10, 10]^2, in jobs as a run cuts them.
  void print_table_1(const std::vector<const Backend *> &backends) const
  {
    const std::uint32_t paths_per_job = 8192 / (divisor * divisor);
    const PatchTables tables = paper_patch(2);
    out << "\n| seconds for a row of " << 8 * paths_per_job
        << " paths | 2 x 2 | 4 x 4 | 8 x 8 |\n| --- | --- | --- | --- |\n";
    for (const Backend *backend : backends)
    {
      out << "| " << backend->name();
      for (const float side : {10.F, 5.F, 2.5F})
      {
        Batch batch{&tables, {}, {}};
        for (std::uint64_t job = 0; job < 8; ++job)
          batch.jobs.push_back(
              {0, job * paths_per_job, paths_per_job, 1, 1, 1e-3F / (side * side), 0});
        const Stopwatch all_rounds;
        double least_seconds = HUGE_VAL;
        for (int round = 0; round < 5 && all_rounds.seconds() < 8; ++round)
        {
          const Stopwatch stopwatch;
          backend->run({batch});
          least_seconds = std::min(least_seconds, stopwatch.seconds());
        }
        out << " | " << least_seconds << std::flush;
      }
      out << " |\n";
    }
  }

private:
  void print_line(const Entry &entry, const Work &textbook) const
  {
    const Work &rate = entry.rate;
    const gpu::StageSeconds &seconds = entry.stages;
    out << "| " << entry.name << " | ";
    if (rate.n_steps > 0)
      out << rate.n_steps << " | " << rate.n_steps / textbook.n_steps;
    else
      out << "- | -";
    out << " | " << rate.n_knots << " | ";
    const double total = seconds.of[0] + seconds.of[1] + seconds.of[2];
    for (int stage = 0; stage < 3; ++stage)
      out << (stage > 0 ? ", " : "")
          << (total > 0 ? std::lround(100 * seconds.of[stage] / total)
                        : (stage == gpu::StageSeconds::kernel ? 100 : 0))
          << "%";
    out << " |" << std::endl;
  }

  int divisor;
  std::ostream &out;
};
} // namespace

void print_benchmark(const std::vector<const Backend *> &backends, const bool is_quick,
                     std::ostream &out)
{
  out << std::setprecision(3);
  const Benchmark benchmark(is_quick, out);
  benchmark.print_rates(backends);
  benchmark.print_table_1(backends);
}
} // namespace PDDSparse::internal::kernel_app
