// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/limits.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/preconditioner/square_layout.h>

namespace PDDSparse::internal
{
namespace
{
/// A side of about this many nodes was the fastest in the tutorial, by a little, at each of its
/// degrees.
constexpr double usual_nodes_per_side = 32;

/// The lines nearest to those of equal strips, of about this width. None is much narrower than the
/// widest cell, so none is stretched by more than two.
std::vector<int> first_cells_of(const Vector &lines, const double width)
{
  const double length = lines.back() - lines.front();
  double widest = 0;
  for (std::size_t i = 0; i + 1 < lines.size(); ++i)
    widest = std::max(widest, lines[i + 1] - lines[i]);
  const auto n_strips =
      static_cast<int>(std::clamp(std::round(length / width), 1., std::round(length / widest)));

  std::vector<int> firsts;
  for (int strip = 0; strip <= n_strips; ++strip)
  {
    const double wanted = lines.front() + length * strip / n_strips;
    const auto above = std::lower_bound(lines.begin() + 1, lines.end() - 1, wanted);
    firsts.push_back(static_cast<int>(above - lines.begin()) -
                     (wanted - *(above - 1) < *above - wanted ? 1 : 0));
  }
  firsts.erase(std::unique(firsts.begin(), firsts.end()), firsts.end());
  return firsts;
}
} // namespace

SquareLayout::SquareLayout(std::array<Vector, 2> cell_lines, const int degree,
                           const std::optional<unsigned> cells_per_side, const double aspect)
  : lines(std::move(cell_lines)), fe_degree(degree)
{
  PDDSPARSE_ASSERT(lines[0].size() >= 2 && lines[1].size() >= 2 && degree >= 1 &&
                   cells_per_side != 0U && aspect > 0);
  squares.box = {{lines[0].front(), lines[1].front()}, {lines[0].back(), lines[1].back()}};
  const double mean_cell =
      std::sqrt(squares.box.width(0) * squares.box.width(1) /
                static_cast<double>((lines[0].size() - 1) * (lines[1].size() - 1)));
  const double side =
      mean_cell *
      (cells_per_side ? *cells_per_side : std::max(1., std::round(usual_nodes_per_side / degree)));
  for (int axis = 0; axis < 2; ++axis)
  {
    const std::vector<int> &firsts = first_cells[axis] =
        first_cells_of(lines[axis], side * std::sqrt(axis == 0 ? aspect : 1 / aspect));
    squares.n_squares[axis] = static_cast<int>(firsts.size()) - 1;
    for (std::size_t strip = 0; strip + 1 < firsts.size(); ++strip)
      if (const int n_nodes = degree * (firsts[strip + 1] - firsts[strip]);
          n_nodes > static_cast<int>(limits::nodes_per_side))
        throw InputError(text("Preconditioner::initialize: the cells near ", axis == 0 ? "x" : "y",
                              " = ", lines[axis][firsts[strip]], " give a square ", n_nodes,
                              " nodes a side, past the limit of ", limits::nodes_per_side,
                              "; lower AdditionalData::cells_per_side, or split the widest cells"));
  }
}

double SquareLayout::fraction_at(const int axis, const int strip, const int line) const
{
  const double start = lines[axis][first_cells[axis][strip]];
  return (lines[axis][line] - start) / (lines[axis][first_cells[axis][strip + 1]] - start);
}

TensorMesh SquareLayout::mesh() const
{
  TensorMesh result(squares, fe_degree, 1);
  for (int axis = 0; axis < 2; ++axis)
    for (int strip = 0; strip < squares.n_squares[axis]; ++strip)
      for (int line = first_cells[axis][strip] + 1; line < first_cells[axis][strip + 1]; ++line)
        result.add_cut(axis, strip, fraction_at(axis, strip, line), 0);
  return result;
}

std::pair<int, int> SquareLayout::strips_at(const int axis, const int node) const
{
  const std::vector<int> &firsts = first_cells[axis];
  PDDSPARSE_DEBUG_ASSERT(node >= 0 && node <= fe_degree * firsts.back());
  const int last =
      static_cast<int>(std::upper_bound(firsts.begin(), firsts.end() - 1, node / fe_degree) -
                       firsts.begin()) -
      1;
  return {last > 0 && node == fe_degree * firsts[last] ? last - 1 : last, last};
}

double SquareLayout::place_of_line(const int axis, const int line) const
{
  const int strip = strips_at(axis, fe_degree * line).second;
  return squares.coordinate(axis, strip + fraction_at(axis, strip, line));
}

Point SquareLayout::user_point(const Point &point) const
{
  const Square square = squares.square_at(point);
  const auto corner = [&](const int offset)
  {
    return Point{lines[0][first_cells[0][square[0] + offset]],
                 lines[1][first_cells[1][square[1] + offset]]};
  };
  const Box block = {corner(0), corner(1)};
  const auto along = [&](const int axis) {
    return block.at(axis, std::clamp(squares.in_sides(axis, point[axis]) - square[axis], 0., 1.));
  };
  return {along(0), along(1)};
}
} // namespace PDDSparse::internal
