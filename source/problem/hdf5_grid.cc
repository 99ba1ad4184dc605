// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/problem/grid_files.h>
#include <pddsparse/problem/hdf5_access.h>

#include <hdf5.h>

#include <memory>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// While this lives, one thread has HDF5 to itself, and HDF5 prints no errors.
class Access
{
public:
  Access() : lock(lock_hdf5())
  {
    H5Eget_auto2(H5E_DEFAULT, &printer, &printer_data);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~Access() { H5Eset_auto2(H5E_DEFAULT, printer, printer_data); }

private:
  std::unique_lock<std::recursive_mutex> lock;
  H5E_auto2_t printer = nullptr;
  void *printer_data = nullptr;
};

class Handle
{
public:
  Handle(const hid_t id, const std::string &failure) : id(id)
  {
    if (id < 0)
      throw std::invalid_argument(failure);
  }
  Handle(const Handle &) = delete;
  Handle &operator=(const Handle &) = delete;
  ~Handle()
  {
    const Access access;
    H5Idec_ref(id);
  }

  const hid_t id;
};

StoredArray dataset(const Handle &file, const std::string &name,
                    const std::size_t most_dimensions = 2)
{
  const std::string failure = "cannot read the dataset '" + name + "' as numbers";
  const auto set =
      std::make_shared<const Handle>(H5Dopen2(file.id, name.c_str(), H5P_DEFAULT), failure);
  const Handle whole(H5Dget_space(set->id), failure);
  std::vector<hsize_t> shape(std::max(0, H5Sget_simple_extent_ndims(whole.id)));
  H5Sget_simple_extent_dims(whole.id, shape.data(), nullptr);
  if (shape.empty() || shape.size() > most_dimensions)
    throw std::invalid_argument("the dataset '" + name +
                                "' must have one or two dimensions; 'value' may have three if the "
                                "Box has, and there is a dataset 'z'");

  const auto read = [=](const StoredArray::Extents &first, const StoredArray::Extents &count)
  {
    PDDSPARSE_ASSERT(first.size() == shape.size() && count.size() == shape.size());
    const std::vector<hsize_t> start(first.begin(), first.end());
    const std::vector<hsize_t> size(count.begin(), count.end());
    Vector values(std::accumulate(size.begin(), size.end(), hsize_t{1}, std::multiplies<>()));
    const Access access;
    const Handle space(H5Dget_space(set->id), failure);
    const Handle memory(H5Screate_simple(static_cast<int>(size.size()), size.data(), nullptr),
                        failure);
    if (H5Sselect_hyperslab(space.id, H5S_SELECT_SET, start.data(), nullptr, size.data(), nullptr) <
            0 ||
        H5Dread(set->id, H5T_NATIVE_DOUBLE, memory.id, space.id, H5P_DEFAULT, values.data()) < 0)
      throw std::invalid_argument(failure);
    return values;
  };
  return {name, {shape.begin(), shape.end()}, read};
}

bool is_plain_dataset(const Handle &file, const char *name)
{
  const auto attributes = {"DIMENSION_LIST", "scale_factor", "add_offset", "_FillValue",
                           "missing_value",  "valid_range",  "valid_min",  "valid_max"};
  return H5Lexists(file.id, name, H5P_DEFAULT) > 0 &&
         std::none_of(attributes.begin(), attributes.end(),
                      [&](const char *attribute)
                      { return H5Aexists_by_name(file.id, name, attribute, H5P_DEFAULT) > 0; });
}
} // namespace

bool is_hdf5(const std::string &file)
{
  const Access access;
  return H5Fis_hdf5(file.c_str()) > 0;
}

std::optional<GridValues> open_plain_hdf5_grid(const std::string &file, const bool wants_layers)
{
  const Access access;
  // The file stays open for as long as a dataset does.
  const Handle handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT),
                      "the HDF5 file is damaged, cut short or locked");
  for (const char *name : {"x", "y", "value"})
    if (!is_plain_dataset(handle, name))
      return std::nullopt;
  const StoredArray x = dataset(handle, "x");
  const StoredArray y = dataset(handle, "y");
  const bool has_layers = wants_layers && is_plain_dataset(handle, "z");
  const StoredArray values = dataset(handle, "value", has_layers ? 3 : 2);
  if (!has_layers)
    return grid_of_arrays(x, y, values);
  const StoredArray z = dataset(handle, "z");
  if (values.shape != StoredArray::Extents{z.shape[0], y.shape[0], x.shape[0]})
    throw std::invalid_argument("'value' must have the shape (size of z, size of y, size of x)");
  return GridValues{{},
                    {},
                    {},
                    z.read({0}, {z.shape[0]}),
                    [=](const std::size_t k)
                    {
                      return grid_of_arrays(
                          x, y,
                          {values.name,
                           {values.shape[1], values.shape[2]},
                           [=](const auto &first, const auto &count) {
                             return values.read({k, first[0], first[1]}, {1, count[0], count[1]});
                           }});
                    }};
}
} // namespace PDDSparse::internal
