// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The phases of a scheme as the user sees them: on the console, in the summary and in `rows.csv`.
/// From their pace it forecasts the time.

#include <pddsparse/statistical/pass.h>

namespace PDDSparse::internal
{
class Logbook
{
public:
  Logbook(const Team &team, const Run &run);

  /// Notes a round of sampling. It adds to the last phase, unless it `opens_phase` or has another
  /// name.
  void note_paths(const std::string &name, const Summary::Phase &round, bool opens_phase);
  /// Notes the solve that followed, and prints the round. Collective.
  void note_solve(const PassResult &result, const Summary::Seconds &own_seconds);
  void rename_last_phase(const std::string &name);

  const std::vector<Summary::Phase> &phases() const { return all_phases; }
  const std::vector<PhaseRecord> &records() const { return all_records; }

  /// Says what so many more steps will take.
  void print_forecast(double n_steps) const;
  /// How many more steps the time limit allows. Collective.
  double affordable_steps() const;
  /// What to tell the user if so many more steps are not worth starting, or an empty string.
  std::string lack_of_hope(double n_steps) const;

private:
  const Team &team;
  const Run &run;
  std::vector<Summary::Phase> all_phases;
  std::vector<PhaseRecord> all_records;
  Summary::Phase last_round;
  /// In steps a second, as last measured.
  double pace = 1;
  Stopwatch since_sampling;
};
} // namespace PDDSparse::internal
