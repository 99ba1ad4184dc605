// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/point.h>
#include <pddsparse/base/text.h>
#include <pddsparse/problem/grid_files.h>

#include <algorithm>
#include <memory>
#include <numeric>

namespace PDDSparse::internal
{
namespace
{
/// Coordinates closer than this share of the grid differ only by the rounding of printed digits.
constexpr double least_spacing = 1e-9;

/// Coordinates that differ by rounding alone are one line of the grid.
Vector distinct(Vector coordinates)
{
  std::sort(coordinates.begin(), coordinates.end());
  const double closeness = coordinates.empty() ? 0
                                               : least_spacing * coordinates.back() -
                                                     least_spacing * coordinates.front();
  coordinates.erase(std::unique(coordinates.begin(), coordinates.end(),
                                [&](const double a, const double b) { return b - a <= closeness; }),
                    coordinates.end());
  return coordinates;
}

/// Without quotes, and without empty cells at the end. A space stands for any run of blanks.
std::vector<std::string> cells_of(std::string line, const char separator)
{
  line.erase(std::remove(line.begin(), line.end(), '"'), line.end());
  std::vector<std::string> cells = split(separator == ' ' ? folded(line) : line, separator);
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

struct Header
{
  char separator;
  std::size_t n_cells;
  std::array<std::size_t, 3> places;
};

std::optional<Header> as_header(const std::string &line)
{
  for (const char separator : {',', ';', '\t', ' '})
  {
    // NumPy writes its header as a comment.
    std::vector<std::string> cells =
        cells_of(line.substr(line.rfind('#', 0) == 0 ? 1 : 0), separator);
    std::transform(cells.begin(), cells.end(), cells.begin(), folded);
    Header header{separator, cells.size(), {}};
    std::size_t n_found = 0;
    for (const char *name : {"x", "y", "value"})
      if (std::count(cells.begin(), cells.end(), name) == 1)
        header.places[n_found++] = std::find(cells.begin(), cells.end(), name) - cells.begin();
    // Words between spaces are more likely a title.
    if (n_found == 3 && (separator != ' ' || cells.size() == 3))
      return header;
  }
  return std::nullopt;
}

void add_row(const std::vector<std::string> &cells, const Header &header,
             std::array<Vector, 3> &columns)
{
  const char *const advice = "; write decimals with a point, not a comma";
  if (cells.size() > header.n_cells ||
      cells.size() <= *std::max_element(header.places.begin(), header.places.end()))
    throw std::invalid_argument(
        text("it has ", cells.size(), " columns, and the header has ", header.n_cells,
             cells.size() > header.n_cells && header.separator == ',' ? advice : ""));
  for (std::size_t k = 0; k < columns.size(); ++k)
  {
    const std::string &cell = cells[header.places[k]];
    const std::optional<double> value = to_number(cell);
    if (!value)
      throw std::invalid_argument(text("'", cell.substr(0, 40), "' is not a finite number",
                                       cell.find(',') != std::string::npos ? advice : ""));
    columns[k].push_back(*value);
  }
}
} // namespace

GridValues grid_of_points(const std::array<Vector, 3> &columns,
                          const std::function<std::string(std::size_t)> &name_of)
{
  PDDSPARSE_ASSERT(columns[0].size() == columns[2].size() &&
                   columns[1].size() == columns[2].size());
  const std::array<Vector, 2> axes = {distinct(columns[0]), distinct(columns[1])};
  if (axes[0].size() < 2 || axes[1].size() < 2)
    throw std::invalid_argument("the grid needs at least two values of x and two of y");

  // By place in the grid, and then in the file.
  std::vector<std::pair<std::size_t, std::size_t>> places(columns[2].size());
  for (std::size_t k = 0; k < places.size(); ++k)
  {
    const auto index = [&](const int axis)
    {
      return std::upper_bound(axes[axis].begin(), axes[axis].end(), columns[axis][k]) -
             axes[axis].begin() - 1;
    };
    places[k] = {index(0) + axes[0].size() * index(1), k};
  }
  std::sort(places.begin(), places.end());

  Vector values;
  const auto point_at = [&](const std::size_t place) {
    return point_text({axes[0][place % axes[0].size()], axes[1][place / axes[0].size()]});
  };
  for (std::size_t k = 0; k < places.size() && places[k].first <= k; ++k)
    if (places[k].first < k)
      throw std::invalid_argument(text(name_of(places[k].second), ": the point ", point_at(k - 1),
                                       " is given twice; see also ",
                                       name_of(places[k - 1].second)));
    else
      values.push_back(columns[2][places[k].second]);
  if (values.size() < axes[0].size() * axes[1].size())
    throw std::invalid_argument("the grid has a gap: the point " + point_at(values.size()) +
                                " is missing");

  const auto all =
      std::make_shared<const Matrix>(axes[0].size(), axes[1].size(), std::move(values));
  return {axes, [all](const GridValues::Index &first, const GridValues::Index &count)
          { return all->block(first[0], first[1], count[0], count[1]); }};
}

GridValues parse_text_grid(const std::string &contents)
{
  std::istringstream stream(contents);
  std::optional<Header> header;
  std::array<Vector, 3> columns;
  std::vector<std::size_t> line_numbers;
  std::string line;
  for (std::size_t number = 1; std::getline(stream, line); ++number)
    if (!header)
      header = as_header(line);
    else if (const std::vector<std::string> cells = cells_of(line, header->separator);
             !cells.empty() && line.rfind("# ", 0) != 0)
      try
      {
        add_row(cells, *header, columns);
        line_numbers.push_back(number);
      }
      catch (const std::invalid_argument &error)
      {
        throw std::invalid_argument(text("line ", number, ": ", error.what()));
      }
  if (!header)
    throw std::invalid_argument("no line is the header x,y,value");
  return grid_of_points(columns,
                        [&](const std::size_t k) { return text("line ", line_numbers[k]); });
}
} // namespace PDDSparse::internal
