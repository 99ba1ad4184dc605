// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/shared_file.h>
#include <pddsparse/output/comparison.h>
#include <pddsparse/output/files.h>
#include <pddsparse/solver.h>
#include <pddsparse/solver/compare.h>
#include <pddsparse/solver/session.h>

#include <deal.II/base/function_lib.h>

namespace PDDSparse
{
namespace
{
internal::Field field_of(const Functions<2>::Pointer &function)
{
  internal::Field field;
  const bool is_constant =
      dynamic_cast<const dealii::Functions::ConstantFunction<2> *>(function.get()) != nullptr;
  for (unsigned component = 0; function && component < function->n_components; ++component)
    field.push_back({[function, component](const internal::Point &point, const internal::OnWall &) {
                       return function->value({point[0], point[1]}, component);
                     },
                     is_constant});
  return field;
}

internal::GivenFields fields_of(const Functions<2> &functions)
{
  internal::GivenFields fields = {field_of(functions.diffusion),
                                  field_of(functions.drift),
                                  field_of(functions.reaction),
                                  field_of(functions.source),
                                  field_of(functions.boundary_values),
                                  field_of(functions.exact_solution),
                                  {}};
  for (const auto &[id, function] : functions.boundary_values_by_id)
    if (function)
      fields.boundary_values_by_id[id] = field_of(function);
  return fields;
}

/// The shape's signed distance is a level set like any other.
std::optional<internal::ImplicitShape>
implicit_shape_of(const std::shared_ptr<const Shape<2>> &shape)
{
  if (!shape)
    return std::nullopt;
  const auto [lower, upper] = shape->bounding_box().get_boundary_points();
  const auto level = [shape](const internal::Point &at)
  {
    const dealii::Point<2> point(at[0], at[1]);
    return (shape->contains(point) ? -1 : 1) *
           point.distance(shape->closest_boundary_point(point).point);
  };
  const auto id = [shape](const internal::Point &at) {
    return shape->closest_boundary_point({at[0], at[1]}).id;
  };
  return internal::ImplicitShape{
      "Functions::shape", {{lower[0], lower[1]}, {upper[0], upper[1]}}, level, id};
}
} // namespace

template <int dim>
struct Solver<dim>::Implementation
{
  Implementation(const Settings &settings, MPI_Comm communicator, const Functions<dim> &functions)
    : session(settings, communicator, fields_of(functions), implicit_shape_of(functions.shape))
  {
  }

  const internal::Outcome &solved() const
  {
    if (!outcome)
      throw RunError("there are no results before solve()");
    return *outcome;
  }

  internal::Session session;
  std::optional<internal::Outcome> outcome;
  std::vector<Comparison> comparison;
};

template <int dim>
Solver<dim>::Solver(const Settings &settings, MPI_Comm communicator,
                    const Functions<dim> &functions)
  : implementation(std::make_unique<Implementation>(settings, communicator, functions))
{
}

template <int dim>
Solver<dim>::~Solver() = default;

template <int dim>
void Solver<dim>::report_to(std::ostream &stream, const bool is_terminal)
{
  if (implementation->session.team.rank() == 0)
    implementation->session.log = {&stream, is_terminal};
}

template <int dim>
void Solver<dim>::check_output_directory() const
{
  internal::check_directory(implementation->session.team,
                            implementation->session.settings.output.directory);
}

template <int dim>
void Solver<dim>::use_checkpoints(const bool resume)
{
  implementation->session.use_checkpoints(resume);
}

template <int dim>
void Solver<dim>::stop_when(const std::atomic<bool> &flag)
{
  implementation->session.stop_flag = &flag;
}

template <int dim>
const Summary &Solver<dim>::solve()
{
  implementation->outcome.reset();
  implementation->comparison.clear();
  return implementation->outcome.emplace(implementation->session.solve()).summary;
}

template <int dim>
const std::vector<Comparison> &Solver<dim>::compare(const std::vector<Settings::Solver> &others)
{
  implementation->outcome.reset();
  implementation->comparison =
      internal::compare(implementation->session, others, implementation->outcome);
  return implementation->comparison;
}

template <int dim>
const Settings &Solver<dim>::used_settings() const
{
  return implementation->solved().settings;
}

template <int dim>
std::vector<PointValue<dim>> Solver<dim>::knots() const
{
  const internal::Outcome &outcome = implementation->solved();
  std::vector<PointValue<dim>> result;
  for (std::size_t knot = 0; knot < outcome.knot_bars.size(); ++knot)
  {
    const internal::Point point = outcome.skeleton->position(static_cast<int>(knot));
    result.push_back({{point[0], point[1]},
                      outcome.knot_values[knot] + implementation->session.problem->offset(),
                      outcome.knot_bars[knot]});
  }
  return result;
}

template <int dim>
std::vector<PointValue<dim>> Solver<dim>::probes() const
{
  const internal::Outcome &outcome = implementation->solved();
  const internal::Session &session = implementation->session;
  std::vector<PointValue<dim>> result;
  for (std::size_t i = 0; i < session.probes.size(); ++i)
    result.push_back({{session.probes[i][0], session.probes[i][1]},
                      outcome.probe_values[i] + session.problem->offset(),
                      outcome.probe_bars[i]});
  return result;
}

template <int dim>
std::vector<double> Solver<dim>::values(const std::vector<dealii::Point<dim>> &points) const
{
  const internal::Session &session = implementation->session;
  std::vector<internal::Point> inside(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    inside[i] = session.point_in_domain("Solver::values", {points[i][0], points[i][1]});
  std::vector<double> result = implementation->solved().solution.values(inside);
  for (double &value : result)
    value += session.problem->offset();
  return result;
}

template <int dim>
void Solver<dim>::write_output() const
{
  const internal::Session &session = implementation->session;
  // The others' results are kept even if this solver failed.
  if (implementation->outcome || implementation->comparison.empty())
    internal::write_files(*session.problem, implementation->solved());
  if (!implementation->comparison.empty())
    internal::write_comparison(session.team, session.settings.output.directory,
                               implementation->comparison);
  session.log.line("Results are in ", session.settings.output.directory);
}

template class Solver<2>;
} // namespace PDDSparse
