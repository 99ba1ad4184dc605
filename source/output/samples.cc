// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/output/files.h>
#include <pddsparse/output/samples.h>

namespace PDDSparse::internal
{
namespace
{
template <std::size_t dim>
struct SamplePoint
{
  PointIn<dim> at;
  /// Both are zero on the grid.
  std::size_t line;
  double along;
};

template <std::size_t dim>
PointIn<dim> typed_point(const Settings::Coordinates &coordinates)
{
  PDDSPARSE_ASSERT(coordinates.size() == dim);
  PointIn<dim> point{};
  std::copy(coordinates.begin(), coordinates.end(), point.begin());
  return point;
}

/// It gives the ends exactly.
double between(const double from, const double to, const double share)
{
  return share == 1 ? to : from + share * (to - from);
}

template <std::size_t dim>
std::vector<SamplePoint<dim>> points_on_lines(const Settings::Output &output)
{
  std::vector<SamplePoint<dim>> points;
  for (std::size_t line = 0; line < output.lines.size(); ++line)
  {
    const std::vector<Settings::Coordinates> &corners = output.lines[line];
    Vector shares = {0};
    for (std::size_t k = 1; k < corners.size(); ++k)
      shares.push_back(shares.back() +
                       distance(typed_point<dim>(corners[k - 1]), typed_point<dim>(corners[k])));
    const double length = shares.back();
    for (double &share : shares)
      share /= length;
    for (unsigned i = 0; i < output.line_points; ++i)
    {
      const double share = i / (output.line_points - 1.);
      const int k = interval_at(shares, share);
      SamplePoint<dim> &point = points.emplace_back(SamplePoint<dim>{{}, line, share * length});
      for (std::size_t axis = 0; axis < dim; ++axis)
        point.at[axis] =
            between(corners[k][axis], corners[k + 1][axis],
                    share == 1 ? 1 : (share - shares[k]) / (shares[k + 1] - shares[k]));
    }
  }
  return points;
}

template <std::size_t dim>
std::vector<SamplePoint<dim>> points_on_grid(const Settings::Output &output, BoxIn<dim> box)
{
  if (!output.grid_box.empty())
    box = {typed_point<dim>(output.grid_box[0]), typed_point<dim>(output.grid_box[1])};
  Index3 n = {1, 1, 1};
  std::copy(output.grid_points.begin(), output.grid_points.end(), n.begin());
  std::vector<SamplePoint<dim>> points;
  for_each_index({}, n,
                 [&](const Index3 &index)
                 {
                   PointIn<dim> &point = points.emplace_back().at;
                   for (std::size_t axis = 0; axis < dim; ++axis)
                     point[axis] = between(box.lower[axis], box.upper[axis],
                                           n[axis] == 1 ? 0.5 : index[axis] / (n[axis] - 1.));
                 });
  return points;
}

template <std::size_t dim>
std::vector<SamplePoint<dim>> points_of(const SampleTable &table, const Settings::Output &output,
                                        const BoxIn<dim> &whole)
{
  PDDSPARSE_ASSERT(table.is_asked_for(output));
  return table.is_grid ? points_on_grid(output, whole) : points_on_lines<dim>(output);
}

Box whole_box(const Domain &domain)
{
  return domain.extent();
}

Box3 whole_box(const space::Body &body)
{
  return body.box;
}

const Domain &region_of(const Outcome &outcome)
{
  return outcome.problem().domain();
}

const space::Body &region_of(const space::Outcome &outcome)
{
  return outcome.solution.model().body;
}

/// Where to evaluate u for a point. Nothing outside the domain, or on a well.
std::optional<Point> place_for(const Outcome &outcome, const Point &point)
{
  const std::optional<Point> inside = region_of(outcome).point_inside_near(point);
  const bool is_on_well = inside && off_point_sources(outcome.problem().load().point_sources(),
                                                      region_of(outcome), *inside) != *inside;
  return is_on_well ? std::nullopt : inside;
}

std::optional<space::Probe> place_for(const space::Outcome &outcome, const Point3 &point)
{
  const space::Model &model = outcome.solution.model();
  const std::optional<Point3> inside = model.body.point_inside_near(point);
  const auto is_there = [&](const space::Wells::Well &well)
  { return distance(well.at, point) <= model.body.nudge; };
  if (!inside || std::any_of(model.wells.all().begin(), model.wells.all().end(), is_there))
    return std::nullopt;
  return space::Probe{point, *inside};
}

/// The run's largest bar holds for every point, but those beside a singularity.
double bar_at(const Outcome &outcome, const Point &point)
{
  return distance_to_singularities(outcome.problem(), point) < 1
             ? HUGE_VAL
             : outcome.summary.budget.total * outcome.solution.mesh().unresolved.growth_at(point);
}

double bar_at(const space::Outcome &outcome, const Point3 &point)
{
  return outcome.exclusions.excludes(point) ? HUGE_VAL : outcome.summary.budget.total;
}

template <typename Numbers>
void append_numbers(std::string &line, const Numbers &numbers)
{
  for (const double number : numbers)
    line += (std::isnan(number) ? "nan" : exact_text(number)) + ",";
}
} // namespace

std::string SampleTable::header(const std::size_t dim) const
{
  return (is_grid ? "" : "line,distance,") + value_columns(dim);
}

template <typename AnyOutcome>
std::string SampleTable::rows(const AnyOutcome &outcome, const std::string &start) const
{
  constexpr std::size_t dim = AnyOutcome::dim;
  using Place = typename decltype(place_for(outcome, {}))::value_type;
  const Team &team = outcome.team();
  const std::vector<SamplePoint<dim>> points =
      team.rank() == 0 ? points_of(*this, outcome.settings.output, whole_box(region_of(outcome)))
                       : std::vector<SamplePoint<dim>>();
  std::vector<std::optional<Place>> places(points.size());
  team.for_each(points.size(),
                [&](const std::size_t k) { places[k] = place_for(outcome, points[k].at); });
  std::vector<Place> inside;
  for (const std::optional<Place> &place : places)
    if (place)
      inside.push_back(*place);
  const std::vector<SampleIn<dim>> samples = outcome.solution.samples_at_own(inside);

  std::string lines;
  auto sample = samples.begin();
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    lines += start;
    if (!is_grid)
      lines += text(points[k].line, ",", exact_text(points[k].along), ",");
    append_numbers(lines, points[k].at);
    if (places[k])
    {
      append_numbers(lines,
                     std::array{sample->value + outcome.offset(), bar_at(outcome, points[k].at)});
      append_numbers(lines, sample->gradient);
      append_numbers(lines, (sample++)->flux);
    }
    else
      append_numbers(lines, Vector(2 + 2 * dim, NAN));
    lines.back() = '\n';
  }
  return lines;
}

template <typename Region>
void check_samples(const Settings::Output &output, const Region &region)
{
  for (const SampleTable &table : sample_tables)
  {
    if (!table.is_asked_for(output))
      continue;
    const auto box = whole_box(region);
    std::vector<bool> meets_domain(table.is_grid ? 1 : output.lines.size(), false);
    for (const auto &point : points_of(table, output, box))
      meets_domain[point.line] = meets_domain[point.line] || region.point_inside_near(point.at);
    for (std::size_t line = 0; line < meets_domain.size(); ++line)
      if (!meets_domain[line])
        throw InputError(text(table.is_grid ? "Output/Grid points: no point of the grid"
                                            : text("Output/Lines: no point of line ", line),
                              " lies in the domain, which is within ", point_text(box.lower),
                              " to ", point_text(box.upper), "; move it, or give it more points"));
  }
}

template std::string SampleTable::rows(const Outcome &, const std::string &) const;
template std::string SampleTable::rows(const space::Outcome &, const std::string &) const;
template void check_samples(const Settings::Output &, const Domain &);
template void check_samples(const Settings::Output &, const space::Body &);
} // namespace PDDSparse::internal
