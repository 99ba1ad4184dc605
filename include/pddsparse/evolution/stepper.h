// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// One step in time on one mesh.

#include <pddsparse/evolution/newton.h>
#include <pddsparse/evolution/timeline.h>
#include <pddsparse/evolution/verdict.h>

namespace PDDSparse::internal
{
/// A solution in time. Its Jacobian is null before the first step.
struct Track
{
  Solved now;
  /// The start of the last step, for a guess. It is null before the second step from a switch.
  SnapshotPointer earlier = nullptr;
  double age_of_earlier = 0;
  /// This rank's part of how fast the stored heat grows. It is known only at an output time.
  double storing = 0;
};

/// A step's own estimate: its largest size, and its mean size over the domain.
struct StepError
{
  double largest = 0;
  double mean = 0;
};

/// Keeps the Jacobians and the loads that further steps can use. Every call is collective.
class Stepper
{
public:
  struct Setting
  {
    std::shared_ptr<const Mesh> lower;
    std::shared_ptr<const Mesh> higher;
    std::shared_ptr<const Partition> partition;
    const HeatContent *content;
    const StartRule *start_rule;
    /// What the iterations may leave in a stage.
    double error;
  };

  explicit Stepper(Workshop &shop) : shop(shop) {}

  /// Before the steps of each try.
  void begin(const Step &step, Setting setting);

  /// On the lower mesh for the answer, and on the higher one for the reference. If `estimate` is
  /// not null it gets the step's own error, to within `estimate_error`. Throws NoConvergence.
  Track advance(const Track &track, const Step &step, Effort effort, StepError *estimate = nullptr,
                double estimate_error = 0);

  /// One that serves that step.
  std::shared_ptr<const Jacobian> jacobian_for(const Step &step, Effort effort, const Blend &at);

private:
  using Loads = std::vector<SquareLoad>;

  KeptJacobian take_jacobian(const Step &step, Effort effort);
  std::shared_ptr<const Problem> problem_at(double time);
  /// For each stage.
  std::vector<Loads> data_of(const Jacobian &jacobian, const Step &step);
  /// Whether terms that change in time are too rough for a rule that was fitted to another time.
  bool has_rough_terms(const Linearisation &place) const;
  static double storing_of(const Jacobian &jacobian, const Inertia &inertia, double time,
                           const Snapshot &last_stage);
  StepError error_of(const Jacobian &jacobian, Inertia &inertia, const Loads &shape, double error);

  Workshop &shop;
  Setting setting{};
  const Period *period = nullptr;
  double whole_length = 0;
  /// The last that was used comes last.
  std::vector<std::shared_ptr<const Jacobian>> jacobians;
  std::map<double, std::shared_ptr<const Problem>> problems;
  /// By the mesh, while the data are constant.
  std::map<std::shared_ptr<const Mesh>, Loads> constant_data;
};
} // namespace PDDSparse::internal
