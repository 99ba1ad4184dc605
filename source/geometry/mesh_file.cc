// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/child_process.h>
#include <pddsparse/base/polynomials.h>
#include <pddsparse/base/text.h>
#include <pddsparse/base/text_file.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/geometry/mesh_boundary.h>
#include <pddsparse/geometry/mesh_file.h>
#include <pddsparse/geometry/shapes.h>

#include <nlohmann/json.hpp>
#include <unistd.h>

namespace PDDSparse::internal
{
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(WallGroups, by_made_up_id, by_name, inner_lines)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MeshBoundary::Side, points, id)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MeshBoundary, sides, groups, seams, outlines, surfaces_by_name)

namespace
{
constexpr std::size_t most_mebibytes_of_mesh = 512;
constexpr std::size_t most_boundary_sides = 100000;

/// Several times what a sound file needs. A damaged count can make gmsh ask for anything.
ChildLimits limits_for(const std::size_t n_bytes, const Team &team)
{
  return {1e9 + 60 * static_cast<double>(n_bytes), 5 + 2e-6 * static_cast<double>(n_bytes),
          [&team] { team.check_in(); }};
}

struct ScratchFile
{
  ScratchFile()
  {
    const int file = mkstemps(name.data(), 4);
    if (file < 0)
      throw std::system_error(errno, std::generic_category(), "cannot make " + name);
    close(file);
  }
  ScratchFile(const ScratchFile &) = delete;
  ScratchFile &operator=(const ScratchFile &) = delete;
  ~ScratchFile() { unlink(name.c_str()); }

  std::string name = std::filesystem::temp_directory_path() / "pddsparse-XXXXXX.msh";
};

/// As JSON: the boundary, or else the cause of a refusal.
std::string boundary_as_text(const std::string &file, const Team &team, const bool with_surfaces)
{
  std::string contents = read_file(file, most_mebibytes_of_mesh);
  const ChildLimits limits = limits_for(contents.size(), team);
  const ScratchFile scratch;
  const auto work = [&]
  {
    nlohmann::json answer;
    try
    {
      const MeshBoundary boundary =
          boundary_of(read_gmsh(std::move(contents), scratch.name), with_surfaces);
      if (boundary.sides.size() > most_boundary_sides)
        throw std::invalid_argument(
            text("its boundary has ", count_text(static_cast<double>(boundary.sides.size())),
                 " sides, past the limit of ", count_text(most_boundary_sides),
                 "; only the boundary is used, so coarsen the mesh"));
      answer = boundary;
    }
    catch (const std::invalid_argument &error)
    {
      answer = error.what();
    }
    return answer.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  };
  if (std::optional<std::string> answer = in_child_process(work, limits))
    return std::move(*answer);
  throw std::invalid_argument("gmsh's reader failed on it: it is damaged, or memory ran out; save "
                              "it again with gmsh -2, with fewer cells if it is large");
}

Arc arc_of(const MeshBoundary::Side &side)
{
  const int degree = static_cast<int>(side.points.size()) - 1;
  if (degree <= 2)
    return {side.points, side.id};
  Vector even_steps;
  for (int k = 0; k <= degree; ++k)
    even_steps.push_back(static_cast<double>(k) / degree);
  const Matrix weights = LagrangeBasis(even_steps).values(arc_nodes(degree));
  std::vector<Point> points(degree, side.points.front());
  for (int i = 1; i < degree; ++i)
    for (int k = 1; k <= degree; ++k)
      points[i] = moved(points[i], weights(i, k), moved(side.points[k], -1, side.points.front()));
  points.push_back(side.points.back());
  return {points, side.id};
}

MeshShape shape_of(const std::string &key, const nlohmann::json &answer)
{
  if (answer.is_string())
    throw std::invalid_argument(answer.get<std::string>());
  const MeshBoundary boundary = answer;
  std::vector<Arc> arcs;
  std::transform(boundary.sides.begin(), boundary.sides.end(), std::back_inserter(arcs), arc_of);
  MeshShape shape{make_from_arcs(key, arcs), boundary.groups, {}};
  check_parts_are_apart(*shape.domain);
  for (const MeshBoundary::Side &side : boundary.outlines)
    shape.surfaces.outlines[side.id].push_back(arc_of(side));
  shape.surfaces.by_name = boundary.surfaces_by_name;
  if (!boundary.seams.empty())
    shape.warnings.push_back(key + ": parts that share no nodes meet along sides, as at " +
                             point_text(boundary.seams[0]) +
                             ", and are joined there; if a crack is meant, give it a width");
  return shape;
}
} // namespace

MeshShape read_mesh(const std::string &file, const Team &team, const bool with_surfaces)
{
  const std::string key = "Domain/Mesh file: " + file;
  const auto naming_the_file = [&](const std::function<void()> &work)
  {
    team.collectively(
        [&]
        {
          try
          {
            work();
          }
          catch (const std::invalid_argument &error)
          {
            throw InputError(key + ": " + error.what());
          }
        });
  };
  std::string answer;
  naming_the_file(
      [&] { answer = team.rank() == 0 ? boundary_as_text(file, team, with_surfaces) : ""; });
  answer = team.text_of_largest(0, std::move(answer));
  MeshShape shape;
  naming_the_file([&] { shape = shape_of(key, nlohmann::json::parse(answer)); });
  return shape;
}
} // namespace PDDSparse::internal
