// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/text.h>
#include <pddsparse/problem/grid_files.h>

#include <boost/tokenizer.hpp>

#include <algorithm>

namespace PDDSparse::internal
{
namespace
{
using Cells = std::vector<std::string>;

/// A space stands for any run of blanks.
constexpr std::array<char, 4> separators = {',', ';', '\t', ' '};

/// Without quotes.
Cells cells_of(std::string line, const char separator)
{
  if (line.find('"') != std::string::npos)
  {
    Cells cells;
    for (const std::string &cell :
         boost::tokenizer(line, boost::escaped_list_separator<char>("", {separator}, "\"")))
      if (separator != ' ' || !cell.empty())
        cells.push_back(trimmed(cell));
    // A spreadsheet quotes a whole line that it took for one cell.
    if (cells.size() > 1)
      return cells;
    line.erase(std::remove(line.begin(), line.end(), '"'), line.end());
  }
  return split(separator == ' ' ? folded(line) : line, separator);
}

/// Without the empty ones at the end.
std::size_t n_filled(const Cells &cells)
{
  return cells.rend() - std::find_if(cells.rbegin(), cells.rend(),
                                     [](const std::string &cell) { return !cell.empty(); });
}

bool is_comment(const std::string &line)
{
  const std::string start = trimmed(line.substr(0, 80));
  // A spreadsheet's errors start with # too.
  return start.find_first_of("#%!/") == 0 && start.rfind("#N/A", 0) != 0;
}

/// The separator of a line that holds a point.
std::optional<char> separator_of_row(const std::string &line)
{
  // Between semicolons a comma is a decimal one.
  for (const char separator : {';', '\t', ',', ' '})
    if (const Cells cells = cells_of(line, separator);
        !is_comment(line) && cells.size() >= 3 &&
        std::count_if(cells.begin(), cells.end(),
                      [](std::string cell)
                      {
                        std::replace(cell.begin(), cell.end(), ',', '.');
                        return to_number(cell).has_value();
                      }) >= 2)
      return separator;
  return std::nullopt;
}

/// Without the marks of a comment, a lead such as "columns:", and units in brackets.
Cells names_in(std::string line, const char separator)
{
  if (is_comment(line))
    line.erase(0, std::max(line.find_first_not_of("#%!/ \t"),
                           line.substr(0, line.find_first_of(",;(")).find(": ") + 1));
  Cells names;
  for (const std::string &cell : cells_of(line, separator))
    if (separator != ' ' || cell.find_first_of("([") != 0)
      names.push_back(trimmed(cell.substr(0, cell.find_first_of("([", 1))));
  names.resize(n_filled(names));
  return names;
}

struct Layout
{
  char separator;
  std::size_t n_cells;
  /// Of x, y and the value.
  std::array<std::size_t, 3> places;
  std::size_t n_lines_before;
  std::optional<std::size_t> place_of_z = std::nullopt;
};

/// The first line that names x, y and value settles it, whatever else the file holds.
std::optional<Layout> plain_layout(const std::string &line, const std::size_t number)
{
  for (const char separator : separators)
  {
    Cells cells = cells_of(line.substr(line.rfind('#', 0) == 0 ? 1 : 0), separator);
    std::transform(cells.begin(), cells.end(), cells.begin(), folded);
    Layout layout{separator, n_filled(cells), {}, number};
    std::size_t n_found = 0;
    for (const char *name : {"x", "y", "value"})
      if (std::count(cells.begin(), cells.end(), name) == 1)
        layout.places[n_found++] = std::find(cells.begin(), cells.end(), name) - cells.begin();
    // Words between spaces are more likely a title.
    if (n_found == 3 && (separator != ' ' || cells.size() == 3))
      return layout;
  }
  return std::nullopt;
}

/// By the user's choice, which may be a column's number, or else by the usual names.
std::optional<std::size_t> place_of_axis(const Cells &names, const int axis,
                                         const std::optional<std::string> &choice)
{
  const auto is_named = [&](const std::string &name)
  { return folded(name) == folded(choice.value_or(std::string(1, "xyz"[axis]))); };
  const auto is_usual = [&](const std::string &name)
  { return !choice && axis_named(name) == axis; };
  if (std::count_if(names.begin(), names.end(), is_named) == 1)
    return std::find_if(names.begin(), names.end(), is_named) - names.begin();
  if (std::count_if(names.begin(), names.end(), is_usual) == 1)
    return std::find_if(names.begin(), names.end(), is_usual) - names.begin();
  return std::nullopt;
}

/// From the last of the lines above the first row that names both axes. Failing that, the columns'
/// names are their numbers.
Layout layout_by_names(const Cells &above, const std::string &first_row, GridRequest &request)
{
  const char separator = separator_of_row(first_row).value_or(',');
  const Cells row = cells_of(first_row, separator);
  std::vector<Cells> headers;
  for (auto line = above.rbegin(); line != above.rend(); ++line)
    for (const char own : {separator, ',', ';', '\t', ' '})
      if (Cells names = names_in(*line, own);
          names.size() >= std::max<std::size_t>(3, n_filled(row)) && names.size() <= row.size())
        headers.push_back(std::move(names));
  Cells &numbers = headers.emplace_back();
  while (numbers.size() < row.size())
    numbers.push_back(text(numbers.size() + 1));

  const std::array<std::optional<std::string>, 2> choices = {request.take("x"), request.take("y")};
  const std::optional<std::string> choice_of_z =
      request.wants_layers ? request.take("z") : std::nullopt;
  for (const Cells &names : headers)
    if (const auto x = place_of_axis(names, 0, choices[0]), y = place_of_axis(names, 1, choices[1]);
        x && y && x != y)
    {
      // Of three columns the third is the value, whatever its name.
      const std::optional<std::size_t> z = request.wants_layers && names.size() > 3
                                               ? place_of_axis(names, 2, choice_of_z)
                                               : std::nullopt;
      if (choice_of_z && !z)
        continue;
      std::vector<std::size_t> others;
      for (std::size_t k = 0; k < names.size(); ++k)
        if (k != x && k != y && k != z && !names[k].empty() && !axis_named(names[k]) &&
            (to_number(row[k]) || stands_for_gap(row[k]) || names.size() == 3))
          others.push_back(k);
      return {
          separator, names.size(), {*x, *y, request.take_values(names, others)}, above.size(), z};
    }
  throw std::invalid_argument(
      text("no header tells which columns are x and y; name or count them, as in FILE | x = ",
           headers[0][0], " | y = ", headers[0][1], " | value = ", headers[0][2]));
}

Layout layout_of(const std::string &contents, GridRequest &request)
{
  std::istringstream stream(contents);
  Cells above;
  std::optional<std::string> first_row;
  std::size_t n_lines = 0;
  // A title may hold numbers too, so the search goes on a little past what looks like a row.
  constexpr std::size_t lines_past_first_row = 200;
  for (std::string line;
       n_lines++ < above.size() + lines_past_first_row && std::getline(stream, line);)
  {
    if (const std::optional<Layout> plain = plain_layout(line, n_lines);
        plain && !request.has_choices() && !(request.wants_layers && plain->n_cells > 3))
      return *plain;
    if (!first_row && separator_of_row(line))
      first_row = line;
    if (!first_row)
      above.push_back(line);
  }
  if (!first_row)
    throw std::invalid_argument("it has no header, and no row with x, y and a value; give a row "
                                "for each point of the grid");
  return layout_by_names(above, *first_row, request);
}

/// A row may start with the mark of a comment too, in a column that is not read.
bool is_remark(const std::string &line, const Cells &cells, const Layout &layout)
{
  const auto has_number = [&](const std::size_t place)
  { return place < cells.size() && to_number(cells[place]); };
  return is_comment(line) && (line.rfind("# ", 0) == 0 ||
                              !std::all_of(layout.places.begin(), layout.places.end(), has_number));
}

void add_row(const Cells &cells, const Layout &layout, std::array<Vector, 3> &columns)
{
  const char *const advice = "; write decimals with a point, not a comma";
  if (n_filled(cells) > layout.n_cells ||
      cells.size() <= *std::max_element(layout.places.begin(), layout.places.end()))
    throw std::invalid_argument(
        text("it has ", n_filled(cells), " columns, and the header has ", layout.n_cells,
             cells.size() > layout.n_cells && layout.separator == ',' ? advice : ""));
  for (std::size_t k = 0; k < columns.size(); ++k)
  {
    const std::string &cell = cells[layout.places[k]];
    const std::optional<double> value = to_number(cell);
    if (!value && !(k == 2 && stands_for_gap(cell)))
      throw std::invalid_argument(text("'", cell.substr(0, 40), "' is not a finite number",
                                       cell.find(',') != std::string::npos ? advice : ""));
    columns[k].push_back(value.value_or(NAN));
  }
}
} // namespace

GridValues parse_text_grid(const std::string &contents, GridRequest &request)
{
  const Layout layout = layout_of(contents, request);
  std::istringstream stream(contents);
  struct Layer
  {
    std::array<Vector, 3> columns;
    std::vector<std::size_t> line_numbers;
  };
  const auto layers = std::make_shared<std::map<double, Layer>>();
  std::string line;
  for (std::size_t number = 1; std::getline(stream, line); ++number)
    if (const Cells cells = cells_of(line, layout.separator);
        number > layout.n_lines_before && n_filled(cells) > 0 && !is_remark(line, cells, layout))
      try
      {
        const std::optional<double> z =
            !layout.place_of_z
                ? 0
                : (*layout.place_of_z < cells.size() ? to_number(cells[*layout.place_of_z])
                                                     : std::nullopt);
        if (!z)
          throw std::invalid_argument("its z is not a finite number; mend that row");
        add_row(cells, layout, (*layers)[*z].columns);
        (*layers)[*z].line_numbers.push_back(number);
      }
      catch (const std::invalid_argument &error)
      {
        throw std::invalid_argument(text("line ", number, ": ", error.what()));
      }
  GridValues grid{
      {},
      {},
      {},
      {},
      [layers](const std::size_t index)
      {
        const Layer &own =
            layers->empty()
                ? (*layers)[0]
                : std::next(layers->begin(), static_cast<std::ptrdiff_t>(index))->second;
        return grid_of_points(own.columns, [&](const std::size_t k)
                              { return text("line ", own.line_numbers[k]); });
      }};
  for (const auto &layer : *layers)
    grid.heights.push_back(layer.first);
  return layout.place_of_z && !layers->empty() ? grid : grid.layer(0);
}
} // namespace PDDSparse::internal
