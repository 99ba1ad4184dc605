// SPDX-License-Identifier: LGPL-2.1-or-later

// The only file that calls gmsh.
#include <pddsparse/base/text.h>
#include <pddsparse/base/text_file.h>
#include <pddsparse/geometry/gmsh_file.h>

#include <boost/algorithm/string/predicate.hpp>
#include <gmsh.h>

#include <algorithm>
#include <fstream>

namespace PDDSparse::internal
{
namespace
{
struct MshFormat
{
  double version = 1;
  bool is_binary = false;
};

/// What follows the line that opens a section, up to the word that closes it.
std::string_view section_of(const std::string_view contents, const std::string &name)
{
  const std::size_t start = contents.find('\n', contents.find("$" + name));
  return start == std::string_view::npos
             ? ""
             : contents.substr(start + 1, contents.find("$End" + name, start) - start - 1);
}

std::istringstream start_of(const std::string_view section)
{
  std::istringstream stream(std::string(section.substr(0, 100)));
  stream.imbue(std::locale::classic());
  return stream;
}

/// gmsh would run any other file as a script.
MshFormat prepare(std::string &contents)
{
  contents.erase(0, contents.find_first_not_of("\xEF\xBB\xBF \t\r\n"));
  if (boost::starts_with(contents, "$NOD"))
    return {};
  if (!boost::starts_with(contents, "$MeshFormat") && !boost::starts_with(contents, "$Comments"))
    throw std::invalid_argument("it is no gmsh mesh: it does not start with $MeshFormat. gmsh -2 "
                                "meshes a .geo file, and gmsh -save converts another format");
  if (contents.find('\0') == std::string::npos)
    contents = as_plain_text(std::move(contents));
  MshFormat format;
  start_of(section_of(contents, "MeshFormat")) >> format.version >> format.is_binary;
  if (contents.find("$EndElements") == std::string::npos)
    throw std::invalid_argument(
        "it has no $EndElements, so it is cut short or holds no mesh; save it again with gmsh -2");
  return format;
}

void check_not_periodic(const std::string_view contents)
{
  const std::string_view count = section_of(contents, "Periodic").substr(0, sizeof(std::size_t));
  if (count.find_first_not_of('\0') != std::string_view::npos && count[0] != '0')
    throw std::invalid_argument("it has periodic nodes, and walls cannot be periodic here; mesh it "
                                "without Periodic, and give those walls values or a flux");
}

/// gmsh skips the lines past a count that is too low, which would leave a hole.
void check_all_were_read(const std::string_view contents, const MshFormat &format)
{
  const std::string_view section = section_of(contents, "Elements");
  std::size_t n_lines = 0;
  for (std::size_t at = 0; (at = section.find_first_not_of(" \t\n", at)) != std::string_view::npos;
       at = section.find('\n', at))
    ++n_lines;
  std::size_t n_read = 0;
  if (format.version >= 4)
    start_of(section) >> n_read;
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, elements, nodes);
  for (const std::vector<std::size_t> &of_type : elements)
    n_read += of_type.size();
  if (n_lines > 1 + n_read)
    throw std::invalid_argument(
        "$Elements holds more than its count says; save it again with gmsh -2");
}

/// Before format 3 each element has its own group, and other programs put elements of different
/// groups into one entity. gmsh would merge those groups, unless it takes the groups as entities.
bool has_groups_as_entities(const MshFormat &format)
{
  return format.version < 3;
}

void load(const std::string &file, const MshFormat &format)
{
  gmsh::initialize(0, nullptr, false);
  gmsh::clear();
  gmsh::option::setNumber("General.NumThreads", 1);
  gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);
  gmsh::option::setNumber("Mesh.SwitchElementTags", has_groups_as_entities(format) ? 1 : 0);
  gmsh::logger::start();
  try
  {
    gmsh::merge(file);
  }
  catch (...)
  {
    std::string cause;
    gmsh::logger::getLastError(cause);
    throw std::invalid_argument("it is damaged, or of a format that gmsh " GMSH_API_VERSION
                                " cannot read" +
                                (cause.find(file) == std::string::npos ? ": " + cause : ""));
  }
}

void add_entity(const int dim, const int entity, const MshFormat &format, GmshFile &file)
{
  if (entity < 0)
    throw std::invalid_argument(text("it has the tag ", entity, "; tags must not be negative"));
  GmshFile::Block block{};
  block.groups = {entity};
  if (!has_groups_as_entities(format))
    gmsh::model::getPhysicalGroupsForEntity(dim, entity, block.groups);
  for (int &group : block.groups)
    group = std::abs(group);
  int parent_dim = 0;
  int parent = 0;
  gmsh::model::getParent(dim, entity, parent_dim, parent);
  block.parts_partitions = parent_dim > dim;

  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, elements, nodes, dim, entity);
  for (std::size_t k = 0; k < types.size(); ++k)
  {
    std::string name;
    int type_dim = 0;
    int order = 0;
    int n_nodes = 0;
    int n_corners = 0;
    std::vector<double> places;
    gmsh::model::mesh::getElementProperties(types[k], name, type_dim, order, n_nodes, places,
                                            n_corners);
    if (type_dim > 2 || order < 1 || n_corners < 2)
      throw std::invalid_argument("it has elements of the type " + name +
                                  "; it needs a plane mesh of triangles or quadrilaterals");
    block.n_sides = type_dim == 1 ? 1 : n_corners;
    block.nodes_per_side = order + 1;
    block.element_numbers = std::move(elements[k]);
    block.nodes.clear();
    gmsh::model::mesh::getElementEdgeNodes(types[k], block.nodes, entity);
    if (block.nodes.size() != block.element_numbers.size() * block.n_sides * block.nodes_per_side)
      throw std::invalid_argument("gmsh cannot give the sides of its elements of the type " + name);
    file.blocks.push_back(block);
  }
}
} // namespace

GmshFile read_gmsh(std::string contents, const std::string &scratch)
{
  const MshFormat format = prepare(contents);
  check_not_periodic(contents);
  // A copy, since gmsh goes by a file's name, and also runs NAME.opt beside it.
  if (!(std::ofstream(scratch, std::ios::binary) << contents << '\n' << std::flush))
    throw std::invalid_argument("cannot copy it to " + scratch +
                                "; set TMPDIR to a roomier folder");
  load(scratch, format);
  if (!format.is_binary)
    check_all_were_read(contents, format);
  contents = std::string();

  GmshFile file;
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto &[dim, entity] : entities)
    if (dim > 0)
      add_entity(dim, entity, format, file);
  for (const GmshFile::Block &block : file.blocks)
    for (const int group : block.groups)
    {
      std::string name;
      gmsh::model::getPhysicalName(block.n_sides == 1 ? 1 : 2, group, name);
      if (!name.empty())
        (block.n_sides == 1 ? file.groups_by_name : file.surfaces_by_name)[name] = group;
    }

  std::vector<std::size_t> numbers;
  std::vector<double> coordinates;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(numbers, coordinates, parameters, -1, -1, false, false);
  for (std::size_t k = 0; k < numbers.size(); ++k)
    file.nodes[numbers[k]] = {coordinates[3 * k], coordinates[3 * k + 1], coordinates[3 * k + 2]};
  return file;
}
} // namespace PDDSparse::internal
