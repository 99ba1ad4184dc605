// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/problem/grid_files.h>

#include <hdf5.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// While this lives, one thread has HDF5 to itself, and HDF5 prints no errors.
class Access
{
public:
  Access() : lock(mutex())
  {
    H5Eget_auto2(H5E_DEFAULT, &printer, &printer_data);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~Access() { H5Eset_auto2(H5E_DEFAULT, printer, printer_data); }

private:
  static std::recursive_mutex &mutex()
  {
    static std::recursive_mutex for_all_files;
    return for_all_files;
  }

  std::lock_guard<std::recursive_mutex> lock;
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

constexpr hsize_t most_values = 100000000;

class Dataset
{
public:
  Dataset(const Handle &file, const std::string &name)
    : name(name),
      handle(H5Dopen2(file.id, name.c_str(), H5P_DEFAULT), "it has no dataset '" + name + "'")
  {
    const Handle space(H5Dget_space(handle.id), failure());
    shape.resize(std::max(0, H5Sget_simple_extent_ndims(space.id)));
    H5Sget_simple_extent_dims(space.id, shape.data(), nullptr);
    if (shape.empty() || shape.size() > 2 ||
        *std::max_element(shape.begin(), shape.end()) > most_values)
      throw std::invalid_argument("the dataset '" + name +
                                  "' must have one or two dimensions, of up to 1e8");
  }

  Vector read(const std::vector<hsize_t> &first, const std::vector<hsize_t> &count) const
  {
    PDDSPARSE_ASSERT(first.size() == shape.size() && count.size() == shape.size());
    const hsize_t size =
        std::accumulate(count.begin(), count.end(), hsize_t{1}, std::multiplies<>());
    if (size > most_values)
      throw std::invalid_argument(
          "a list of points is past the limit of 1e8; give x and y as axes");
    Vector values(size);
    const Access access;
    const Handle space(H5Dget_space(handle.id), failure());
    const Handle memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr),
                        failure());
    if (H5Sselect_hyperslab(space.id, H5S_SELECT_SET, first.data(), nullptr, count.data(),
                            nullptr) < 0 ||
        H5Dread(handle.id, H5T_NATIVE_DOUBLE, memory.id, space.id, H5P_DEFAULT, values.data()) < 0)
      throw std::invalid_argument(failure());
    return values;
  }

  Vector read_finite() const
  {
    Vector values = read(std::vector<hsize_t>(shape.size(), 0), shape);
    if (const auto bad = std::find_if(values.begin(), values.end(),
                                      [](const double value) { return !std::isfinite(value); });
        bad != values.end())
      throw std::invalid_argument(
          text("entry ", bad - values.begin(), " of '", name, "' is not finite"));
    return values;
  }

  std::vector<hsize_t> shape;

private:
  std::string failure() const { return "cannot read the dataset '" + name + "' as numbers"; }

  std::string name;
  Handle handle;
};

/// Sorts an axis, and returns the place in the file of each coordinate.
std::vector<int> sort_axis(Vector &axis, const char *name)
{
  std::vector<int> places(axis.size());
  std::iota(places.begin(), places.end(), 0);
  std::sort(places.begin(), places.end(),
            [&](const int a, const int b) { return axis[a] < axis[b]; });
  axis = gathered(axis, places);
  if (axis.size() < 2 || std::adjacent_find(axis.begin(), axis.end()) != axis.end())
    throw std::invalid_argument(
        text("'", name, "' needs two or more values, and none of them twice"));
  return places;
}

GridValues on_axes(std::array<Vector, 2> axes, const std::shared_ptr<const Dataset> &values,
                   const bool has_x_first)
{
  const std::array<std::vector<int>, 2> places = {sort_axis(axes[0], "x"), sort_axis(axes[1], "y")};
  return {axes, [=](const GridValues::Index &first, const GridValues::Index &count)
          {
            std::array<std::vector<int>, 2> wanted;
            std::vector<hsize_t> start(2);
            std::vector<hsize_t> size(2);
            for (int axis = 0; axis < 2; ++axis)
            {
              wanted[axis].assign(places[axis].begin() + first[axis],
                                  places[axis].begin() + first[axis] + count[axis]);
              const int lowest = *std::min_element(wanted[axis].begin(), wanted[axis].end());
              for (int &place : wanted[axis])
                place -= lowest;
              const int dimension = has_x_first ? axis : 1 - axis;
              start[dimension] = lowest;
              size[dimension] = 1 + *std::max_element(wanted[axis].begin(), wanted[axis].end());
            }
            const Matrix block(static_cast<int>(size[1]), static_cast<int>(size[0]),
                               values->read(start, size));
            return (has_x_first ? block.transposed() : block).selection(wanted[0], wanted[1]);
          }};
}
} // namespace

std::optional<GridValues> open_hdf5_grid(const std::string &file)
{
  const Access access;
  if (H5Fis_hdf5(file.c_str()) <= 0)
    return std::nullopt;
  // The file stays open for as long as a dataset does.
  const Handle handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT),
                      "the HDF5 file is damaged, cut short or locked");
  const Dataset x(handle, "x");
  const Dataset y(handle, "y");
  const auto values = std::make_shared<const Dataset>(handle, "value");
  if (x.shape == values->shape && y.shape == values->shape)
    return grid_of_points({x.read_finite(), y.read_finite(), values->read_finite()},
                          [](const std::size_t k) { return text("entry ", k); });

  for (const bool has_x_first : {false, true})
    if (x.shape.size() == 1 && y.shape.size() == 1 &&
        values->shape == (has_x_first ? std::vector{x.shape[0], y.shape[0]}
                                      : std::vector{y.shape[0], x.shape[0]}))
      return on_axes({x.read_finite(), y.read_finite()}, values, has_x_first);
  throw std::invalid_argument(
      "'value' must have the shape (size of y, size of x), or that of both x and y");
}
} // namespace PDDSparse::internal
