// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/geometry/gmsh_file.h>

#include <cmath>
#include <istream>

namespace PDDSparse::internal
{
namespace
{
class Reader
{
public:
  explicit Reader(std::istream &stream) : stream(stream) {}

  GmshFile read()
  {
    while (stream >> section)
    {
      if (version == 0 && section != "$MeshFormat" && section != "\xEF\xBB\xBF$MeshFormat")
        break;
      section.erase(0, section.find('$') + 1);
      if (section == "MeshFormat")
        read_format();
      else if (section == "Entities")
        read_entities();
      else if (section == "Nodes")
        read_nodes();
      else if (section == "Elements")
        read_elements();
      while (word() != "$End" + section)
        if (section == "Nodes" || section == "Elements")
          throw std::invalid_argument("$" + section + " holds more than its count says");
    }
    if (version == 0)
      throw std::invalid_argument("it is no gmsh file: it does not start with $MeshFormat");
    return file;
  }

private:
  std::string word()
  {
    std::string next;
    if (!(stream >> next))
      throw std::invalid_argument("the file is cut short in $" + section.substr(0, 40));
    return next;
  }

  double number()
  {
    const std::string next = word();
    if (const std::optional<double> value = to_number(next))
      return *value;
    throw std::invalid_argument("'" + next.substr(0, 40) + "' stands in $" + section +
                                " where a number is due; the file is damaged or cut short");
  }

  long integer() { return std::lround(std::fmin(std::abs(number()), 1e15)); }

  void skip(long n_numbers)
  {
    for (; n_numbers > 0; --n_numbers)
      number();
  }

  /// A count, and that many tags. Returns the first.
  int first_tag()
  {
    const long count = integer();
    const long first = count > 0 ? integer() : 0;
    skip(count - 1);
    return static_cast<int>(first);
  }

  void read_format()
  {
    version = number();
    if (version != 4.1 && (version < 2 || version >= 3))
      throw std::invalid_argument(text("its format is ", version, "; save it as 2.2 or 4.1"));
    if (integer() != 0)
      throw std::invalid_argument("it is binary; save it as text");
  }

  void read_entities()
  {
    const long n_points = integer();
    const long n_curves = integer();
    skip(2);
    for (long i = 0; i < n_points; ++i)
    {
      skip(4);
      first_tag();
    }
    for (long i = 0; i < n_curves; ++i)
    {
      const long curve = integer();
      skip(6);
      tags_of_curves[curve] = first_tag();
      first_tag();
    }
  }

  void read_nodes()
  {
    const long count = integer();
    skip(version < 4 ? 0 : 3);
    for (long i = 0; i < count; ++i)
    {
      long n_parameters = 0;
      long n_nodes = 1;
      if (version > 4)
      {
        const long dimension = integer();
        skip(1);
        n_parameters = integer() != 0 ? dimension : 0;
        n_nodes = integer();
      }
      std::vector<long> tags;
      while (static_cast<long>(tags.size()) < n_nodes)
        tags.push_back(integer());
      for (const long tag : tags)
      {
        file.nodes[tag] = {number(), number(), number()};
        skip(n_parameters);
      }
    }
  }

  void read_elements()
  {
    const long count = integer();
    skip(version < 4 ? 0 : 3);
    for (long i = 0; i < count; ++i)
    {
      skip(1);
      if (version < 4)
      {
        const long type = integer();
        read_element(type, first_tag());
        continue;
      }
      const int tag = tags_of_curves[integer()];
      const long type = integer();
      for (long left = integer(); left > 0; --left)
      {
        skip(1);
        read_element(type, tag);
      }
    }
  }

  void read_element(const long type, const int physical_tag)
  {
    // By gmsh's number: corners and nodes.
    static const std::map<long, std::pair<std::size_t, std::size_t>> types = {
        {15, {1, 1}}, {1, {2, 2}}, {8, {2, 3}},  {2, {3, 3}},
        {9, {3, 6}},  {3, {4, 4}}, {16, {4, 8}}, {10, {4, 9}}};
    const auto entry = types.find(type);
    if (entry == types.end())
      throw std::invalid_argument(text("it has elements of type ", type,
                                       ", which are not plane, or of an order above two"));
    GmshFile::Element element{entry->second.first, {}, physical_tag};
    while (element.nodes.size() < entry->second.second)
      element.nodes.push_back(integer());
    if (element.n_corners > 1)
      file.elements.push_back(std::move(element));
  }

  std::istream &stream;
  std::string section;
  double version = 0;
  std::map<long, int> tags_of_curves;
  GmshFile file;
};
} // namespace

GmshFile read_gmsh(std::istream &stream)
{
  return Reader(stream).read();
}
} // namespace PDDSparse::internal
