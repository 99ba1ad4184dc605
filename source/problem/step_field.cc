// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/expression/enclosure.h>
#include <pddsparse/problem/grid_files.h>
#include <pddsparse/problem/step_field.h>

#include <algorithm>
#include <cmath>

namespace PDDSparse::internal
{
namespace
{
/// Of a cell: what the rounding of a file's coordinates may leave.
constexpr double rounding_of_centres = 1e-3;

/// The lines of cells with these centres that run from one end of `span` to the other, if any do.
std::optional<Vector> lines_that_fill(const Vector &centres, const Interval &span)
{
  Vector lines = {span.from};
  for (const double centre : centres)
  {
    if (centre <= lines.back())
      return std::nullopt;
    lines.push_back(2 * centre - lines.back());
  }
  if (std::abs(lines.back() - span.to) > rounding_of_centres * (lines.back() - centres.back()))
    return std::nullopt;
  return Vector(lines.begin() + 1, lines.end() - 1);
}

bool is_even(const Vector &centres)
{
  const double first = centres[1] - centres[0];
  return std::adjacent_find(centres.begin(), centres.end(),
                            [&](const double a, const double b) {
                              return std::abs(b - a - first) > rounding_of_centres * first;
                            }) == centres.end();
}
} // namespace

StepField::StepField(const std::string &field, const std::string &file, const Team &team)
  : name(text("Problem/Cell fields: ", field, ": ", file))
{
  team.collectively(
      [&]
      {
        try
        {
          const GridValues grid = open_grid({field, file});
          centres = grid.axes;
          const GridValues::Index count = {static_cast<int>(centres[0].size()),
                                           static_cast<int>(centres[1].size())};
          if (1. * count[0] * count[1] > limits::field_cells)
            throw std::invalid_argument(text(
                "its ", count[0], " x ", count[1], " cells are past the limit of ",
                count_text(limits::field_cells), "; crop or coarsen it, or give it in Fields"));
          values = grid.read({0, 0}, count);
        }
        catch (const std::invalid_argument &error)
        {
          throw InputError(name + ": " + error.what());
        }
      });
  for (int axis = 0; axis < 2; ++axis)
  {
    const Vector &own = centres[axis];
    for (std::size_t k = 0; k + 1 < own.size(); ++k)
      inner_lines[axis].push_back((own[k] + own[k + 1]) / 2);
    box.lower[axis] = 2 * own.front() - inner_lines[axis].front();
    box.upper[axis] = 2 * own.back() - inner_lines[axis].back();
  }
}

std::optional<std::string> StepField::fit_to(const Domain &domain)
{
  const Box extent = domain.extent();
  std::optional<std::string> warning;
  for (int axis = 0; axis < 2; ++axis)
  {
    if (is_even(centres[axis]))
      make_even(axis, {extent.lower[axis], extent.upper[axis]});
    else if (const std::optional<Vector> lines =
                 lines_that_fill(centres[axis], {extent.lower[axis], extent.upper[axis]}))
    {
      inner_lines[axis] = *lines;
      box.lower[axis] = extent.lower[axis];
      box.upper[axis] = extent.upper[axis];
    }
    else
      warning = name + ": its centres are uneven, and are not those of cells that just fill the "
                       "domain's box; the cells are taken to meet half way between them";
  }
  check_covers(domain, extent);
  return warning;
}

void StepField::make_even(const int axis, const Interval &span)
{
  const auto n_cells = static_cast<double>(centres[axis].size());
  const double rounding = rounding_of_centres * box.width(axis) / n_cells;
  if (std::abs(box.lower[axis] - span.from) < rounding &&
      std::abs(box.upper[axis] - span.to) < rounding)
    std::tie(box.lower[axis], box.upper[axis]) = std::pair(span.from, span.to);
  for (std::size_t k = 0; k < inner_lines[axis].size(); ++k)
    inner_lines[axis][k] = box.at(axis, static_cast<double>(k + 1) / n_cells);
}

void StepField::check_covers(const Domain &domain, const Box &extent) const
{
  const auto cell = [&](const int i, const int j)
  {
    Box own = box;
    for (const auto &[axis, k] : {std::pair(0, i), {1, j}})
    {
      const Vector &lines = inner_lines[axis];
      own.lower[axis] = k > 0 ? lines[k - 1] : own.lower[axis];
      own.upper[axis] = k < static_cast<int>(lines.size()) ? lines[k] : own.upper[axis];
    }
    return own;
  };
  const Box first = cell(0, 0);
  const Box last = cell(values.n_rows() - 1, values.n_columns() - 1);
  for (int axis = 0; axis < 2; ++axis)
    if (extent.lower[axis] < first.at(axis, -rounding_of_centres) ||
        extent.upper[axis] > last.at(axis, 1 + rounding_of_centres))
      throw InputError(text(name, ": its cells reach from ", point_text(box.lower), " to ",
                            point_text(box.upper), ", and do not cover the domain, from ",
                            point_text(extent.lower), " to ", point_text(extent.upper),
                            "; the file must give the centres of cells that do"));
  for (int j = 0; j < values.n_columns(); ++j)
    for (int i = 0; i < values.n_rows(); ++i)
      if (!std::isfinite(values(i, j)) && domain.overlaps(cell(i, j)))
        throw InputError(text(name, ": the cell at ", point_text({centres[0][i], centres[1][j]}),
                              " is in the domain, and has no value; fill it, or leave it out of "
                              "the domain"));
}

int StepField::cell_at(const int axis, const double coordinate) const
{
  const Vector &lines = inner_lines[axis];
  return static_cast<int>(std::upper_bound(lines.begin(), lines.end(), coordinate) - lines.begin());
}

double StepField::value(const Point &point) const
{
  return values(cell_at(0, point[0]), cell_at(1, point[1]));
}

Enclosure StepField::enclose(const Enclosure &x, const Enclosure &y, double /*n_samples*/) const
{
  const std::array<int, 2> first = {cell_at(0, x.value.lower()), cell_at(1, y.value.lower())};
  const std::array<int, 2> last = {cell_at(0, x.value.upper()), cell_at(1, y.value.upper())};
  Range range = Range::empty();
  for (int j = first[1]; j <= last[1]; ++j)
    for (int i = first[0]; i <= last[0]; ++i)
      if (std::isfinite(values(i, j)))
        range = hull(range, values(i, j));
  if (empty(range) || singleton(range))
    return Enclosure::of_constant(empty(range) ? 0 : range.lower());

  Enclosure result{range, NAN};
  result.slopes = {Range::whole(), Range::whole()};
  result.growth = {HUGE_VAL, HUGE_VAL};
  const Enclosure &crossed = last[0] - first[0] >= last[1] - first[1] ? x : y;
  result.unseen[norm(crossed.slopes[0]) >= norm(crossed.slopes[1]) ? 0 : 1] = width(range);
  return result;
}

std::uint64_t StepField::checksum() const
{
  Vector all = values.values();
  std::replace_if(
      all.begin(), all.end(), [](const double value) { return !std::isfinite(value); }, HUGE_VAL);
  for (const Vector &lines : inner_lines)
    all.insert(all.end(), lines.begin(), lines.end());
  return internal::checksum(
      {reinterpret_cast<const char *>(all.data()), all.size() * sizeof(double)});
}
} // namespace PDDSparse::internal
