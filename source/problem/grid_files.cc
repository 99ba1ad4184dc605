// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/base/text_file.h>
#include <pddsparse/problem/grid_files.h>

#include <fstream>
#include <regex>
#include <set>

namespace PDDSparse::internal
{
namespace
{
/// Every rank holds a text grid whole. Larger ones belong in a binary format.
constexpr std::size_t most_mebibytes_of_text = 256;

std::string quoted_list(const std::vector<std::string> &names)
{
  return "'" + joined(names, "', '") + "'";
}

/// Nothing of a pipe, which could be read only once.
std::string signature_of(const std::string &file)
{
  std::string bytes(4, ' ');
  if (std::error_code ignored; std::filesystem::is_regular_file(file, ignored))
    std::ifstream(file, std::ios::binary).read(bytes.data(), 4);
  return bytes;
}

GridValues open_by_contents(GridRequest &request)
{
  using namespace std::string_literals;
  const std::string signature = signature_of(request.file);
  if (std::set{"II*\0"s, "MM\0*"s, "II+\0"s, "MM\0+"s}.count(signature) > 0)
    return open_geotiff(request);
  if (std::set{"CDF\1"s, "CDF\2"s, "CDF\5"s}.count(signature) > 0)
    return open_netcdf_grid(request);
  if (signature != "    " && is_hdf5(request.file))
  {
    const std::optional<GridValues> plain =
        request.has_choices() ? std::nullopt
                              : open_plain_hdf5_grid(request.file, request.wants_layers);
    return plain ? *plain : open_netcdf_grid(request);
  }

  std::string contents = read_file(request.file, most_mebibytes_of_text);
  if (contents.find('\0') != std::string::npos)
    throw std::invalid_argument("it is not netCDF, HDF5, GeoTIFF or plain text; convert it with "
                                "gdal_translate, or save a table as UTF-8");
  contents = as_plain_text(std::move(contents));
  const std::string start = folded(contents.substr(0, 200));
  if (std::regex_search(start, std::regex(R"(^((ncols|nrows|[xy]llc\w+|cellsize) \S*\d\S* ){2})")))
    return parse_esri_raster(std::move(contents));
  return parse_text_grid(contents, request);
}
} // namespace

GridRequest::GridRequest(std::string field_name, const std::string &typed)
  : field(std::move(field_name)), file(typed)
{
  // A file's own name may hold a bar.
  for (std::error_code ignored;
       file.find('|') != std::string::npos && !std::filesystem::exists(file, ignored);)
  {
    const std::string choice = trimmed(file.substr(file.rfind('|') + 1));
    file = trimmed(file.substr(0, file.rfind('|')));
    const std::size_t equals = choice.find('=');
    if (equals == std::string::npos ||
        !choices.emplace(folded(choice.substr(0, equals)), unquoted(choice.substr(equals + 1)))
             .second)
      throw std::invalid_argument("'" + choice + "' is given twice, or is not of the form " +
                                  "key = choice, as in FILE | value = depth");
  }
}

std::optional<std::string> GridRequest::take(const std::string &key)
{
  const auto entry = choices.extract(folded(key));
  return entry ? std::optional(entry.mapped()) : std::nullopt;
}

std::size_t GridRequest::take_index(const std::string &key, const std::size_t first,
                                    const std::size_t count)
{
  if (count == 0)
    throw std::invalid_argument("it has no " + key);
  const std::optional<std::string> choice = take(key);
  if (!choice && count == 1)
    return first;
  const double index = to_number(choice.value_or("")).value_or(-1);
  if (index < static_cast<double>(first) || index >= static_cast<double>(first + count) ||
      index != std::floor(index))
    throw std::invalid_argument(text("it has ", count, " of '", key, "'; choose one by its index, ",
                                     "from ", first, " to ", first + count - 1, ", as in FILE | ",
                                     key, " = ", first));
  return static_cast<std::size_t>(index);
}

void GridRequest::check_all_taken() const
{
  if (has_choices())
    throw std::invalid_argument("it has no '" + choices.begin()->first +
                                "' to choose; leave that out");
}

std::size_t GridRequest::take_values(const std::vector<std::string> &names,
                                     const std::vector<std::size_t> &candidates)
{
  const auto place_of = [&](const std::string &wanted)
  {
    const auto exact = std::find(names.begin(), names.end(), wanted);
    const auto is_alike = [&](const std::string &name) { return folded(name) == folded(wanted); };
    const bool is_one_alike = std::count_if(names.begin(), names.end(), is_alike) == 1;
    return static_cast<std::size_t>(
        (is_one_alike ? std::find_if(names.begin(), names.end(), is_alike) : exact) -
        names.begin());
  };
  if (const std::optional<std::string> choice = take("value"))
  {
    if (place_of(*choice) == names.size())
      throw std::invalid_argument("it has no '" + *choice + "', but " + quoted_list(names));
    return place_of(*choice);
  }
  for (const std::string &usual : {std::string("value"), field})
    if (place_of(usual) < names.size())
      return place_of(usual);
  if (candidates.size() == 1)
    return candidates[0];
  if (candidates.empty())
    throw std::invalid_argument("none of " + quoted_list(names) + " holds values on a grid");
  std::vector<std::string> open;
  open.reserve(candidates.size());
  for (const std::size_t candidate : candidates)
    open.push_back(names[candidate]);
  throw std::invalid_argument("it holds " + quoted_list(open) +
                              "; choose one, as in FILE | value = " + open[0]);
}

std::optional<int> axis_named(const std::string &name)
{
  static const std::map<std::string, int> axes = {
      {"x", 0}, {"east", 0},  {"easting", 0},  {"lon", 0}, {"longitude", 0}, {"long", 0},
      {"y", 1}, {"north", 1}, {"northing", 1}, {"lat", 1}, {"latitude", 1}};
  const auto entry = axes.find(folded(name));
  return entry == axes.end() ? std::nullopt : std::optional(entry->second);
}

bool stands_for_gap(const std::string &word)
{
  static const std::set<std::string> words = {"", "nan", "-nan", "na", "n/a", "#n/a", "null"};
  return words.count(folded(word)) > 0;
}

GridValues open_grid(GridRequest request)
{
  GridValues grid = open_by_contents(request);
  request.check_all_taken();
  return grid;
}
} // namespace PDDSparse::internal
