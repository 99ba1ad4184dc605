// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The keys of a parameter file, as a struct that a program can fill.

#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace PDDSparse
{
/**
 * Everything that a `.prm` file can say, as plain data. Each member is one key, and
 * `pddsparse --print-parameters` explains them all. An empty `std::optional` stands for `auto`.
 *
 * @code
 * PDDSparse::Settings settings;
 * settings.problem.source = "1";
 * settings.method.tolerance = 0.005;
 * @endcode
 */
struct Settings
{
  using Coordinates = std::vector<double>;

  enum class Form
  {
    divergence,
    generator
  };
  enum class Shape
  {
    rectangle,
    polygon,
    level_set,
    mesh
  };
  enum class Interpolation
  {
    polynomial,
    rbf
  };
  enum class Solver
  {
    pddsparse,
    schur,
    bddc,
    global
  };
  enum class Rows
  {
    monte_carlo,
    hybrid,
    deterministic,
    /// The key's `auto`.
    automatic
  };
  enum class Scheme
  {
    three_phases,
    defect,
    one_pass
  };
  enum class ErrorControl
  {
    propagated,
    per_row
  };
  enum class Integrator
  {
    gobet_menozzi,
    euler,
    spheres
  };
  enum class StopAfter
  {
    production,
    warm_up,
    calibration
  };
  enum class Preconditioner
  {
    multilevel,
    none
  };
  enum class Stack
  {
    epetra,
    tpetra
  };

  enum class Backend
  {
    simd,
    scalar,
    cuda
  };
  enum class SolutionFormat
  {
    vtu,
    none
  };

  enum class Elements
  {
    /// The key's `auto`.
    automatic,
    deal_ii
  };
  enum class CoordinateSystem
  {
    cartesian,
    axisymmetric
  };

  struct Problem
  {
    Form form = Form::divergence;
    std::string constants;
    std::string diffusion = "1";
    std::string drift = "0; 0";
    std::string reaction = "0";
    std::string source = "0";
    std::string boundary_values = "0";
    std::string exact_solution;
    /// Gridded data: the file of each name that expressions may use.
    std::map<std::string, std::string> fields = {};
    std::string flux_boundary = "0";
    std::string flux = "0";
    std::string transfer_coefficient = "0";
    /// As "x,y,rate; x,y,rate". A rate may be an expression.
    std::string point_sources = {};
    /// As `fields`, but constant on each cell of the grid.
    std::map<std::string, std::string> cell_fields = {};
    std::string capacity = "1";
    /// In a steady problem that is nonlinear, the first guess.
    std::string initial_values = "0";
  } problem;

  struct Domain
  {
    Shape shape = Shape::rectangle;
    std::vector<Coordinates> box = {{0, 0}, {1, 1}};
    /// The outline, and then each hole.
    std::vector<std::vector<Coordinates>> vertices;
    std::string level_set;
    std::string mesh_file;
    CoordinateSystem coordinates = CoordinateSystem::cartesian;
    /// The two corners of each.
    std::vector<std::vector<Coordinates>> cut_outs = {};
  } domain;

  struct Decomposition
  {
    std::optional<std::vector<unsigned>> subdomains;
    std::optional<unsigned> knots_per_side;
    Interpolation interpolation = Interpolation::polynomial;
    std::optional<double> stencil_extension;
    std::optional<unsigned> subdomain_degree;
    std::optional<unsigned> subdomain_cells;
    /// A list for each axis.
    std::optional<std::vector<Coordinates>> extra_cell_lines;
    /// For each, a point and how often its cell is halved.
    std::optional<std::vector<Coordinates>> refined_cells;
    Elements elements = Elements::automatic;
  } decomposition;

  struct Method
  {
    Solver solver = Solver::pddsparse;
    Rows rows = Rows::automatic;
    double tolerance = 0.01;
    ErrorControl error_control = ErrorControl::propagated;
    std::optional<Scheme> scheme;
  } method;

  struct MonteCarlo
  {
    std::optional<unsigned> warm_up_paths;
    std::optional<double> warm_up_time_step;
    std::optional<unsigned> paths_per_job;
    std::optional<unsigned> table_cells;
    std::optional<Integrator> integrator;
    unsigned seed = 1;
    StopAfter stop_after = StopAfter::production;
    std::optional<unsigned> paths = {};
  } monte_carlo;

  struct LinearSolver
  {
    Preconditioner preconditioner = Preconditioner::multilevel;
    std::optional<double> residual_reduction;
    std::optional<unsigned> maximum_iterations;
    std::optional<Stack> stack = {};
    std::optional<bool> estimate_condition = {};
  } linear_solver;

  struct Execution
  {
    std::optional<Backend> backend;
    std::optional<unsigned> threads;
    double time_limit = 0;
    /// It applies once Solver::use_checkpoints() has been called.
    double checkpoint_interval = 60;
  } execution;

  struct Output
  {
    std::string directory = "output";
    std::vector<Coordinates> probes;
    SolutionFormat solution_format = SolutionFormat::vtu;
    std::optional<bool> write_rows;
    bool write_system = false;
    /// The corners of each line along which u is written.
    std::vector<std::vector<Coordinates>> lines = {};
    unsigned line_points = 101;
    /// Along each axis of a grid on which u is written. Empty for none.
    std::vector<unsigned> grid_points = {};
    /// Empty for the box round the domain.
    std::vector<Coordinates> grid_box = {};
  } output;

  /// The same problem with other data. What is empty is as in `problem`, but for the exact
  /// solution.
  struct Load
  {
    /// Its files go into a folder of this name, inside the output folder.
    std::string name;
    std::optional<std::string> source = {};
    std::optional<std::string> boundary_values = {};
    std::optional<std::string> flux = {};
    std::string exact_solution = {};
    std::optional<std::string> point_sources = {};
  };
  /// One for each `subsection Load case NAME`. Pass each to Solver::solve().
  std::vector<Load> loads = {};

  /// A part of the domain with data of its own. What is empty is as in `problem`.
  struct Material
  {
    std::string name;
    /// One of these four says where it is.
    std::vector<Coordinates> box = {};
    std::vector<std::vector<Coordinates>> vertices = {};
    std::string level_set = {};
    std::string tag = {};

    std::optional<std::string> diffusion = {};
    std::optional<std::string> drift = {};
    std::optional<std::string> reaction = {};
    std::optional<std::string> source = {};
    std::optional<std::string> capacity = {};
  };
  /// One for each `subsection Material NAME`. A later one covers an earlier one.
  std::vector<Material> materials = {};

  struct Time
  {
    /// Zero stands for a steady problem.
    double end = 0;
    /// `end` is always one.
    std::vector<double> output_times = {};
    std::optional<double> step = {};
  } time = {};

  /// 2 or 3: how many coordinates the corners of Domain::box have.
  int dimension() const { return !domain.box.empty() && domain.box[0].size() == 3 ? 3 : 2; }

  /// Sets the keys that a `.prm` file names. Throws InputError.
  void read(const std::string &file);

  /// Sets one key, as in `set("Method/Tolerance", "1e-3")`. Throws InputError.
  void set(const std::string &key, const std::string &value);

  /// Throws InputError if a value is out of its range. The expressions are checked by Solver.
  void check() const;

  /// Writes every key, with its explanation, as a `.prm` file.
  void print(std::ostream &stream) const;
};
} // namespace PDDSparse
