// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/statistical/budgets.h>
#include <pddsparse/statistical/error_bars.h>
#include <pddsparse/statistical/random_signs.h>
#include <pddsparse/subdomain/from_knots.h>

namespace PDDSparse::internal
{
namespace
{
/// The columns of the right-hand sides: samples of the noise, and then the biases.
constexpr int n_samples = 32;
constexpr int time_step_column = n_samples;
constexpr int table_column = n_samples + 1;
constexpr int iteration_column = n_samples + 2;
constexpr int defect_column = n_samples + 3;

// In deviations: 95% of a normal variable lies within the first, and below the second.
constexpr double two_sided_quantile = 1.96;
constexpr double one_sided_quantile = 1.645;
/// Noise goes further than this many deviations at one knot in 15,000. Past it the guard acts.
constexpr double guard_deviations = 4;
// The next four were chosen by trial, for a coverage of 95% on the examples.
/// Errors are smooth in space, so bars miss together: they get this margin.
constexpr double bar_margin = 1.15;
/// The squares have more points than the edges, so their largest noise counts from this factor on.
constexpr double least_amplification = 1.15;
/// A wavy error is raised to this share of its largest size on the square.
constexpr double envelope_share = 0.7;
/// A probe's discretisation error is at least this share of its square's.
constexpr double probe_share_of_square = 0.5;

std::vector<PointError> point_errors(const Matrix &fields)
{
  const Vector variances = mean_squares(fields, n_samples);
  std::vector<PointError> errors(fields.n_rows());
  for (int i = 0; i < fields.n_rows(); ++i)
    errors[i] = {std::sqrt(variances[i]),
                 std::abs(fields(i, time_step_column)),
                 std::abs(fields(i, table_column)),
                 std::abs(fields(i, iteration_column)),
                 0,
                 std::abs(fields(i, defect_column))};
  return errors;
}

/// Carries errors at the knots into the squares.
Matrix fields_at_probes(const Task &task, const KnotDiscretisation &chosen,
                        const std::vector<Vector> &fields)
{
  const Subdomains &subdomains = *chosen.subdomains;
  const std::vector<LocatedPoints> located = locate(subdomains.partition(), task.probes);
  Matrix values(static_cast<int>(task.probes.size()), static_cast<int>(fields.size()));
  task.team().for_each(
      fields.size(),
      [&](const std::size_t field)
      {
        for (const auto &[square, points, indices] : located)
        {
          const Vector coefficients = subdomains[square].solve(
              trace_from_knots(*chosen.skeleton, subdomains, square, fields[field], false), false);
          const Vector own = subdomains[square].values(coefficients, points);
          for (std::size_t k = 0; k < own.size(); ++k)
            values(indices[k], static_cast<int>(field)) = own[k];
        }
      });
  return {values.n_rows(), values.n_columns(), task.team().sum(values.values())};
}

/// By the maximum principle no point inside a square is noisier than its edges are.
double largest_noise_between_knots(const Skeleton &skeleton, const std::vector<Vector> &fields)
{
  const Partition &partition = skeleton.partition();
  Vector variances(partition.n_owned(), 0.);
  partition.team().on_threads(
      variances.size(),
      [&](const std::size_t i)
      {
        const Square &square = partition.squares()[i];
        const PatchStencils around = skeleton.stencils({square, {1, 1}});
        for (const Stencil &stencil : around.stencils)
          for (int interval = 0; interval < stencil.n_intervals() && !is_upper_side(stencil.side);
               ++interval)
          {
            if (std::floor(stencil.begin + (interval + 0.5) * stencil.spacing) !=
                square[axis_of_side(stencil.side)])
              continue;
            SparseRow row = stencil.cardinal_functions->values(interval + 0.5);
            for (int &column : row.columns)
              column = around.columns[stencil.places[column]];
            double variance = 0;
            for (int k = 0; k < n_samples; ++k)
              variance += std::pow(row.times(fields[k]), 2) / n_samples;
            variances[i] = std::max(variances[i], variance);
          }
      });
  return std::sqrt(partition.team().max(largest_magnitude(variances)));
}

/// Strong drift breaks that principle in the elements, which then amplify the noise of their edges.
/// This is the largest root mean square there of the first fields.
double largest_in_squares(const KnotDiscretisation &chosen, const std::vector<Vector> &fields,
                          const int n_fields)
{
  const Subdomains &subdomains = *chosen.subdomains;
  Vector largest(subdomains.partition().n_owned(), 0.);
  subdomains.team().for_each(
      largest.size(),
      [&](const std::size_t square)
      {
        const PointSet points = subdomains[square].check_points();
        Matrix values(static_cast<int>(points.size()), n_fields);
        for (int k = 0; k < n_fields; ++k)
          values.set_column(
              k, subdomains[square].values(
                     subdomains[square].solve(
                         trace_from_knots(*chosen.skeleton, subdomains, square, fields[k], false),
                         false),
                     points));
        largest[square] = largest_magnitude(mean_squares(values, n_fields));
      });
  return std::sqrt(subdomains.team().max(largest_magnitude(largest)));
}

template <typename Part>
double largest(const Team &team, const std::vector<PointError> &errors, const Part &part)
{
  double result = 0;
  for (const PointError &error : errors)
    result = std::max(result, std::invoke(part, error));
  return team.max(result);
}
} // namespace

double PointError::of_paths() const
{
  // Once the bias is larger than the noise, nearly all misses are on its side.
  return bar_margin *
         (std::max(two_sided_quantile * noise, bias() + one_sided_quantile * noise) + tables);
}

Vector envelope(const Skeleton &skeleton, Vector errors, const double factor)
{
  PDDSPARSE_ASSERT(has_size(errors, skeleton.n_owned()));
  Vector by_square(skeleton.partition().n_owned(), 0.);
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    by_square[skeleton.square_of(knot)] =
        std::max(by_square[skeleton.square_of(knot)], std::abs(errors[knot]));
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    errors[knot] = factor * std::max(std::abs(errors[knot]),
                                     skeleton.is_on_boundary(knot)
                                         ? 0
                                         : envelope_share * by_square[skeleton.square_of(knot)]);
  return errors;
}

ErrorBars::ErrorBars(const Task &task, const Passes &passes, const KnownBiases &known,
                     const KrylovControl &control)
{
  const Team &team = task.team();
  propagate(task, passes, known, control);
  of_rest = of_iteration = largest(team, at_knots, &PointError::iteration);
  if (const std::optional<DiscretisationError> &error = passes.setup().discretisation().error)
  {
    add_discretisation(task, passes.skeleton(), *error, known.share_of_square);
    guard(passes.skeleton(), passes.latest().knot_values, *error);
  }
  const auto between = [&](PointError error)
  {
    error.noise *= between_knots;
    return error.of_paths();
  };
  of_paths = std::max({of_paths, largest(team, at_probes, &PointError::of_paths),
                       largest(team, at_knots, between)});
}

void ErrorBars::propagate(const Task &task, const Passes &passes, const KnownBiases &known,
                          const KrylovControl &control)
{
  PDDSPARSE_ASSERT(has_size(known.of_tables, passes.skeleton().n_owned()));
  const Team &team = task.team();
  const Skeleton &skeleton = passes.skeleton();
  // The paper's pairs only bound the bias, and without its sign it cannot be propagated.
  const double has_bias =
      passes.pass().method().partner == trajectory::Partner::double_step ? 1 : 0;
  Vector deviations(skeleton.n_owned(), 0.);
  Vector biases = deviations;
  Vector variances = {0, 0};
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    if (const RowStatistics &row = passes.latest().rows[knot]; row.n_paths > 0)
    {
      deviations[knot] = std::sqrt(row.variance / row.n_paths);
      biases[knot] = has_bias * row.bias;
      variances = {variances[0] + row.bias_variance / row.n_paths,
                   variances[1] + row.variance / row.n_paths};
    }
  variances = team.sum(variances);
  bias_noise = variances[1] > 0 ? has_bias * std::sqrt(variances[0] / variances[1]) : 0;

  Matrix right_hand_sides =
      with_random_signs(skeleton, deviations, defect_column + 1, task.settings.monte_carlo.seed);
  right_hand_sides.set_column(time_step_column, biases);
  right_hand_sides.set_column(table_column, known.of_tables);
  // These two are errors of the values already.
  for (const int column : {iteration_column, defect_column})
    right_hand_sides.set_column(column, Vector(skeleton.n_owned(), 0.));
  Matrix solved = passes.latest().system->solve(right_hand_sides, control).solution;
  solved.set_column(iteration_column, passes.latest().iteration_errors);
  solved.set_column(defect_column, known.of_defect);

  std::vector<Vector> fields(solved.n_columns());
  for (int k = 0; k < solved.n_columns(); ++k)
    fields[k] = skeleton.halo().with_ghosts(solved.column(k));
  at_knots = point_errors(solved);
  at_probes = point_errors(fields_at_probes(task, passes.setup().discretisation(), fields));
  const double noise = largest(team, at_knots, &PointError::noise);
  if (noise == 0)
    return;
  between_knots = std::max(1., largest_noise_between_knots(skeleton, fields) / noise);
  if (task.problem().equation().may_have_layers())
    if (const double inside =
            largest_in_squares(passes.setup().discretisation(), fields, n_samples) / noise;
        inside > least_amplification * between_knots)
    {
      between_knots = inside;
      // So they do the biases, which the solution without paths shows.
      if (const std::optional<DiscretisationError> &error = passes.setup().discretisation().error)
      {
        Vector gaps(passes.latest().knot_values.begin(),
                    passes.latest().knot_values.begin() + skeleton.n_owned());
        add(-1, error->reference_at_knots, gaps);
        of_paths = largest_in_squares(passes.setup().discretisation(),
                                      {skeleton.halo().with_ghosts(gaps)}, 1);
      }
    }
}

void ErrorBars::add_discretisation(const Task &task, const Skeleton &skeleton,
                                   const DiscretisationError &error, const double share_of_square)
{
  of_rest += error.bound.largest(task.team());
  const Vector own = envelope(skeleton, error.at_knots, 1);
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
    at_knots[knot].discretisation = std::max(
        own[knot], skeleton.is_on_boundary(knot)
                       ? 0
                       : share_of_square * error.bound.by_square[skeleton.square_of(knot)]);
  const Vector of_squares = probe_bounds(task.probes, skeleton.partition(), error.bound);
  for (std::size_t probe = 0; probe < at_probes.size(); ++probe)
    at_probes[probe].discretisation =
        std::max(error.bound.at_probes[probe], probe_share_of_square * of_squares[probe]);
}

// Rare paths can carry a share of the mean that no sample shows. The deterministic solution guards
// against that.
void ErrorBars::guard(const Skeleton &skeleton, const Vector &knot_values,
                      const DiscretisationError &error)
{
  for (int knot = 0; knot < skeleton.n_owned(); ++knot)
  {
    PointError &at = at_knots[knot];
    const double excess = std::abs(knot_values[knot] - error.reference_at_knots[knot]) -
                          guard_deviations * at.noise - at.bias() - at.tables - at.iteration -
                          error.bound.by_square[skeleton.square_of(knot)];
    unexplained = std::max(unexplained, excess);
    // With this the bar reaches the deterministic solution.
    at.unexplained = excess > 0 ? excess + guard_deviations / 2 * at.noise : 0;
  }
  unexplained = skeleton.partition().team().max(unexplained);
  for (PointError &at : at_probes)
    at.unexplained = unexplained;
}

std::string ErrorBars::remedy(const Passes &passes, const double tolerance,
                              const std::string &for_paths) const
{
  if (!for_paths.empty() && (leaves_room(tolerance, of_rest) || of_rest < of_paths))
    return for_paths;
  if (of_iteration > of_rest / 2)
    return "lower Residual reduction, or set it to auto";
  const std::optional<DiscretisationError> &error = passes.setup().discretisation().error;
  return error && !error->remedy.empty()
             ? error->remedy
             : "paths cannot resolve so little; set Rows = deterministic";
}

Outcome ErrorBars::outcome(const Task &task, const Passes &passes, const double tolerance,
                           const std::string &for_paths) const
{
  Outcome result = outcome(task, passes);
  if (total() > tolerance)
    result.fall_short(remedy(passes, tolerance, for_paths));
  return result;
}

Outcome ErrorBars::outcome(const Task &task, const Passes &passes) const
{
  Outcome outcome = passes.outcome();
  for (const PointError &error : at_knots)
    outcome.knot_bars.push_back(error.bar());
  for (const PointError &error : at_probes)
    outcome.probe_bars.push_back(error.bar());

  Summary::Budget &budget = outcome.summary.budget;
  budget.noise =
      PointError{between_knots * largest(task.team(), at_knots, &PointError::noise)}.of_paths();
  // On the defect the steps' bias only slows the passes down.
  const bool has_defect = passes.pass().rows().data().defect != nullptr;
  if (has_defect)
    budget.defect = largest(task.team(), at_knots, &PointError::defect);
  if (passes.pass().method().partner == trajectory::Partner::double_step || has_defect)
    budget.time_step = largest(task.team(), at_knots, &PointError::time_step);
  budget.tables = largest(task.team(), at_knots, &PointError::tables);
  budget.linear_solver = of_iteration;
  if (const std::optional<DiscretisationError> &error = passes.setup().discretisation().error)
  {
    budget.interpolation = error->of_interpolation;
    budget.subdomains = error->of_subdomains;
    budget.unexplained = largest(task.team(), at_knots, &PointError::unexplained);
  }
  budget.total = total();
  outcome.worst_place = place_of_largest(task, passes);
  return outcome;
}

std::string ErrorBars::place_of_largest(const Task &task, const Passes &passes) const
{
  if (const std::optional<DiscretisationError> &error = passes.setup().discretisation().error;
      error && of_rest > of_paths)
    return error->bound.place_of_largest(task.team(), task.probes);
  const auto worst =
      std::max_element(at_knots.begin(), at_knots.end(),
                       [](const PointError &a, const PointError &b) { return a.bar() < b.bar(); });
  if (worst == at_knots.end())
    return task.team().text_of_largest(-1, "");
  return task.team().text_of_largest(
      worst->bar(),
      point_text(passes.skeleton().position(static_cast<int>(worst - at_knots.begin()))));
}
} // namespace PDDSparse::internal
