// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/kernel_app/checks.h>
#include <pddsparse/kernel_app/patches.h>
#include <pddsparse/trajectory/trial.h>

#include <random>

namespace PDDSparse::internal::kernel_app
{
namespace
{
struct Dice
{
  unsigned below(const unsigned n) { return static_cast<unsigned>(random() % n); }
  bool toss() { return below(2) == 0; }

  std::mt19937 random;
};

Finding finding_of(const std::size_t n_equal, const std::size_t n_all, const std::string &things)
{
  return {n_equal == n_all && n_all > 0,
          std::to_string(n_equal) + " of " + std::to_string(n_all) + " " + things + " equal"};
}

enum class WallKind
{
  none,
  absorbing,
  reflecting
};

PatchTables random_patch(const WallKind walls, const bool has_line_source, Dice &dice)
{
  PatchTables tables = walls == WallKind::reflecting
                           ? reflecting_trial_patch(has_line_source)
                           : trial_patch(walls == WallKind::absorbing, has_line_source);
  const bool is_brownian = dice.toss();
  for (int term = 0; term < gradient_x; ++term)
    if (dice.toss() || (is_brownian && term != source))
      tables.layout.terms[term] = {
          -1, is_brownian && term >= drift_x ? 0 : tables.cells[std::size_t{4} * term]};
  if (dice.toss())
    tables.layout.terms[gradient_x].offset = -1;
  return tables;
}

Finding compare_steps(const Backend &backend, const Integrator integrator, const WallKind walls)
{
  Dice dice{std::mt19937(3 * static_cast<int>(integrator) + static_cast<int>(walls))};
  std::vector<PatchTables> patches(32);
  std::vector<Batch> batches;
  for (PatchTables &tables : patches)
  {
    tables = random_patch(walls, integrator == Integrator::spheres || dice.toss(), dice);
    Batch batch{&tables,
                {integrator, static_cast<Partner>(dice.below(3)), dice.below(100), dice.below(100)},
                {}};
    for (unsigned n_jobs = 1 + dice.below(4); n_jobs > 0; --n_jobs)
      batch.jobs.push_back({dice.random(), dice.random(), 1 + dice.below(150),
                            0.3F + 0.1F * static_cast<float>(dice.below(14)), 0.5F,
                            0.001F * static_cast<float>(1 + dice.below(8)), 0.2, 2e-4F});
    batches.push_back(batch);
  }
  const std::vector<Tally> expected = make_scalar_backend()->run(batches);
  const std::vector<Tally> tallies = backend.run(batches);
  std::size_t n_equal = 0;
  for (std::size_t job = 0; job < tallies.size() && tallies.size() == expected.size(); ++job)
    n_equal += distance(expected[job], tallies[job]) <= 1e-13 ? 1 : 0;
  return finding_of(n_equal, expected.size(), "tallies");
}

SphereCall random_call(const int dim, const bool has_walls, Dice &dice)
{
  SphereCall call{dim, dice.below(1000), dice.toss() ? 32 : 2 + dice.below(700),
                  5 + dice.below(100)};
  for (unsigned n_patches = 1 + dice.below(4); n_patches > 0; --n_patches)
  {
    SphereCall part =
        has_walls && dice.toss()
            ? trial_sphere_call(dim)
            : sphere_call_in_box(dim, has_walls ? 3 : 0, 2 + static_cast<int>(dice.below(20)));
    part.patches[0].has_drift = dice.toss();
    append(part, call);
  }
  return call;
}

/// More knots than a GPU then has warps, on a patch whose tallies do not fit its shared memory.
SphereCall crowded_call(const int dim)
{
  SphereCall part = sphere_call_in_box(dim, 0, dim == 2 ? 1600 : 33);
  part.jobs.resize(1500, part.jobs[0]);
  SphereCall call{dim, 1, 4};
  append(trial_sphere_call(dim), call);
  append(part, call);
  return call;
}

/// Patches with and without them take turns.
SphereCall call_with_interfaces(const int dim)
{
  SphereCall call{dim, 1, 300};
  for (int k = 0; k < 5; ++k)
    append(k % 2 == 0 ? trial_call_with_interfaces(dim) : trial_sphere_call(dim), call);
  return call;
}

/// Its tally of W passes 2^32.
SphereCall long_call(const int dim)
{
  SphereCall call = sphere_call_in_box(dim);
  call.n_paths = dim == 2 ? 20000 : 150000;
  call.step_limit = 2;
  return call;
}

/// All are under way at once.
Finding compare_rows(const Backend &backend, const std::vector<SphereCall> &calls)
{
  std::vector<std::future<SphereRows>> rows;
  rows.reserve(calls.size());
  for (const SphereCall &call : calls)
    rows.push_back(backend.walk_on_spheres(call));
  std::size_t n_equal = 0;
  for (std::size_t k = 0; k < calls.size(); ++k)
    n_equal +=
        are_equal(make_scalar_backend()->walk_on_spheres(calls[k]).get(), rows[k].get()) ? 1 : 0;
  return finding_of(n_equal, calls.size(), "calls");
}

Finding compare_random_rows(const Backend &backend, const int dim, const bool has_walls)
{
  Dice dice{std::mt19937(dim)};
  std::vector<SphereCall> calls(12);
  for (SphereCall &call : calls)
    call = random_call(dim, has_walls, dice);
  return compare_rows(backend, calls);
}

Finding compare_products(const Backend &backend)
{
  constexpr int n_plans = 24;
  std::size_t n_equal = 0;
  for (int seed = 0; seed < n_plans; ++seed)
  {
    // The first has no squares, and the last goes to a GPU in several pieces.
    const TrialProducts trial(seed, 3 * seed, seed + 1 < n_plans ? 70 : 500);
    const std::vector<double> expected =
        make_scalar_backend()->make_products(trial.plan)->apply(trial.values);
    const std::unique_ptr<const Products> products = backend.make_products(trial.plan);
    products->apply(expected);
    n_equal += products->apply(trial.values) == expected ? 1 : 0;
  }
  return finding_of(n_equal, n_plans, "sums");
}
} // namespace

std::vector<Check> agreement_checks()
{
  const std::string against = " = scalar";
  std::vector<Check> checks;
  for (const auto &integrator : {std::pair("euler", Integrator::euler),
                                 {"gobet-menozzi", Integrator::gobet_menozzi},
                                 {"spheres", Integrator::spheres}})
    for (const auto &walls : {std::pair("", WallKind::none),
                              {", walls", WallKind::absorbing},
                              {", reflection", WallKind::reflecting}})
      if (integrator.second != Integrator::spheres || walls.second != WallKind::reflecting)
        checks.push_back({integrator.first + (walls.first + against), [=](const Backend &backend)
                          { return compare_steps(backend, integrator.second, walls.second); }});
  for (const int dim : {2, 3})
  {
    const std::string name = "one pass in " + std::to_string(dim) + "D";
    for (const bool has_walls : {false, true})
      checks.push_back({name + (has_walls ? ", reflection" : "") + against,
                        [=](const Backend &backend)
                        { return compare_random_rows(backend, dim, has_walls); }});
    checks.push_back({name + ", interfaces" + against, [=](const Backend &backend)
                      { return compare_rows(backend, {call_with_interfaces(dim)}); }});
    checks.push_back(
        {name + ", no, many and long rows" + against, [=](const Backend &backend) {
           return compare_rows(backend, {SphereCall{dim}, crowded_call(dim), long_call(dim)});
         }});
  }
  checks.push_back({"products" + against, compare_products});
  return checks;
}
} // namespace PDDSparse::internal::kernel_app
