// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/exceptions.h>
#include <pddsparse/settings/keys.h>
#include <pddsparse/settings/values.h>

#include <algorithm>
#include <climits>
#include <memory>
#include <set>

#include <boost/algorithm/string/case_conv.hpp>

namespace PDDSparse::internal
{
namespace
{
using namespace values;

Kind<bool> yes_or_no()
{
  return choice<bool>({{"true", true}, {"false", false}});
}

bool is_statistical(const std::string &key)
{
  static const std::set<std::string> names = {
      "Knots per side",    "Interpolation", "Stencil extension", "Error control", "Warm-up paths",
      "Warm-up time step", "Paths per job", "Table cells",       "Integrator",    "Stop after"};
  return names.count(key) > 0;
}

struct Section
{
  std::vector<Key> &keys;
  std::string name;

  template <typename T>
  void add(const std::string &key, T &member, Kind<T> given, const std::string &help) const
  {
    const auto kind = std::make_shared<const Kind<T>>(std::move(given));
    keys.push_back({name, key,
                    (is_statistical(key) ? "(statistical) " : "") + help +
                        (kind->range.empty() ? "" : " Value: " + kind->range + "."),
                    [&member, kind](const std::string &value) { member = kind->parse(value); },
                    [&member, kind] { return kind->print(member); }});
  }
};

void add_keys(const Section &section, Settings::Problem &problem)
{
  using Form = Settings::Form;
  section.add("Form", problem.form,
              choice<Form>({{"divergence", Form::divergence}, {"generator", Form::generator}}),
              "divergence: -div(K grad u) + beta . grad u + gamma u = f, with gamma >= 0. "
              "generator: A : grad grad u / 2 + d . grad u + c u = f, with c <= 0.");
  section.add("Constants", problem.constants, formula(),
              "Names for the expressions, as k=2, eps=1/10. Each may use pi and those before it.");
  section.add("Diffusion", problem.diffusion, formula(),
              "K or A: one expression in the coordinates, or xx; xy; yy, or in three dimensions "
              "xx; xy; xz; yy; yz; zz. It must be positive definite. "
              "K may jump, and A must not. It may use u, and so may Reaction, Source, Capacity, "
              "Flux and Transfer coefficient.");
  section.add("Drift", problem.drift, formula(), "beta or d: an expression for each axis.");
  section.add("Reaction", problem.reaction, formula(), "gamma or c.");
  section.add("Source", problem.source, formula(), "f.");
  section.add(
      "Boundary values", problem.boundary_values, formula(),
      "g. It is evaluated on the boundary only, and may use id: on a rectangle 0 left, 1 right, 2 "
      "bottom, 3 top; on a box 0 to 5 for -x, +x, -y, +y, -z, +z; on a polygon the number of the "
      "side, from 0; on a mesh the physical tag.");
  section.add(
      "Flux boundary", problem.flux_boundary, formula(),
      "Where this is not 0, the wall obeys n . K grad u + alpha u = q in place of u = g. "
      "In generator form K = A/2. It may use id and the outward normal nx, ny, nz, and so may "
      "the next two.");
  section.add("Flux", problem.flux, formula(), "q. Positive values heat the domain.");
  section.add("Transfer coefficient", problem.transfer_coefficient, formula(),
              "alpha, which must not be negative.");
  section.add("Exact solution", problem.exact_solution, formula(),
              "If given, errors are reported. It never steers the computation.");
  section.add("Fields", problem.fields, named_files(),
              "Gridded data, as k: conductivity.tif, q: recharge.nc | value = rate. Each name is "
              "then a variable in the expressions. A file is netCDF, HDF5, GeoTIFF, an ESRI ASCII "
              "raster or a table.");
  section.add("Cell fields", problem.cell_fields, named_files(),
              "As Fields, but constant on each cell of the grid, whose centres the file gives.");
  section.add("Point sources", problem.point_sources, formula(),
              "Wells, as x,y,rate; x,y,rate, with z after y in three dimensions. Each adds its "
              "rate times a delta function to f. A rate "
              "may be an expression. In a body of revolution it is that of the whole ring.");
  section.add("Capacity", problem.capacity, formula(),
              "m, which must be positive. With Time/End, the divergence form gains m du/dt on its "
              "left, and the generator form -m du/dt.");
  section.add("Initial values", problem.initial_values, formula(),
              "u at t = 0. In a steady problem that is nonlinear, the first guess.");
}

Kind<std::optional<std::string>> or_that_of_problem()
{
  return {or_auto(formula()).parse, or_auto(formula()).print,
          "auto, for that of Problem, or as there"};
}

void add_keys(const Section &section, Settings::Material &material)
{
  section.add(
      "Box", material.box, points(),
      "The lower left and upper right corner of the material. This or one of the next "
      "three says where it is. It may reach past the domain, and covers earlier materials.");
  section.add("Vertices", material.vertices, rings(), "Its outline, and each hole after a |.");
  section.add("Level set", material.level_set, formula(), "An expression that is negative in it.");
  section.add("Tag", material.tag, words(),
              "A physical surface of the Mesh file, by name or number, or a triangulation's "
              "material_id.");
  section.add("Diffusion", material.diffusion, or_that_of_problem(), "Its K or A.");
  section.add("Drift", material.drift, or_that_of_problem(), "Its beta or d.");
  section.add("Reaction", material.reaction, or_that_of_problem(), "Its gamma or c.");
  section.add("Source", material.source, or_that_of_problem(), "Its f.");
  section.add("Capacity", material.capacity, or_that_of_problem(), "Its m.");
}

void add_keys(const Section &section, Settings::Load &load)
{
  section.add("Source", load.source, or_that_of_problem(),
              "This load's f, except in materials that have their own.");
  section.add("Boundary values", load.boundary_values, or_that_of_problem(), "This load's g.");
  section.add("Flux", load.flux, or_that_of_problem(), "This load's q.");
  section.add("Point sources", load.point_sources, or_that_of_problem(), "This load's wells.");
  section.add("Exact solution", load.exact_solution, formula(),
              "If given, this load's errors are reported.");
}

void add_keys(const Section &section, Settings::Domain &domain)
{
  using Shape = Settings::Shape;
  section.add("Shape", domain.shape,
              choice<Shape>({{"rectangle", Shape::rectangle},
                             {"polygon", Shape::polygon},
                             {"level set", Shape::level_set},
                             {"mesh", Shape::mesh}}),
              "The kind of domain.");
  section.add(
      "Box", domain.box, points(),
      "The lower left and upper right corner of the rectangle, or of a box round the level "
      "set's domain. With three coordinates to a point, the problem is in three dimensions.");
  section.add("Cut-outs", domain.cut_outs, rings(),
              "In three dimensions: boxes that are taken out of the domain, as 0,0,0; 1,1,1 | "
              "2,0,0; 3,1,1. The walls of the n-th, from 0, have the id 6 + n.");
  section.add(
      "Vertices", domain.vertices, rings(),
      "A polygon's outline in either direction, as 0,0; 2,0; 0,1. Each hole follows after a |.");
  section.add("Level set", domain.level_set, formula(),
              "An expression that is negative inside. It need not be a distance.");
  section.add("Mesh file", domain.mesh_file, path(),
              "A gmsh mesh, of which only the outlines are used. id == n holds on a wall for the "
              "number or the name of each of its physical groups.");
  using System = Settings::CoordinateSystem;
  section.add(
      "Coordinates", domain.coordinates,
      choice<System>({{"cartesian", System::cartesian}, {"axisymmetric", System::axisymmetric}}),
      "axisymmetric turns the domain round the y axis, which is no wall. x is then the radius, and "
      "integrals and outflows are over the whole turn.");
}

void add_keys(const Section &section, Settings::Time &time)
{
  section.add("End", time.end, number(0, 1e100),
              "The time at which the run ends; 0 is a steady problem. Expressions may then use t.");
  section.add("Output times", time.output_times, numbers(0, 1e100),
              "Times at which u is reported and held to the Tolerance, as 0.1, 0.5. End is always "
              "one.");
  section.add("Step", time.step, or_auto(number(1e-100, 1e100)),
              "auto chooses the steps for the Tolerance. A number is the longest step. Steps are "
              "then shorter only to end on output times and switches, to see all of the data, and "
              "for Newton's method.");
}

void add_keys(const Section &section, Settings::Decomposition &decomposition)
{
  using Interpolation = Settings::Interpolation;
  section.add("Subdomains", decomposition.subdomains,
              or_auto(integer_per_axis(1, limits::squares_per_side)),
              "Squares along x and y, or cubes along x, y and z. They may be oblong. Cubes also "
              "end on the faces of cut-outs and materials, which can change their number.");
  section.add("Knots per side", decomposition.knots_per_side,
              or_auto(integer(2, limits::knots_per_side)),
              "Knots on a side of a square, both ends counted.");
  section.add(
      "Interpolation", decomposition.interpolation,
      choice<Interpolation>(
          {{"polynomial", Interpolation::polynomial}, {"rbf", Interpolation::rbf}}),
      "Between knots: local polynomials of degree 7, or the paper's inverse multiquadrics.");
  section.add("Stencil extension", decomposition.stencil_extension, or_auto(number(0, 4)),
              "How far a stencil reaches past each end of a patch's side, in sides of a square.");
  section.add("Subdomain degree", decomposition.subdomain_degree,
              or_auto(integer(1, limits::degree)), "The polynomial degree of the elements.");
  section.add("Subdomain cells", decomposition.subdomain_cells,
              or_auto(integer(1, limits::cells_per_side)), "Equal cells along a side of a square.");
  section.add("Extra cell lines", decomposition.extra_cell_lines, or_auto(lines()),
              "In three dimensions, and on a plane rectangle without flux walls, interfaces or "
              "wells: lines that cut those "
              "cells further, towards layers, peaks and corners. auto adds none if Subdomain cells "
              "is a number.");
  section.add(
      "Refined cells", decomposition.refined_cells, or_auto(refinements()),
      "On other plane domains: points, and how often the cell round each is quartered. auto adds "
      "none if Subdomain cells is a number.");
  using Elements = Settings::Elements;
  section.add("Elements", decomposition.elements,
              choice<Elements>({{"auto", Elements::automatic}, {"deal.II", Elements::deal_ii}}),
              "auto takes our own elements, which are faster. deal.II solves each square that no "
              "wall, interface or well cuts with a DoFHandler, FE_Q and FEValues.");
}

void add_keys(const Section &section, Settings::Method &method)
{
  using Solver = Settings::Solver;
  using Rows = Settings::Rows;
  using Control = Settings::ErrorControl;
  section.add("Solver", method.solver,
              choice<Solver>({{"pddsparse", Solver::pddsparse},
                              {"schur", Solver::schur},
                              {"bddc", Solver::bddc},
                              {"global", Solver::global}}),
              "PDDSparse, or a classical solver on the same squares.");
  section.add(
      "Rows", method.rows,
      choice<Rows>({{"auto", Rows::automatic},
                    {"monte carlo", Rows::monte_carlo},
                    {"hybrid", Rows::hybrid},
                    {"deterministic", Rows::deterministic}}),
      "The rows of G come from paths, or without noise from a solve on each patch. hybrid solves "
      "the patches that meet the boundary. In one pass, auto and hybrid also solve those that trap "
      "their paths, and monte carlo never solves one. In the other schemes auto is monte carlo.");
  using Scheme = Settings::Scheme;
  section.add("Scheme", method.scheme,
              or_auto(choice<Scheme>({{"one pass", Scheme::one_pass},
                                      {"three phases", Scheme::three_phases},
                                      {"defect", Scheme::defect}})),
              "one pass walks a few paths once, for a preconditioner. The other two are "
              "statistical: the paper's phases, and passes that each divide the error. auto is one "
              "pass, unless a key marked (statistical) is set, or a checkpoint of such a scheme is "
              "resumed. It is then defect, or three phases under per row or with euler.");
  section.add("Tolerance", method.tolerance, number(1e-100, 1e100),
              "The absolute error at any one point; in a statistical scheme, with 95% confidence.");
  section.add("Error control", method.error_control,
              choice<Control>({{"propagated", Control::propagated}, {"per row", Control::per_row}}),
              "propagated holds the error of the solution to the tolerance. per row, the paper's "
              "rule, holds only that of each row.");
}

void add_keys(const Section &section, Settings::MonteCarlo &monte_carlo)
{
  using Integrator = Settings::Integrator;
  using Stop = Settings::StopAfter;
  section.add(
      "Paths", monte_carlo.paths, or_auto(integer(2, limits::paths)),
      "From each knot, in one pass. More save a few iterations, and do not change the "
      "answer. auto is 32, or 16 among materials and in a plain medium with many knots to a side.");
  section.add("Warm-up paths", monte_carlo.warm_up_paths, or_auto(integer(16, 1000000000)),
              "Paths from each knot in the warm-up and the calibration.");
  section.add("Warm-up time step", monte_carlo.warm_up_time_step, or_auto(number(1e-200, 1e200)),
              "In the time of the generator form, where A = 2K. It is halved for a knot as often "
              "as its patch needs.");
  section.add("Paths per job", monte_carlo.paths_per_job, or_auto(integer(1, 1000000)),
              "In production a knot gets a whole number of jobs.");
  section.add("Table cells", monte_carlo.table_cells, or_auto(integer(1, limits::table_cells)),
              "Cells along a side of a square in the tables of coefficients and gradients that "
              "paths read.");
  section.add(
      "Integrator", monte_carlo.integrator,
      or_auto(choice<Integrator>({{"gobet-menozzi", Integrator::gobet_menozzi},
                                  {"euler", Integrator::euler},
                                  {"walk on spheres", Integrator::spheres}})),
      "The first two have weak orders 1 and 1/2. The third needs the defect scheme, "
      "constant diffusion, and neither drift nor reaction; with flux walls it needs hybrid rows.");
  section.add("Seed", monte_carlo.seed, integer(0, UINT_MAX),
              "One seed gives one result, on any number of ranks and threads.");
  section.add("Stop after", monte_carlo.stop_after,
              choice<Stop>({{"production", Stop::production},
                            {"warm-up", Stop::warm_up},
                            {"calibration", Stop::calibration}}),
              "An early stop writes what it has, and is not held to the tolerance.");
}

void add_keys(const Section &section, Settings::LinearSolver &solver)
{
  using Preconditioner = Settings::Preconditioner;
  section.add(
      "Preconditioner", solver.preconditioner,
      choice<Preconditioner>(
          {{"multilevel", Preconditioner::multilevel}, {"none", Preconditioner::none}}),
      "For G, and for Solver = schur. In one pass, none iterates on the defect without G and W.");
  section.add("Residual reduction", solver.residual_reduction,
              or_auto(number(limits::least_reduction, limits::most_reduction)),
              "Where the iteration stops.");
  section.add("Maximum iterations", solver.maximum_iterations, or_auto(integer(1, 1000000)),
              "A solve that needs more fails.");
  section.add("Stack", solver.stack,
              or_auto(choice<Settings::Stack>(
                  {{"epetra", Settings::Stack::epetra}, {"tpetra", Settings::Stack::tpetra}})),
              "Epetra with ML, or Tpetra with MueLu and 64-bit indices. auto takes the former if "
              "the build has it and the knots allow.");
  section.add("Estimate condition", solver.estimate_condition, or_auto(yes_or_no()),
              "Report the condition number of G, which costs solves. auto does so in the "
              "statistical schemes only.");
}

void add_keys(const Section &section, Settings::Execution &execution)
{
  using Backend = Settings::Backend;
  section.add(
      "Backend", execution.backend,
      or_auto(choice<Backend>(
          {{"simd", Backend::simd}, {"scalar", Backend::scalar}, {"cuda", Backend::cuda}})),
      "What runs the paths and the squares' products. auto takes a GPU if one works, else SIMD.");
  section.add("Threads", execution.threads, or_auto(integer(1, 4096)),
              "For each rank. auto takes the cores that it is bound to, and shares them with the "
              "other ranks there.");
  section.add("Time limit", execution.time_limit, number(0, 1e9),
              "In seconds; 0 is none. A run that cannot meet the tolerance in time gives its best, "
              "with status 3. One that has no answer yet ends with status 1.");
  section.add("Checkpoint interval", execution.checkpoint_interval, number(0, 1e9),
              "In seconds. The work so far is saved this often, and at the end of each phase; 0 "
              "turns that off.");
}

void add_keys(const Section &section, Settings::Output &output)
{
  using Format = Settings::SolutionFormat;

  section.add("Directory", output.directory, path(), "Where the results go.");
  section.add("Probes", output.probes, points(), "Points at which to report u, as 0.5,0.5; 0,1.");
  section.add("Lines", output.lines, rings(),
              "Lines along which to write u into line_values.csv, as 0,0; 1,1 | 0,1; 1,1; 1,0. "
              "Each runs through two or more points.");
  section.add("Line points", output.line_points, integer(2, limits::sample_points),
              "Evenly spaced on each line, with both its ends.");
  section.add("Grid points", output.grid_points,
              or_empty(integer_per_axis(1, limits::sample_points)),
              "Along each axis of a grid on which to write u into grid_values.csv. A count of 1 "
              "takes the middle.");
  section.add(
      "Grid box", output.grid_box, points(),
      "The lower left and upper right corner of that grid. Empty is the box round the domain.");
  section.add("Solution format", output.solution_format,
              choice<Format>({{"vtu", Format::vtu}, {"none", Format::none}}),
              "vtu writes solution.pvtu.");
  section.add("Write rows", output.write_rows, or_auto(yes_or_no()),
              "Write rows.csv. auto does so up to 100,000 knots.");
  section.add("Write system", output.write_system, yes_or_no(),
              "Write the last G and b, as G.mtx and b.mtx.");
}

/// `kind` is in lower case.
template <typename Named>
void open_named(const std::string &kind, const std::string &section, std::vector<Named> &all)
{
  if ((folded(section) + " ").rfind(kind + " ", 0) != 0)
    return;
  const std::size_t end_of_kind = boost::to_lower_copy(section).find(kind.back());
  const std::string name = trimmed(section.substr(end_of_kind + 1));
  if (std::none_of(all.begin(), all.end(),
                   [&](const Named &known) { return folded(known.name) == folded(name); }))
    all.push_back({name});
}

template <typename Named>
void check_names(const std::string &kind, const std::string &use, const std::vector<Named> &all,
                 const unsigned most, std::set<std::string> taken)
{
  if (all.size() > most)
    throw InputError(text(kind, ": there are more than the limit of ", most));
  const auto is_odd = [](const unsigned char letter)
  {
    return letter < 128 && std::isalnum(letter) == 0 && letter != ' ' && letter != '-' &&
           letter != '_';
  };
  for (const Named &own : all)
  {
    const std::string &name = own.name;
    if (name.empty() || name.size() > 100 || name != trimmed(name) ||
        std::any_of(name.begin(), name.end(), is_odd))
      throw InputError(text(kind, " '", name.substr(0, 60), "': it needs a name for ", use,
                            ", of up to 100 letters, digits, spaces, - and _"));
    if (!taken.insert(folded(name)).second)
      throw InputError(text(kind, " '", name, "': the name is taken; choose another"));
  }
}
} // namespace

std::vector<Key> keys_of(Settings &settings)
{
  std::vector<Key> keys;
  add_keys({keys, "Problem"}, settings.problem);
  add_keys({keys, "Domain"}, settings.domain);
  add_keys({keys, "Time"}, settings.time);
  add_keys({keys, "Decomposition"}, settings.decomposition);
  add_keys({keys, "Method"}, settings.method);
  add_keys({keys, "Monte Carlo"}, settings.monte_carlo);
  add_keys({keys, "Linear solver"}, settings.linear_solver);
  add_keys({keys, "Execution"}, settings.execution);
  add_keys({keys, "Output"}, settings.output);
  for (Settings::Load &load : settings.loads)
    add_keys({keys, "Load case " + load.name}, load);
  for (Settings::Material &material : settings.materials)
    add_keys({keys, "Material " + material.name}, material);
  return keys;
}

std::vector<std::string> statistical_keys_in_use(Settings settings)
{
  Settings defaults;
  const std::vector<Key> default_keys = keys_of(defaults);
  const std::vector<Key> keys = keys_of(settings);
  std::vector<std::string> paths;
  for (std::size_t i = 0; i < default_keys.size(); ++i)
    if (is_statistical(keys[i].name) && keys[i].print() != default_keys[i].print())
      paths.push_back(keys[i].path());
  return paths;
}

Settings without_statistical_keys(Settings settings)
{
  Settings defaults;
  const std::vector<Key> default_keys = keys_of(defaults);
  const std::vector<Key> keys = keys_of(settings);
  for (std::size_t i = 0; i < default_keys.size(); ++i)
    if (is_statistical(keys[i].name))
      keys[i].parse(default_keys[i].print());
  return settings;
}

void open_section(Settings &settings, const std::string &section)
{
  open_named("load case", section, settings.loads);
  open_named("material", section, settings.materials);
  check_section_names(settings);
}

void check_section_names(const Settings &settings)
{
  check_names("Load case", "its folder", settings.loads, limits::load_cases, {"checkpoint"});
  check_names("Material", "the tables", settings.materials, limits::materials, {});
}

const Key &find_key(const std::vector<Key> &keys, const std::string &section,
                    const std::string &name)
{
  std::vector<std::string> names;
  for (const Key &key : keys)
  {
    if (folded(key.section) == folded(section) && folded(key.name) == folded(name))
      return key;
    names.push_back(key.name);
  }
  std::string message = "there is no key '" + name + "'" +
                        (section.empty() ? " outside a subsection" : " in '" + section + "'");
  const std::string nearest = nearest_name(name, names);
  for (const Key &key : keys)
    if (key.name == nearest && message.back() != '?')
      message += "; did you mean '" + key.path() + "'?";
  throw InputError(message);
}

void assign(const Key &key, const std::string &value)
{
  try
  {
    key.parse(trimmed(value));
  }
  catch (const std::invalid_argument &error)
  {
    throw InputError(key.path() + ": " + error.what());
  }
}

std::string value_text(Settings settings, const std::string &section, const std::string &name)
{
  return find_key(keys_of(settings), section, name).print();
}
} // namespace PDDSparse::internal
