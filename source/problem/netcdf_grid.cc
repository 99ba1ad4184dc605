// SPDX-License-Identifier: LGPL-2.1-or-later

// Finds a netCDF file's values and their axes.
#include <pddsparse/base/text.h>
#include <pddsparse/problem/hdf5_access.h>
#include <pddsparse/problem/netcdf_variable.h>

#include <set>

namespace PDDSparse::internal
{
namespace
{
using Variables = std::vector<NetcdfVariable>;

/// By its attributes, as in chapter 4 of the CF conventions, or else by its name.
std::optional<int> axis_of(const NetcdfVariable &variable)
{
  static const std::map<std::string, int> by_attribute = {{"x", 0},
                                                          {"projection_x_coordinate", 0},
                                                          {"grid_longitude", 0},
                                                          {"longitude", 0},
                                                          {"degrees_east", 0},
                                                          {"degree_east", 0},
                                                          {"y", 1},
                                                          {"projection_y_coordinate", 1},
                                                          {"grid_latitude", 1},
                                                          {"latitude", 1},
                                                          {"degrees_north", 1},
                                                          {"degree_north", 1}};
  for (const char *attribute : {"axis", "standard_name", "units"})
    if (const auto entry = by_attribute.find(folded(variable.text_of(attribute)));
        entry != by_attribute.end())
      return entry->second;
  return axis_named(variable.name);
}

bool has_dimension(const NetcdfVariable &variable, const int id)
{
  return std::any_of(variable.dimensions.begin(), variable.dimensions.end(),
                     [&](const NetcdfVariable::Dimension &own) { return own.id == id; });
}

const NetcdfVariable &values_among(const Variables &all, GridRequest &request)
{
  std::set<std::string> auxiliary;
  for (const NetcdfVariable &variable : all)
    for (const char *attribute : {"bounds", "climatology", "coordinates", "ancillary_variables"})
      for (const std::string &name : split(variable.text_of(attribute), ' '))
        auxiliary.insert(name);
  std::vector<std::string> names;
  std::vector<std::size_t> candidates;
  for (const NetcdfVariable &variable : all)
  {
    if (variable.dimensions.size() >= 2 && auxiliary.count(variable.name) == 0 &&
        !axis_named(variable.name))
      candidates.push_back(names.size());
    names.push_back(variable.name);
  }
  if (names.empty())
    throw std::invalid_argument(
        "it has no variables there; name their group, as in FILE | group = /data");
  return all[request.take_values(names, candidates)];
}

/// The user's choice, the variable x or y, or the only one along that axis of the fewest
/// dimensions.
const NetcdfVariable &coordinate_of(const NetcdfVariable &values, const int axis,
                                    const Variables &all, GridRequest &request)
{
  const std::string key = axis == 0 ? "x" : "y";
  const std::optional<std::string> choice = request.take(key);
  std::multimap<std::size_t, const NetcdfVariable *> by_rank;
  std::vector<std::string> names;
  for (const NetcdfVariable &other : all)
    if (&other != &values && !other.dimensions.empty() &&
        std::all_of(other.dimensions.begin(), other.dimensions.end(),
                    [&](const auto &dimension) { return has_dimension(values, dimension.id); }))
    {
      if (other.name == choice.value_or(key))
        return other;
      names.push_back(other.name);
      if (!choice && axis_of(other) == axis)
        by_rank.emplace(other.dimensions.size(), &other);
    }
  if (!by_rank.empty() && by_rank.count(by_rank.begin()->first) == 1)
    return *by_rank.begin()->second;
  if (names.size() < 2)
    throw std::invalid_argument("'" + values.name +
                                "' has no coordinates; add a variable for each "
                                "of its two axes, along that dimension");
  throw std::invalid_argument(text("it does not tell which of '", joined(names, "', '"), "' is ",
                                   key, "; choose, as in FILE | x = ", names[0],
                                   " | y = ", names[1]));
}

/// The user's choice, the variable z, or one that is marked as that axis. Null if there is none.
const NetcdfVariable *height_of(const NetcdfVariable &values, const Variables &all,
                                GridRequest &request)
{
  const std::optional<std::string> choice = request.take("z");
  for (const NetcdfVariable &other : all)
    if (other.dimensions.size() == 1 && values.dimensions.size() > 2 &&
        has_dimension(values, other.dimensions[0].id) &&
        (other.name == choice.value_or("z") || (!choice && folded(other.text_of("axis")) == "z")))
      return &other;
  if (choice)
    throw std::invalid_argument("'" + values.name + "' has no axis '" + *choice +
                                "' to take for z");
  return nullptr;
}

/// An axis, or a coordinate for each value with its dimensions in the values' order.
StoredArray in_order(const NetcdfVariable &coordinate, const std::vector<int> &order)
{
  StoredArray array =
      coordinate.array(std::vector<std::optional<std::size_t>>(coordinate.dimensions.size()));
  if (coordinate.dimensions.size() != order.size() ||
      std::equal(order.begin(), order.end(), coordinate.dimensions.begin(),
                 [](const int id, const auto &dimension) { return id == dimension.id; }))
    return array;
  if (order.size() > 2)
    throw std::invalid_argument("the dimensions of '" + coordinate.name +
                                "' and of the values differ in order; permute them with ncpdq");
  return {array.name,
          {array.shape[1], array.shape[0]},
          [array](const auto &first, const auto &count)
          {
            const Matrix stored(static_cast<int>(count[0]), static_cast<int>(count[1]),
                                array.read({first[1], first[0]}, {count[1], count[0]}));
            return Vector(stored.transposed().values());
          }};
}
} // namespace

GridValues open_netcdf_grid(GridRequest &request)
{
  const auto lock = lock_hdf5();
  const Variables all = netcdf_variables(request.file, request.take("group").value_or("/"));
  const NetcdfVariable &values = values_among(all, request);
  const NetcdfVariable &x = coordinate_of(values, 0, all, request);
  const NetcdfVariable &y = coordinate_of(values, 1, all, request);

  const NetcdfVariable *const z = request.wants_layers ? height_of(values, all, request) : nullptr;
  std::size_t place_of_z = 0;
  // Dimensions that plain HDF5 leaves unnamed are shared by size, and tell nothing of the order.
  const bool are_named = values.dimensions[0].name.rfind("phony_dim", 0) != 0;
  std::vector<std::optional<std::size_t>> fixed;
  std::vector<int> free;
  for (const NetcdfVariable::Dimension &dimension : values.dimensions)
    if (has_dimension(x, dimension.id) || has_dimension(y, dimension.id) ||
        (!are_named && values.dimensions.size() == 2))
    {
      fixed.emplace_back();
      free.push_back(dimension.id);
    }
    else if (z != nullptr && has_dimension(*z, dimension.id))
    {
      place_of_z = fixed.size();
      fixed.emplace_back(0);
    }
    else
      fixed.emplace_back(request.take_index(dimension.name, 0, dimension.size));
  const bool tells_order = are_named && x.dimensions[0].id != y.dimensions[0].id;
  const auto layer =
      [=, along_x = in_order(x, free), along_y = in_order(y, free),
       has_x_first = tells_order ? std::optional(free[0] == x.dimensions[0].id) : std::nullopt,
       has_layers = z != nullptr](const std::size_t k)
  {
    std::vector<std::optional<std::size_t>> own = fixed;
    own[place_of_z] = has_layers ? k : own[place_of_z];
    const auto own_lock = lock_hdf5();
    return grid_of_arrays(along_x, along_y, values.array(own), has_x_first);
  };
  return z == nullptr
             ? layer(0)
             : GridValues{
                   {}, {}, {}, z->array({std::nullopt}).read({0}, {z->dimensions[0].size}), layer};
}
} // namespace PDDSparse::internal
