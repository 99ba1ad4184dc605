// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <pddsparse/discretisation/blind_spots.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/solver/session.h>

#include <boost/test/unit_test.hpp>

#include <filesystem>

namespace PDDSparse::tests
{
using Keys = std::vector<std::pair<std::string, std::string>>;

inline Settings settings_of(const Keys &keys, Settings settings = {})
{
  for (const auto &[key, value] : keys)
    settings.set(key, value);
  return settings;
}

/// A problem whose boundary values are its exact solution.
inline Settings solved_by(const std::string &exact, const Keys &keys)
{
  return settings_of(
      keys, settings_of({{"Problem/Exact solution", exact}, {"Problem/Boundary values", exact}}));
}

/// One of `parameter_files/`, with some keys changed.
inline Settings example(const std::string &name, const Keys &keys = {})
{
  Settings settings;
  settings.read(std::string(PDDSPARSE_EXAMPLES) + "/" + name + ".prm");
  return settings_of(keys, settings);
}

inline std::string printed(const Settings &settings)
{
  std::ostringstream stream;
  settings.print(stream);
  return stream.str();
}

/// Scheme = auto then chooses among the statistical schemes. The value is the one that they take
/// anyway.
inline Settings statistical(Settings settings)
{
  settings.monte_carlo.paths_per_job = settings.monte_carlo.paths_per_job.value_or(50);
  return settings;
}

/// The SIMD back end, for a test to change a part of.
class SoundBackend : public internal::trajectory::Backend
{
public:
  std::string name() const override { return sound->name(); }
  std::size_t preferred_paths() const override { return sound->preferred_paths(); }
  std::vector<internal::trajectory::Tally>
  run(const std::vector<internal::trajectory::Batch> &batches) const override
  {
    return sound->run(batches);
  }
  std::unique_ptr<const internal::trajectory::Products>
  make_products(std::shared_ptr<const internal::trajectory::ProductPlan> plan) const override
  {
    return sound->make_products(std::move(plan));
  }
  std::future<internal::trajectory::SphereRows>
  walk_on_spheres(const internal::trajectory::SphereCall &call) const override
  {
    return sound->walk_on_spheres(call);
  }

private:
  std::unique_ptr<Backend> sound = internal::trajectory::make_simd_backend();
};

/// Checks that `action` throws an `Error` whose message holds `words`.
template <typename Error = InputError, typename Action>
void check_throws(const Action &action, const std::string &words)
{
  try
  {
    action();
    BOOST_ERROR("nothing was thrown, where '" + words + "' was due");
  }
  catch (const Error &error)
  {
    BOOST_TEST(std::string(error.what()).find(words) != std::string::npos,
               "'" << error.what() << "' lacks '" << words << "'");
  }
}

/// A problem, and what it needs to stand alone.
struct Setting : internal::Session
{
  explicit Setting(const Settings &settings, MPI_Comm communicator = MPI_COMM_WORLD)
    : Session(settings, communicator)
  {
  }

  std::shared_ptr<const internal::Partition> partition(const int nx, const int ny) const
  {
    return std::make_shared<const internal::Partition>(
        *domain, internal::Grid{domain->bounding_box(), {nx, ny}}, team);
  }

  /// Against the exact solution, on a lattice in each square that no mesh shares.
  double largest_error(const internal::Solution &solution) const
  {
    internal::Vector fractions;
    for (int i = 0; i < 41; ++i)
      fractions.push_back((i + 0.37) / 41);
    internal::Vector errors;
    for (std::size_t square = 0; square < solution.partition().n_owned(); ++square)
    {
      const internal::Matrix values =
          solution.values(static_cast<int>(square), fractions, fractions);
      for (int j = 0; j < values.n_columns(); ++j)
        for (int i = 0; i < values.n_rows(); ++i)
          if (const internal::Point point = solution.mesh().grid().point(
                  solution.partition().squares()[square], {fractions[i], fractions[j]});
              domain->contains(point) && internal::distance_to_singularities(*problem, point) >= 1)
            errors.push_back(values(i, j) - problem->load().exact_solution(point));
    }
    return team.max(internal::largest_magnitude(errors));
  }

  /// An outcome's own values are less the load's offset.
  internal::Vector values_at_probes(const internal::Outcome &outcome) const
  {
    internal::Vector values = outcome.probe_values;
    for (double &value : values)
      value += problem->load().offset();
    return values;
  }

  /// Solves, and checks that the run claims its tolerance and meets it, at the probes too.
  internal::Outcome check_tolerance(const std::string &name) const
  {
    return check_tolerance(name, solve());
  }

  /// The same for an outcome that is at hand.
  internal::Outcome check_tolerance(const std::string &name, internal::Outcome outcome) const
  {
    double error = largest_error(outcome.solution);
    for (std::size_t i = 0; i < probes.size(); ++i)
      error = std::max(
          error, std::abs(outcome.probe_values[i] - problem->load().exact_solution(probes[i])));
    BOOST_TEST(outcome.summary.meets_tolerance, name << " falls short");
    BOOST_TEST(error <= settings.method.tolerance, name << " is off by " << error);
    return outcome;
  }

  /// For tests that build squares outside solve(): OpenBLAS's threaded LU overflows a worker's
  /// stack.
  internal::SerialBlas serial_blas;
};

struct StatisticalSetting : Setting
{
  explicit StatisticalSetting(const Settings &settings) : Setting(statistical(settings)) {}
};

/// Checks that the run falls short, names this remedy, and does not claim too much.
inline void check_short(const Settings &settings, const std::string &remedy)
{
  const Setting setting(settings);
  const internal::Outcome outcome = setting.solve();
  BOOST_TEST_REQUIRE(!outcome.summary.meets_tolerance, remedy);
  BOOST_TEST(outcome.summary.warnings.back().find(remedy) != std::string::npos,
             outcome.summary.warnings.back());
  BOOST_TEST(setting.largest_error(outcome.solution) < 1.5 * outcome.summary.budget.total, remedy);
}

/// A folder that all ranks share, removed with this object.
struct Folder
{
  Folder()
  {
    std::string name = (std::filesystem::temp_directory_path() / "pddsparse-test-XXXXXX").string();
    if (team.rank() == 0)
      BOOST_REQUIRE(mkdtemp(name.data()) != nullptr);
    path = team.text_of_largest(0, name);
  }
  Folder(const Folder &) = delete;
  Folder &operator=(const Folder &) = delete;

  ~Folder()
  {
    MPI_Barrier(team.communicator());
    std::error_code ignored;
    if (team.rank() == 0)
      std::filesystem::remove_all(path, ignored);
  }

  internal::Team team{MPI_COMM_WORLD};
  std::filesystem::path path;
};
} // namespace PDDSparse::tests
