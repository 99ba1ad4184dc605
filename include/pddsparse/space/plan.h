// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The sequence of ever finer meshes that a run in space goes through.

#include <pddsparse/checkpoint/checkpoint.h>
#include <pddsparse/space/memory.h>
#include <pddsparse/space/roughness.h>

namespace PDDSparse::internal::space
{
/// The spaces of an answer and of its reference.
struct Spaces
{
  std::shared_ptr<const Space> answer;
  std::shared_ptr<const Space> reference;
};

/// Chooses the cubes, the degree and the cells that the user left open, for an error of `target`.
/// Every call is collective.
class Plan
{
public:
  /// Unless the user says otherwise.
  static constexpr int least_degree = 3;

  /// It starts from a checkpoint's mesh, if there is one. Throws InputError if that does not fit.
  Plan(const Task &task, double target, const Checkpoint *checkpoint);

  /// The least that the settings allow, before any data are looked at.
  static MeshKeys plainest_keys(const Settings &settings, const Survey &survey, double target);

  const MeshKeys &keys() const { return present; }
  /// As a checkpoint holds them.
  std::map<std::string, std::string> saved_keys() const;
  Spaces spaces() const;

  /// For a solution with that error. Returns what the user should change, if there is no finer
  /// mesh.
  std::string refine(const Roughness &roughness, double error);

  /// What the cells may miss of the data, and where.
  double unseen = 0;
  std::string place_of_unseen;

private:
  bool may_cut() const;
  void close_in_on_curves();
  void follow_data();
  bool raise_degree(double reduction);
  bool spread_cubes(const Roughness &roughness, double least, double reduction);
  bool cut_strips(const Roughness &roughness, double least, double least_away_from_edges);
  bool refine_strips(const Roughness &roughness, double least, double reduction);
  std::string remedy_for_keys() const;

  const Task &task;
  const Settings::Decomposition &given;
  double target;
  MemoryBudget memory;
  MeshKeys present;
  /// Whether some lines follow a solution, and would be lost with other cubes.
  bool has_refined_lines = false;
  double least_error = HUGE_VAL;
  int n_rounds_without_progress = 0;
};
} // namespace PDDSparse::internal::space
