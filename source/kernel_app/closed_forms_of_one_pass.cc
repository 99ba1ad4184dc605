// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/kernel_app/checks.h>
#include <pddsparse/kernel_app/patches.h>
#include <pddsparse/trajectory/trial.h>

namespace PDDSparse::internal::kernel_app
{
namespace
{
using Function = std::function<double(double x, double y)>;

/// With the shell narrow and the knots close, so that only the steps' own bias is left.
SphereCall fine_box(const int dim, const int n_reflecting = 0)
{
  SphereCall call = sphere_call_in_box(dim, n_reflecting, dim == 2 ? 129 : 31);
  call.step_limit = 100000;
  call.patches[0].widest_shell = 1e-3F;
  return call;
}

/// k is 1 below y = 1, and 9 above.
SphereCall in_two_layers(const int dim, const double start = 1)
{
  SphereCall call = fine_box(dim);
  add_interface(1, 1, 1, 9, call);
  call.jobs[0].start[1] = start;
  return call;
}

/// Makes the knot's row again and again from new paths. `score(rows, head)` is one sample.
template <typename Score>
Finding check_rows(const Backend &backend, SphereCall call, const std::uint32_t n_paths,
                   const Score &score, const double exact, const double bias)
{
  call.jobs.resize(n_paths / call.n_paths, call.jobs[0]);
  for (std::size_t job = 0; job < call.jobs.size(); ++job)
    call.jobs[job].knot = job;
  const SphereRows rows = backend.walk_on_spheres(call).get();
  double sum = 0;
  double squares = 0;
  for (const RowHead &head : rows.heads)
  {
    if (head.n_ended != call.n_paths)
      return {false, "paths were given up"};
    const double sample = score(rows, head);
    sum += sample;
    squares += sample * sample;
  }
  return Estimate(sum, squares, rows.heads.size()).against(exact, bias);
}

/// A row of G, applied to a solution, is zero.
Check check_of_g(const std::string &name, const SphereCall &call, const std::uint32_t n_paths,
                 const Function &solution, const double bias)
{
  const auto mean_at_exits =
      [solution, places = places_of_columns(call)](const SphereRows &rows, const RowHead &head)
  {
    double sum = 0;
    for (std::uint32_t k = head.first_entry; k < head.first_entry + head.n_of_g; ++k)
      sum -= rows.values.at(k) *
             solution(places.at(rows.columns[k])[0], places.at(rows.columns[k])[1]);
    return sum;
  };
  const double exact = solution(call.jobs[0].start[0], call.jobs[0].start[1]);
  return {"one pass in " + std::to_string(call.dim) + "D" + name, [=](const Backend &backend)
          { return check_rows(backend, call, n_paths, mean_at_exits, exact, bias); }};
}

/// Between the middle of the box and a point half way to its side.
Check check_of_w(const std::string &name, SphereCall call, const std::uint32_t n_paths,
                 const double exact, const double conductivity = 1)
{
  call.sources[0] = {{1, 1.5, 1}, 0.02F, 0, conductivity, 0, 0.02F};
  const auto green = [](const SphereRows &rows, const RowHead &head)
  { return head.n_of_w > 0 ? rows.values.at(head.first_entry + head.n_of_g) : 0; };
  return {"one pass in " + std::to_string(call.dim) + "D" + name + ": Green's function",
          [=](const Backend &backend)
          { return check_rows(backend, call, n_paths, green, exact, 0.003 * exact); }};
}

/// From the Fourier series.
void add_checks_of_w(const std::uint32_t n_paths, std::vector<Check> &checks)
{
  const auto along = [](const double rate)
  { return std::sinh(rate / 2) / (2 * rate * std::cosh(rate)); };
  double in_square = 0;
  double in_cube = 0;
  double by_flux_wall = 0;
  for (int i = 1; i < 60; i += 2)
  {
    in_square += along(i * M_PI / 2);
    for (int j = 1; j < 60; j += 2)
      in_cube += along(std::hypot(i, j) * M_PI / 2);
    // With one flux wall the box is the half of one twice as long, which has the source's image
    // too.
    by_flux_wall += std::tanh(i * M_PI) * std::sinh(i * M_PI / 2) * std::cosh(i * M_PI / 4) /
                    (i * M_PI / 2 * std::sinh(i * M_PI));
  }
  checks.push_back(check_of_w("", fine_box(2), n_paths, in_square));
  checks.push_back(check_of_w("", fine_box(3), n_paths, in_cube));
  checks.push_back(check_of_w(", reflection", fine_box(2, 1), n_paths, by_flux_wall));
  // From a plane of symmetry it is that of the mean conductivity.
  checks.push_back(check_of_w(", on an interface", in_two_layers(2), n_paths, in_square / 5, 9));
}

SphereCall off_centre(const int dim, const bool is_skewed)
{
  SphereCall call = fine_box(dim);
  call.jobs[0].start[1] = 0.3;
  if (is_skewed)
  {
    // L = (2, 0; 1, 1/2), so A = (4, 2; 2, 5/4).
    call.cells[cell_shape] = 2;
    call.cells[cell_shape + 1] = 1;
    call.cells[cell_shape + 2] = 0.5F;
  }
  return call;
}

SphereCall with_drift_and_reaction(const int dim, const float reach)
{
  SphereCall call = fine_box(dim);
  call.cells[cell_reach] = reach;
  call.cells[cell_reaction] = 2;
  call.cells[cell_drift] = call.cells[cell_speed] = 1;
  call.patches[0].has_drift = true;
  return call;
}

/// k = exp(2x)
SphereCall with_growing_conductivity()
{
  SphereCall call = fine_box(2);
  const int n = call.patches[0].cells_per_side = 32;
  call.patches[0].has_varying_conductivity = true;
  std::vector<float> cell = std::move(call.cells);
  call.cells.clear();
  cell[cell_reach] = 0.25F;
  for (int index = 0; index < 4 * n * n; ++index)
  {
    cell[cell_log_conductivity] = static_cast<float>(2 * (index % (2 * n) + 0.5) / n);
    call.cells.insert(call.cells.end(), cell.begin(), cell.end());
  }
  return call;
}

/// Only x = 0 absorbs, and u' + u/2 = 0 at x = 2.
SphereCall with_cooled_wall(const int dim)
{
  SphereCall call = fine_box(dim, 2 * dim - 1);
  call.facets[1].transfer = 0.5F;
  call.facets[1].room = 0.1F;
  return call;
}
} // namespace

std::vector<Check> closed_forms_of_one_pass(const std::uint32_t n_paths)
{
  std::vector<Check> checks;
  const auto add = [&](const std::string &name, const SphereCall &call, const Function &solution,
                       const double bias)
  { checks.push_back(check_of_g(name, call, n_paths, solution, bias)); };
  for (const int dim : {2, 3})
  {
    add(
        ": harmonic function", off_centre(dim, false),
        [](double x, double y) { return std::exp(x) * std::sin(y); }, 2e-3);
    add(
        ": anisotropy", off_centre(dim, true), [](double x, double y) { return x * x - 2 * x * y; },
        2e-3);
    for (const float reach : {0.4F, 0.1F})
      add(
          std::string(": drift and reaction, ") + (reach > 0.2F ? "large" : "small") + " spheres",
          with_drift_and_reaction(dim, reach), [](double x, double) { return std::exp(x - 1); },
          0.3 * reach * reach);
    add(
        ", reflection: cooled wall", with_cooled_wall(dim),
        [](double x, double) { return 1 - x / 4; }, 0.015);
    // Its flux is the same on both sides.
    add(
        ": across an interface", in_two_layers(dim, 0.7),
        [](double, double y) { return (y - 1) / (y < 1 ? 1 : 9); }, 2e-3);
  }
  // Its flux is constant. If paths did not lean towards the better conductor, the mean would
  // be 2.4.
  add(
      ": varying conductivity", with_growing_conductivity(),
      [](double x, double) { return std::exp(2 - 2 * x); }, 0.02);
  add_checks_of_w(n_paths, checks);
  return checks;
}

Check closed_form_of_products()
{
  return {"products: second differences", [](const Backend &backend)
          {
            // Linear elements on a line with held ends take k (n - k) to 2 at every node k.
            constexpr int n = 1000;
            const std::vector<double> element = {1, -1, -1, 1};
            const auto plan = std::make_shared<ProductPlan>(ProductPlan{n - 1});
            std::vector<double> parabola;
            for (int k = 0; k < n; ++k)
            {
              plan->squares.push_back({element.data(), 2, plan->unknowns.size()});
              plan->unknowns.insert(plan->unknowns.end(), {k - 1, k + 1 < n ? k : -1});
              if (k > 0)
                parabola.push_back(k * (n - k));
            }
            const bool is_exact =
                backend.make_products(plan)->apply(parabola) == std::vector<double>(n - 1, 2.);
            return Finding{is_exact, is_exact ? "exact" : "not exact"};
          }};
}
} // namespace PDDSparse::internal::kernel_app
