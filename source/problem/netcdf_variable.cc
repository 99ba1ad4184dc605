// SPDX-License-Identifier: LGPL-2.1-or-later

// The only file that calls netCDF.
#include <pddsparse/base/text.h>
#include <pddsparse/problem/hdf5_access.h>
#include <pddsparse/problem/netcdf_variable.h>

#include <netcdf.h>

#include <filesystem>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Holds a row of chunks of most files, so that a tile does not unpack its chunk anew.
constexpr std::size_t bytes_of_chunk_cache = std::size_t{256} << 20U;
/// A prime, as HDF5 asks.
constexpr std::size_t slots_of_chunk_cache = 10007;

void check_netcdf(const int status)
{
  if (status != NC_NOERR)
    throw std::invalid_argument(text("it is damaged or cut short: ", nc_strerror(status)));
}

bool is_floating(const nc_type type)
{
  return type == NC_FLOAT || type == NC_DOUBLE;
}

double bytes_of_type(const int group, const nc_type type)
{
  std::size_t n_bytes = 0;
  check_netcdf(nc_inq_type(group, type, nullptr, &n_bytes));
  return static_cast<double>(n_bytes);
}

/// From the numbers in a file to their meaning: section 2.5.1 and 8.1 of the CF conventions.
class Unpacking
{
public:
  explicit Unpacking(const NetcdfVariable &variable)
    : scale(first_of(variable, "scale_factor", 1)), offset(first_of(variable, "add_offset", 0)),
      wrap(folded(variable.text_of("_Unsigned")) == "true" && !is_floating(variable.type)
               ? std::exp2(8 * bytes_of_type(variable.group, variable.type))
               : 0),
      gaps(variable.numbers_of("missing_value")), valid(variable.numbers_of("valid_range"))
  {
    // What was never written holds the type's own fill value. Bytes have none.
    static const std::map<nc_type, double> default_fills = {
        {NC_SHORT, NC_FILL_SHORT},   {NC_USHORT, NC_FILL_USHORT},
        {NC_INT, NC_FILL_INT},       {NC_UINT, NC_FILL_UINT},
        {NC_FLOAT, NC_FILL_FLOAT},   {NC_INT64, static_cast<double>(NC_FILL_INT64)},
        {NC_DOUBLE, NC_FILL_DOUBLE}, {NC_UINT64, static_cast<double>(NC_FILL_UINT64)}};
    const auto fill = default_fills.find(variable.type);
    gaps.push_back(first_of(variable, "_FillValue",
                            fill != default_fills.end() && wrap == 0 ? fill->second : NAN));
    if (valid.size() != 2)
      valid = {first_of(variable, "valid_min", -HUGE_VAL),
               first_of(variable, "valid_max", HUGE_VAL)};
    // Against the conventions, many files give the range of packed integers in their unpacked
    // units.
    for (const char *attribute : {"valid_range", "valid_min", "valid_max"})
      if (nc_type type = NC_NAT; nc_inq_atttype(variable.group, variable.id, attribute, &type) == 0)
        is_range_unpacked = is_floating(type) && !is_floating(variable.type);
    // An attribute may have more digits than its variable.
    for (Vector *numbers : {&gaps, &valid})
      for (double &number : *numbers)
        if (variable.type == NC_FLOAT)
          number = static_cast<float>(number);
        else if (std::isfinite(number) && !(numbers == &valid && is_range_unpacked))
          number = without_sign(number);
  }

  double operator()(const double stored) const
  {
    const double packed = without_sign(stored);
    const double value = packed * scale + offset;
    const double checked = is_range_unpacked ? value : packed;
    const double slack = is_range_unpacked ? std::abs(scale) / 2 : 0;
    return checked < valid[0] - slack || checked > valid[1] + slack ||
                   std::find(gaps.begin(), gaps.end(), packed) != gaps.end()
               ? NAN
               : value;
  }

private:
  static double first_of(const NetcdfVariable &variable, const char *attribute,
                         const double otherwise)
  {
    const Vector numbers = variable.numbers_of(attribute);
    return numbers.empty() ? otherwise : numbers[0];
  }

  double without_sign(const double number) const { return number < 0 ? number + wrap : number; }

  double scale;
  double offset;
  double wrap;
  Vector gaps;
  Vector valid;
  bool is_range_unpacked = false;
};

double padded(const double n_bytes)
{
  return 4 * std::ceil(n_bytes / 4);
}

/// Sizes in the classic format's header, where a count takes `word` bytes.
struct ClassicHeader
{
  double of_name(const char *name) const
  {
    return word + padded(static_cast<double>(std::string_view(name).size()));
  }

  double of_attributes(const int variable) const
  {
    int count = 0;
    check_netcdf(nc_inq_varnatts(file, variable, &count));
    double sum = 4 + word;
    for (int k = 0; k < count; ++k)
    {
      std::array<char, NC_MAX_NAME + 1> name{};
      nc_type type = NC_NAT;
      std::size_t size = 0;
      check_netcdf(nc_inq_attname(file, variable, k, name.data()));
      check_netcdf(nc_inq_att(file, variable, name.data(), &type, &size));
      sum += of_name(name.data()) + 4 + word +
             padded(static_cast<double>(size) * bytes_of_type(file, type));
    }
    return sum;
  }

  int file;
  double word;
};

/// The library reads zeros past the end of a classic file.
void check_length(const int file, const std::vector<NetcdfVariable> &all, const double n_bytes)
{
  int format = 0;
  int n_dimensions = 0;
  int of_records = 0;
  check_netcdf(nc_inq_format(file, &format));
  if (format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC)
    return;
  check_netcdf(nc_inq(file, &n_dimensions, nullptr, nullptr, &of_records));
  const ClassicHeader header{file, format == NC_FORMAT_CDF5 ? 8. : 4.};
  double least = 12 + 3 * header.word + header.of_attributes(NC_GLOBAL);
  for (int k = 0; k < n_dimensions; ++k)
  {
    std::array<char, NC_MAX_NAME + 1> name{};
    check_netcdf(nc_inq_dimname(file, k, name.data()));
    least += header.of_name(name.data()) + header.word;
  }
  for (const NetcdfVariable &variable : all)
  {
    double size = bytes_of_type(file, variable.type);
    for (const NetcdfVariable::Dimension &dimension : variable.dimensions)
      size *= static_cast<double>(dimension.size);
    least += size + header.of_name(variable.name.c_str()) + header.of_attributes(variable.id) +
             header.word * static_cast<double>(2 + variable.dimensions.size()) +
             (format == NC_FORMAT_CLASSIC ? 8 : 12);
  }
  if (n_bytes < least)
    throw std::invalid_argument(text("it is cut short: it has ", count_text(n_bytes),
                                     " bytes, and its header calls for ", count_text(least)));
}

NetcdfVariable variable_of(const std::shared_ptr<const int> &file, const int group, const int id)
{
  NetcdfVariable variable{file, group, id, NC_NAT, "", {}};
  std::array<char, NC_MAX_NAME + 1> name{};
  int n_dimensions = 0;
  check_netcdf(nc_inq_var(group, id, name.data(), &variable.type, &n_dimensions, nullptr, nullptr));
  variable.name = name.data();
  std::vector<int> dimensions(n_dimensions);
  check_netcdf(nc_inq_vardimid(group, id, dimensions.data()));
  for (const int dimension : dimensions)
  {
    std::size_t size = 0;
    check_netcdf(nc_inq_dim(group, dimension, name.data(), &size));
    variable.dimensions.push_back({dimension, name.data(), size});
  }
  return variable;
}
} // namespace

std::string NetcdfVariable::text_of(const char *attribute) const
{
  nc_type kind = NC_NAT;
  std::size_t size = 0;
  nc_inq_att(group, id, attribute, &kind, &size);
  std::string words(kind == NC_CHAR ? size : 0, '\0');
  if (kind == NC_CHAR)
    check_netcdf(nc_get_att_text(group, id, attribute, words.data()));
  if (char *own = nullptr; kind == NC_STRING && size == 1)
  {
    check_netcdf(nc_get_att_string(group, id, attribute, &own));
    words = own != nullptr ? own : "";
    nc_free_string(1, &own);
  }
  return trimmed(words.substr(0, words.find('\0')));
}

Vector NetcdfVariable::numbers_of(const char *attribute) const
{
  std::size_t size = 0;
  if (nc_inq_attlen(group, id, attribute, &size) != NC_NOERR)
    return {};
  if (Vector numbers(size); nc_get_att_double(group, id, attribute, numbers.data()) == NC_NOERR)
    return numbers;
  if (const std::optional<double> number = to_number(text_of(attribute)))
    return {*number};
  throw std::invalid_argument(text("the attribute ", attribute, " of '", name, "' is no number"));
}

StoredArray NetcdfVariable::array(const std::vector<std::optional<std::size_t>> &fixed) const
{
  PDDSPARSE_ASSERT(fixed.size() == dimensions.size());
  // Only netCDF-4 has chunks.
  nc_set_var_chunk_cache(group, id, bytes_of_chunk_cache, slots_of_chunk_cache, 0);
  StoredArray result{name, {}, nullptr};
  for (std::size_t k = 0; k < fixed.size(); ++k)
    if (!fixed[k])
      result.shape.push_back(dimensions[k].size);
  result.read = [*this, fixed, unpacked = Unpacking(*this)](const StoredArray::Extents &first,
                                                            const StoredArray::Extents &count)
  {
    StoredArray::Extents start;
    StoredArray::Extents size;
    for (std::size_t k = 0, free = 0; k < fixed.size(); free += fixed[k++] ? 0 : 1)
    {
      start.push_back(fixed[k] ? *fixed[k] : first.at(free));
      size.push_back(fixed[k] ? 1 : count.at(free));
    }
    Vector values(std::accumulate(size.begin(), size.end(), std::size_t{1}, std::multiplies<>()));
    const auto lock = lock_hdf5();
    check_netcdf(nc_get_vara_double(group, id, start.data(), size.data(), values.data()));
    std::transform(values.begin(), values.end(), values.begin(), unpacked);
    return values;
  };
  return result;
}

std::vector<NetcdfVariable> netcdf_variables(const std::string &file, const std::string &group)
{
  int id = 0;
  // A relative path might pass for a URL.
  check_netcdf(nc_open(std::filesystem::canonical(file).c_str(), NC_NOWRITE, &id));
  const std::shared_ptr<const int> open(new int(id),
                                        [](const int *own)
                                        {
                                          const auto lock = lock_hdf5();
                                          nc_close(*own);
                                          delete own;
                                        });
  if (group != "/" && nc_inq_grp_full_ncid(*open, group.c_str(), &id) != NC_NOERR)
    throw std::invalid_argument("it has no group '" + group + "'");
  int count = 0;
  check_netcdf(nc_inq_nvars(id, &count));
  std::vector<NetcdfVariable> all;
  all.reserve(count);
  for (int k = 0; k < count; ++k)
    all.push_back(variable_of(open, id, k));
  check_length(*open, all, static_cast<double>(std::filesystem::file_size(file)));
  all.erase(std::remove_if(all.begin(), all.end(),
                           [](const NetcdfVariable &variable)
                           { return variable.type == NC_CHAR || variable.type > NC_UINT64; }),
            all.end());
  return all;
}
} // namespace PDDSparse::internal
