// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/settings/keys.h>

#include <algorithm>
#include <cmath>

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
  check_sizes(decomposition);
  check_shape(domain);
  check_times(time);
  if (method.scheme == Scheme::defect && method.error_control == ErrorControl::per_row)
    throw InputError("Method/Scheme: defect needs Error control = propagated; per row is a rule "
                     "for the three phases");
  if (output.directory.empty())
    throw InputError("Output/Directory: the name is empty");
}
} // namespace PDDSparse
