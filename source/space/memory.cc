// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/space/linearisation.h>
#include <pddsparse/space/memory.h>

namespace PDDSparse::internal::space
{
namespace
{
// All are fitted to the peaks that `contrib/benchmark_space.py memory` prints, on the low side: a
// run that is refused is lost, and the Watchdog ends one that outgrows its forecast.
constexpr double bytes_per_node_of_cube = 28;
constexpr double bytes_per_knot = 210;
/// For its row of G, and for each pair of knots on a face, of which W holds few.
constexpr double bytes_per_walked_knot = 750;
constexpr double bytes_per_entry_of_w = 2.5;
/// Where the coefficients vary.
constexpr double bytes_per_point = 90;
/// For each entry of a cube's Schur complement, with the factors that come with it.
constexpr double bytes_per_entry_of_factors = 23;
/// The global solver assembles and factorises those too.
constexpr double copies_for_global_solve = 3;
constexpr double bytes_per_cut_cube_and_node = 1400;
constexpr double bytes_per_node_of_picture = 130;
/// In time there are two tracks of the answer's degree, and each keeps its stages.
constexpr double levels_in_time = 1.2;
constexpr double fields_in_time = 8;
/// So many cubes are looked at along each axis.
constexpr int most_looks_per_side = 24;
/// With constant coefficients, this many cubes differ at the most, but for graded cells.
constexpr double distinct_cubes = 30;
/// A grid of more cubes along an axis is not laid out, to know its size.
constexpr double most_cubes = 2e8;

struct LevelSize
{
  double n_cubes = 0;
  double n_nodes = 0;
  double n_knots = 0;
  double n_entries_of_w = 0;
  double n_entries_of_schur = 0;
};

LevelSize size_at(const Model &model, const Mesh &mesh, const int degree)
{
  const Index3 n = mesh.n_cubes();
  const Index3 looks = {std::min(n[0], most_looks_per_side), std::min(n[1], most_looks_per_side),
                        std::min(n[2], most_looks_per_side)};
  const double weight = 1. * n[0] * n[1] * n[2] / size_of(looks);
  LevelSize size;
  for_each_index(
      {}, looks,
      [&](const Index3 &look)
      {
        Index3 cube{};
        Point3 nodes{};
        for (int axis = 0; axis < 3; ++axis)
        {
          cube[axis] = (2 * look[axis] + 1) * n[axis] / (2 * looks[axis]);
          nodes[axis] = (static_cast<double>(mesh.lines_of(axis, cube[axis]).size()) - 1) * degree;
        }
        if (!model.body.may_reach(mesh.box_of(cube).grown(-model.body.nudge)))
          return;
        double n_on_faces = 0;
        for (int face = 0; face < n_faces; ++face)
          if (mesh.has(beyond(cube, face)))
          {
            const double own = model.is_curved()
                                   ? (degree + 1.) * (degree + 2) / 2
                                   : nodes[(face / 2 + 1) % 3] * nodes[(face / 2 + 2) % 3];
            n_on_faces += own;
            size.n_entries_of_w += weight * own * own / 2;
          }
        size.n_cubes += weight;
        size.n_nodes +=
            weight * (model.is_curved() ? (degree + 1.) * (degree + 2) * (degree + 3) / 6
                                        : (nodes[0] + 1) * (nodes[1] + 1) * (nodes[2] + 1));
        size.n_knots += weight * n_on_faces / 2;
        size.n_entries_of_schur += weight * n_on_faces * n_on_faces;
      });
  return size;
}

double bytes_of_level(const Settings &settings, const Model &model, const LevelSize &size,
                      const bool has_paths)
{
  const bool is_uniform =
      !model.is_curved() && std::all_of(model.media.begin(), model.media.end(),
                                        std::mem_fn(&Medium::has_uniform_operator));
  const bool has_factors = model.is_curved() || needs_matrices(settings) ||
                           settings.decomposition.elements == Settings::Elements::deal_ii;
  const double share_with_factors =
      settings.method.solver == Settings::Solver::global
          ? copies_for_global_solve
          : (is_uniform ? std::min(1., distinct_cubes / size.n_cubes) : 1);
  return size.n_nodes * (bytes_per_node_of_cube + (is_uniform ? 0 : bytes_per_point) +
                         (model.is_curved() ? bytes_per_cut_cube_and_node : 0) +
                         (model.has_time ? fields_in_time * sizeof(double) : 0)) +
         size.n_knots * bytes_per_knot +
         (has_paths
              ? size.n_knots * bytes_per_walked_knot + size.n_entries_of_w * bytes_per_entry_of_w
              : 0) +
         (has_factors ? share_with_factors * size.n_entries_of_schur * bytes_per_entry_of_factors
                      : 0);
}
} // namespace

double forecast_memory(const Settings &settings, const Model &model, const MeshKeys &keys)
{
  if (const double n_cubes = 1. * keys.subdomains[0] * keys.subdomains[1] * keys.subdomains[2];
      n_cubes > most_cubes)
    return n_cubes * (bytes_per_node_of_cube + bytes_per_knot) *
           std::pow(keys.cells * keys.degree + 2, 3);
  const Mesh mesh(model, keys);
  const LevelSize answer = size_at(model, mesh, keys.degree);
  const bool has_picture = settings.output.solution_format == Settings::SolutionFormat::vtu;
  return (model.has_time ? levels_in_time : 1) *
             bytes_of_level(settings, model, answer,
                            settings.method.solver == Settings::Solver::pddsparse) +
         std::max(bytes_of_level(settings, model, size_at(model, mesh, keys.degree + 2), false),
                  has_picture ? bytes_per_node_of_picture * answer.n_nodes : 0);
}

MemoryBudget::MemoryBudget(const Settings &settings, const Model &model, const Team &team)
  : settings(settings), model(model), n_ranks(team.n_ranks()), free(free_for_all(team))
{
}

std::string MemoryBudget::shortage(const MeshKeys &keys) const
{
  return text(" would need about ", bytes_text(forecast_memory(settings, model, keys)),
              " of memory, and ", bytes_text(free.n_bytes), " is free ", free.limit,
              n_ranks > 1 ? ", for all ranks together" : "");
}

std::string MemoryBudget::refusal(const MeshKeys &keys) const
{
  return text(
      "Decomposition/Subdomains: ", keys.subdomains[0], " x ", keys.subdomains[1], " x ",
      keys.subdomains[2], " cubes of degree ", keys.degree,
      ", with those that the materials and cut-outs need,", shortage(keys),
      "; lower Subdomains, Subdomain degree or Subdomain cells, or use more nodes or more memory");
}

std::string MemoryBudget::remedy(const MeshKeys &keys) const
{
  return "a finer mesh" + shortage(keys) + "; use more nodes or more memory, or raise Tolerance";
}
} // namespace PDDSparse::internal::space
