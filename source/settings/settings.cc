// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/settings/keys.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace PDDSparse
{
namespace
{
using internal::text;
namespace limits = internal::limits;

void check_coordinates(const std::string &key, const std::vector<Settings::Coordinates> &points,
                       const int dim)
{
  for (const Settings::Coordinates &point : points)
    if (!internal::has_size(point, dim))
      throw InputError(text(key, ": a point has ", point.size(),
                            " coordinates, and the first corner of Domain/Box has ", dim,
                            "; write points as ", dim == 2 ? "x,y; x,y" : "x,y,z; x,y,z",
                            " and decimals with a point"));
}

void check_box(const std::string &key, const std::vector<Settings::Coordinates> &box, const int dim)
{
  if (box.size() != 2)
    throw InputError(key + ": give two corners, as " + (dim == 2 ? "0,0; 1,1" : "0,0,0; 1,1,1"));
  check_coordinates(key, box, dim);
  for (int axis = 0; axis < dim; ++axis)
  {
    const double width = box[1][axis] - box[0][axis];
    if (width <= 0)
      throw InputError(
          text(key, ": the second corner's ", "xyz"[axis], " must be above the first one's"));
    if (!limits::allow_width(width, std::abs(box[0][axis])))
      throw InputError(text(key, ": a width ", limits::rule_for_widths));
  }
}

/// Every key that has coordinates must have as many as the domain.
void check_dimension(const Settings &settings)
{
  const int dim = settings.dimension();
  const auto check_rings =
      [&](const std::string &key, const std::vector<std::vector<Settings::Coordinates>> &rings)
  {
    if (dim == 3 && !rings.empty())
      throw InputError(key + ": three dimensions take no polyhedra; use boxes, or a level set");
    for (const std::vector<Settings::Coordinates> &ring : rings)
      check_coordinates(key, ring, dim);
  };
  check_box("Domain/Box", settings.domain.box, dim);
  check_rings("Domain/Vertices", settings.domain.vertices);
  if (dim == 2 && !settings.domain.cut_outs.empty())
    throw InputError("Domain/Cut-outs: they need a Box with three coordinates to a point; in the "
                     "plane, give Shape = polygon with its holes");
  for (const std::vector<Settings::Coordinates> &box : settings.domain.cut_outs)
    check_box("Domain/Cut-outs", box, dim);
  for (const Settings::Material &material : settings.materials)
  {
    if (!material.box.empty())
      check_box("Material " + material.name + "/Box", material.box, dim);
    check_rings("Material " + material.name + "/Vertices", material.vertices);
  }
  check_coordinates("Output/Probes", settings.output.probes, dim);

  const Settings::Decomposition &cells = settings.decomposition;
  if (cells.subdomains && !internal::has_size(*cells.subdomains, dim))
    throw InputError(text("Decomposition/Subdomains: give ", dim == 2 ? "two" : "three",
                          " whole numbers, one for each coordinate of Domain/Box"));
  if (const auto &lines = cells.extra_cell_lines;
      lines && !internal::has_size(*lines, dim) && *lines != std::vector<Settings::Coordinates>(2))
    throw InputError(text("Decomposition/Extra cell lines: give none, or a list for each of the ",
                          dim, " coordinates of Domain/Box"));
}

void check_lines(const Settings::Output &output, const int dim)
{
  for (std::size_t k = 0; k < output.lines.size(); ++k)
  {
    const std::vector<Settings::Coordinates> &line = output.lines[k];
    check_coordinates("Output/Lines", line, dim);
    if (line.size() < 2 || std::adjacent_find(line.begin(), line.end()) != line.end())
      throw InputError(text("Output/Lines: line ", k,
                            line.size() < 2 ? " has fewer than two points" : " repeats a point",
                            "; write ; between the points of a line, and | between lines"));
    for (const Settings::Coordinates &point : line)
      if (std::any_of(point.begin(), point.end(),
                      [](const double x) { return std::abs(x) > limits::sample_coordinate; }))
        throw InputError(text("Output/Lines: line ", k, " reaches past ", limits::sample_coordinate,
                              "; end it nearer to the domain"));
  }
  if (output.lines.empty() && output.line_points != Settings::Output().line_points)
    throw InputError("Output/Line points: there are no Lines; give some, or leave it out");
  if (output.lines.size() * output.line_points > limits::sample_points)
    throw InputError(text("Output/Line points: all lines together have more than the limit of ",
                          internal::count_text(limits::sample_points), "; lower it"));
}

void check_grid(const Settings::Output &output, const int dim)
{
  const std::vector<unsigned> &counts = output.grid_points;
  const std::vector<Settings::Coordinates> &box = output.grid_box;
  if (counts.empty() && box.empty())
    return;
  if (!internal::has_size(counts, dim))
    throw InputError(text("Output/Grid points: a grid needs ", dim == 2 ? "two" : "three",
                          " whole numbers, one for each coordinate of Domain/Box, as ",
                          dim == 2 ? "101, 51" : "101, 51, 1"));
  if (std::accumulate(counts.begin(), counts.end(), 1., std::multiplies<>()) >
      limits::sample_points)
    throw InputError(text("Output/Grid points: their product is past the limit of ",
                          internal::count_text(limits::sample_points), "; lower them"));
  if (box.empty())
    return;
  // A grid may be flat along an axis on which it has one point.
  std::vector<Settings::Coordinates> thickened = box;
  check_coordinates("Output/Grid box", box, dim);
  for (int axis = 0; axis < dim && box.size() == 2; ++axis)
    if (counts[axis] == 1 && box[0][axis] == box[1][axis])
      thickened[1][axis] += 1 + std::abs(box[0][axis]);
  check_box("Output/Grid box", thickened, dim);
}

void check_sizes(const Settings::Decomposition &decomposition)
{

  const unsigned n_nodes =
      decomposition.subdomain_degree.value_or(1) * decomposition.subdomain_cells.value_or(1);

  if (decomposition.interpolation == Settings::Interpolation::rbf &&
      decomposition.knots_per_side > limits::rbf_knots_per_side)
    throw InputError(text("Decomposition/Knots per side: the limit with Interpolation = rbf is ",
                          limits::rbf_knots_per_side));
  if (n_nodes > limits::nodes_per_side)
    throw InputError(text("Decomposition/Subdomain cells: times Subdomain degree they are ",
                          n_nodes, ", past the limit of ", limits::nodes_per_side));
}

void check_times(const Settings::Time &time)
{
  if (time.end == 0 && (time.step || !time.output_times.empty()))
    throw InputError(text("Time/", time.step ? "Step" : "Output times",
                          ": a steady problem has no use for it; set Time/End, or leave it out"));
  if (time.end > 0 && time.end < 1e-100)
    throw InputError("Time/End: it must be 0, or at least 1e-100");
  for (const double output : time.output_times)
    if (output > time.end)
      throw InputError(text("Time/Output times: ", internal::exact_text(output),
                            " is past the End of ", internal::exact_text(time.end),
                            "; leave it out, or raise End"));
  if (time.output_times.size() > limits::output_times)
    throw InputError(
        text("Time/Output times: there are more than the limit of ", limits::output_times));
  if (time.step && time.end / *time.step > limits::time_steps)
    throw InputError(text("Time/Step: it gives more than the limit of ", limits::time_steps,
                          " steps; raise it, or set it to auto"));
}

/// A key for another shape would do nothing, and the user would get a domain they did not mean.
void check_shape(const Settings::Domain &domain)
{
  const auto check =
      [&](const Settings::Shape shape, const char *name, const char *key, const bool is_given)
  {
    if (is_given && domain.shape == Settings::Shape::rectangle)
      throw InputError(text("Domain/", key, ": it needs Shape = ", name));
    if (!is_given && domain.shape == shape)
      throw InputError(text("Domain/", key, ": Shape = ", name, " needs it"));
  };
  check(Settings::Shape::polygon, "polygon", "Vertices", !domain.vertices.empty());
  check(Settings::Shape::level_set, "level set", "Level set", !domain.level_set.empty());
  check(Settings::Shape::mesh, "mesh", "Mesh file", !domain.mesh_file.empty());
}
} // namespace

void Settings::set(const std::string &key, const std::string &value)
{
  const std::size_t slash = key.rfind('/');
  const std::string section = slash == std::string::npos ? "" : key.substr(0, slash);
  Settings updated = *this;
  internal::open_section(updated, section);
  internal::assign(internal::find_key(internal::keys_of(updated), section,
                                      internal::trimmed(key.substr(slash + 1))),
                   value);
  *this = updated;
}

void Settings::check() const
{
  internal::check_section_names(*this);
  // Members that a program set meet the same ranges as a file's.
  Settings copy = *this;
  for (const internal::Key &key : internal::keys_of(copy))
    internal::assign(key, key.print());
  check_dimension(copy);
  check_lines(output, dimension());
  check_grid(output, dimension());
  check_sizes(decomposition);
  check_shape(domain);
  check_times(time);
  if (method.scheme == Scheme::defect && method.error_control == ErrorControl::per_row)
    throw InputError("Method/Scheme: defect needs Error control = propagated; per row is a rule "
                     "for the three phases");
  if (output.directory.empty())
    throw InputError("Output/Directory: the name is empty; give a folder, or . for this one");
}
} // namespace PDDSparse
