// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/classical/classical.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/settings/keys.h>

#include <utility>

namespace PDDSparse::internal
{
namespace
{
/// What the tighter solve may spend: so many times the first one's iterations, and so many more.
/// Rounding may keep it from ever converging.
constexpr int further_iterations_per_first = 4;
constexpr int least_further_iterations = 100;

// The residual must fall to these shares of the tolerance over the size of u. They leave room for
// the condition number, with a preconditioner and without, and were chosen by trial on the tests.
constexpr double preconditioned_margin = 1e-3;
constexpr double plain_margin = 1e-5;
/// However loose the tolerance, so that ranks and stacks agree.
constexpr double loosest_reduction = 1e-5;
// What rounding lets a residual fall by: from zero, and from a converged guess.
constexpr double tightest_reduction = 1e-14;
constexpr double tightest_further_reduction = 1e-13;
/// The reference iterates this much further, so the difference holds the answer's iteration error
/// too.
constexpr double reference_gain = 30;
constexpr int usual_iteration_limit = 5000;
/// What is solved for after a guess is the guess's error, so that needs two digits at the least.
constexpr double loosest_after_guess = 0.01;

class ClassicalSolver : public TraceSolver
{
public:
  ClassicalSolver(const TraceSystem &system,
                  const std::function<InterfacePreconditioner()> &make_preconditioner)
    : system(system)
  {
    const Stopwatch stopwatch;
    preconditioner = make_preconditioner();
    seconds_to_set_up = stopwatch.seconds();
  }

  Trace solve(const Aim &aim, const Run & /*run*/, const Vector &right_hand_side,
              const std::optional<Vector> &guess, const Effort effort) override
  {
    return solve_with(aim, right_hand_side, guess, control_for(aim, effort), effort);
  }

  Trace correction(const Aim &aim, const Run & /*run*/, const Vector &defect,
                   const Vector &right_hand_side, const Effort effort) override
  {
    Vector scales = system.diagonal();
    for (double &scale : scales)
      scale = 1 / std::sqrt(scale);
    Matrix both(static_cast<int>(defect.size()), 2);
    both.set_column(0, right_hand_side);
    both.set_column(1, defect);
    const Vector norms = column_norms(system.team(), with_rows_scaled(both, scales));
    KrylovControl control = control_for(aim, effort);
    const double of_whole = control.reduction;
    if (norms[1] < norms[0])
      control.reduction = std::min(loosest_after_guess, of_whole * norms[0] / norms[1]);
    Trace trace = solve_with(aim, defect, std::nullopt, control, effort);
    trace.reduction = of_whole;
    return trace;
  }

private:
  Trace solve_with(const Aim &aim, const Vector &right_hand_side,
                   const std::optional<Vector> &guess, const KrylovControl &control,
                   const Effort effort)
  {
    const Stopwatch stopwatch;
    KrylovResult result = solve_interface(system, preconditioner, right_hand_side, control, guess);
    if (result.has_converged)
      go_on_into_traps(aim, right_hand_side, control, result);
    Summary::Phase phase;
    phase.name = value_text(aim.settings, "Method", "Solver");
    if (!result.has_converged)
      throw RunError(text(phase.name, " did not converge: the residual did not fall by ",
                          control.reduction, " in ", result.n_iterations, " iterations; ",
                          result.n_iterations >= control.most_iterations
                              ? "raise Linear solver/Maximum iterations or Residual reduction, or "
                              : "",
                          "try another Method/Solver"));
    phase.iterations = result.n_iterations;
    phase.condition = result.condition > 0 ? std::optional(result.condition) : std::nullopt;
    phase.seconds = {std::exchange(seconds_to_set_up, 0), stopwatch.seconds(), 0};
    if (effort == Effort::answer)
      phase.nonzeros = n_nonzeros();
    return {result.solution.values(), phase, control.reduction};
  }

  /// Schwarz's coarse space knows nothing of where drift holds an error, and GMRES finds that late.
  /// So it goes further, if rounding allows.
  void go_on_into_traps(const Aim &aim, const Vector &right_hand_side, const KrylovControl &control,
                        KrylovResult &result) const
  {
    const Settings &settings = aim.settings;
    if (settings.method.solver != Settings::Solver::schur || aim.reduction ||
        system.is_symmetric() || !aim.may_trap)
      return;
    const KrylovResult further = solve_interface(
        system, preconditioner, right_hand_side,
        {std::max(tightest_further_reduction, control.reduction / aim.trapping),
         std::min(control.most_iterations,
                  further_iterations_per_first * result.n_iterations + least_further_iterations)},
        result.solution.values());
    result.n_iterations += further.n_iterations;
    if (further.has_converged)
      result.solution = further.solution;
  }

  KrylovControl control_for(const Aim &aim, const Effort effort) const
  {
    const Settings::LinearSolver &given = aim.settings.linear_solver;
    const double usual = std::clamp((preconditioner ? preconditioned_margin : plain_margin) *
                                        aim.tolerance / aim.size,
                                    tightest_reduction, loosest_reduction);

    const KrylovControl control = {
        aim.reduction.value_or(usual),
        static_cast<int>(given.maximum_iterations.value_or(usual_iteration_limit))};

    return effort == Effort::answer
               ? control
               : KrylovControl{std::max(tightest_reduction,
                                        std::min(usual, control.reduction) / reference_gain),
                               std::max(usual_iteration_limit, control.most_iterations)};
  }

  std::uint64_t n_nonzeros() const
  {
    double count = 0;
    for (std::size_t square = 0; square < system.n_parts(); ++square)
      count += std::pow(system.unknowns().indices(square).size(), 2);
    return static_cast<std::uint64_t>(system.team().sum(count));
  }

  const TraceSystem &system;
  InterfacePreconditioner preconditioner;
  double seconds_to_set_up = 0;
};
} // namespace

KrylovResult solve_interface(const TraceSystem &system,
                             const InterfacePreconditioner &preconditioner,
                             const Vector &right_hand_side, KrylovControl control,
                             const std::optional<Vector> &guess)
{
  PDDSPARSE_ASSERT(has_size(right_hand_side, system.unknowns().n_owned()) &&
                   (!guess || guess->size() == right_hand_side.size()));
  Vector scales = system.diagonal();
  Vector inverse_scales = scales;
  for (std::size_t i = 0; i < scales.size(); ++i)
  {
    scales[i] = preconditioner ? std::sqrt(scales[i]) : 1;
    inverse_scales[i] = 1 / scales[i];
  }
  const auto scaled = [](const InterfacePreconditioner &function,
                         const Vector &factors) -> LinearMap
  {
    return [=](const Matrix &vector) {
      return with_rows_scaled(Matrix(function(with_rows_scaled(vector, factors).values())),
                              factors);
    };
  };

  // A sliver's load is huge and easy. One Jacobi step takes it out of the norm that must fall.
  Vector start(right_hand_side.size(), 0.);
  Vector residual = right_hand_side;
  if (!system.is_continuous())
  {
    std::transform(residual.begin(), residual.end(), system.diagonal().begin(), start.begin(),
                   std::divides<>());
    add(-1, system.apply(start), residual);
  }
  if (guess)
  {
    Matrix both(static_cast<int>(start.size()), 2);
    both.set_column(0, residual);
    both.set_column(1, right_hand_side);
    const Vector image = system.apply(*guess);
    for (int i = 0; i < both.n_rows(); ++i)
      both(i, 1) -= image[i];

    if (const Vector norms = column_norms(system.team(), with_rows_scaled(both, inverse_scales));
        norms[1] < norms[0])
    {
      control.reduction = std::min(loosest_after_guess, control.reduction * norms[0] / norms[1]);
      start = *guess;
      residual = both.column(1);
    }
  }

  const auto apply = [&](const Vector &values)
  {
    system.team().progress().note(Progress::iteration);
    return system.apply(values);
  };
  control.is_symmetric = system.is_symmetric();
  KrylovResult result = krylov_solve(system.team(), scaled(apply, inverse_scales),
                                     preconditioner ? scaled(preconditioner, scales) : LinearMap(),
                                     with_rows_scaled(Matrix(residual), inverse_scales), control);
  result.solution = with_rows_scaled(result.solution, inverse_scales);
  result.solution.add(1, Matrix(start));
  return result;
}

std::unique_ptr<TraceSolver> make_classical_solver(const Settings &settings,
                                                   const TraceSystem &system,
                                                   const PreconditionerMakers &makers)
{
  PDDSPARSE_ASSERT(settings.method.solver != Settings::Solver::pddsparse);
  return std::make_unique<ClassicalSolver>(system,
                                           [&]
                                           {
                                             if (settings.method.solver == Settings::Solver::bddc)
                                               return makers.bddc();
                                             if (settings.method.solver == Settings::Solver::global)
                                               return makers.global();
                                             return settings.linear_solver.preconditioner ==
                                                            Settings::Preconditioner::multilevel
                                                        ? makers.schwarz()
                                                        : InterfacePreconditioner();
                                           });
}

std::unique_ptr<TraceSolver> make_classical_solver(const Settings &settings,
                                                   const Discretisation &discretisation)
{
  return make_classical_solver(settings, discretisation,
                               {[&] { return make_schwarz(discretisation); },
                                [&] { return make_bddc(discretisation); },
                                [&] { return make_global(discretisation); }});
}
} // namespace PDDSparse::internal
