// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// What the kernels see. Lengths are in sides of a square, from the patch's lower left corner.
/// The structs that go to a GPU hold plain arrays, because std::array is host-only code.

#include <array>
#include <atomic>
#include <cstdint>
#include <vector>

#ifdef __CUDACC__
#define PDDSPARSE_PORTABLE __host__ __device__ inline
#else
#define PDDSPARSE_PORTABLE inline
#endif

// An index that varies at run time would push a whole struct out of a GPU's registers.
#ifdef __CUDA_ARCH__
#define PDDSPARSE_UNROLL _Pragma("unroll")
#else
#define PDDSPARSE_UNROLL
#endif

namespace PDDSparse::internal::trajectory
{
/// Coefficients of a polynomial on one interval of a patch's edge, and so moments tallied on it.
constexpr int n_moments = 8;

/// The boundary shift of Gobet and Menozzi, in deviations of one step: -zeta(1/2)/sqrt(2 pi).
constexpr float gobet_menozzi_shift = 0.5826F;
/// Keeps a quotient or a logarithm finite where a length is zero. The second is about the least
/// float.
constexpr float tiny = 1e-30F;
constexpr float least_float = 1e-37F;

/// The terms of dX = d dt + sigma dW, dY = cY dt, dZ = -fY dt, and the gradient of u0.
enum Term
{
  sigma_xx,
  sigma_yx,
  sigma_yy,
  drift_x,
  drift_y,
  reaction,
  source,
  gradient_x,
  gradient_y,
  n_terms
};

/// A constant, or four floats at `offset` in each cell of the table: a + bs + ct + dst, where s
/// and t run from 0 to 1 across the cell.
struct Coefficient
{
  int offset = -1;
  float constant = 0;
};

/// A straight part of a patch's edge, cut into equal intervals. It may reach past the corners.
struct Piece
{
  int first_interval = 0;
  int n_intervals = 0;
  float begin = 0;
  float intervals_per_side = 1;
};

/// A node of a quadtree over a patch that a wall cuts. It is groups of four floats, and its
/// functions are a + b dx + c dy + d dx dy about its centre.
enum WallNode
{
  /// The centre's x and y, the first child, and 1; a leaf has its own number, and 0.
  wall_links = 0,
  /// To the wall, positive inside.
  wall_distance = 4,
  /// g at the closest point of the wall.
  wall_value = 8,
  end_of_fixed_node = 12,
  /// The rest is there if the domain has flux walls. First the distance to the other walls.
  wall_to_fixed = 12,
  /// alpha and q over n.Kn, and the way back along the conormal for each unit of distance.
  wall_transfer = 16,
  wall_flux = 20,
  wall_conormal_x = 24,
  wall_conormal_y = 28,
  /// No function: 1 if the closest wall is a flux wall, and the share of the time step that it
  /// allows.
  wall_kind = 32,
  end_of_flux_node = 36
};

/// A stretch of a patch's edge that is inside the domain: its axis, its line, and its two ends.
constexpr int floats_per_opening = 4;

/// A node of a binary tree over a line inside a patch: its centre, its first child or 0, and the
/// value and slope there of the line source's integral along the line.
constexpr int floats_per_line_node = 4;

struct PatchLayout
{
  int n_squares[2] = {1, 1};
  int cells_per_side = 1;
  int floats_per_cell = 0;
  int n_intervals = 0;
  Coefficient terms[n_terms];
  /// Where the pieces of the left, right, bottom and top side start, and where they end.
  int first_piece[5] = {};
  /// Where the wall's nodes start in the table, if there is a wall. It has the last interval.
  int wall_offset = -1;
  /// Where the nodes of the line along each axis start in the table, if paths collect a line
  /// source there. The first nodes are equal bins.
  int line_offsets[2] = {-1, -1};
  int bins_per_side = 0;
  /// Near a wall or an edge, a step is at most this times the square of the distance.
  float step_per_squared_distance = 0;
  int floats_per_wall_node = end_of_fixed_node;
  /// Where the openings start in the table, if a wall reflects.
  int openings_offset = -1;
  int n_openings = 0;
};

struct PatchTables
{
  PatchLayout layout;
  /// Row by row, x running fastest.
  std::vector<float> cells;
  std::vector<Piece> pieces;
  /// u0 or g on each interval, as `n_moments` coefficients of powers of t in [-1, 1].
  std::vector<double> edge_values;
};

enum class Integrator
{
  euler,
  gobet_menozzi,
  /// Only with line sources and constant sigma. A path ends within one step's deviation of an edge.
  spheres
};

/// A second walk on the same Brownian path. The mean difference of the scores measures bias.
enum class Partner
{
  none,
  /// The paper's (36).
  other_integrator,
  double_step
};

struct Method
{
  Integrator integrator = Integrator::gobet_menozzi;
  Partner partner = Partner::none;
  std::uint32_t seed = 1;
  std::uint32_t pass = 0;
  std::uint32_t step_limit = 100000000;
};

/// Consecutive paths from one knot. Their scores depend on nothing but the job and its batch.
struct Job
{
  std::uint64_t knot = 0;
  std::uint64_t first_path = 0;
  std::uint32_t n_paths = 0;
  float x = 0;
  float y = 0;
  float time_step = 0;
  /// u0 at the knot.
  double value = 0;
  /// The step right at a wall.
  float least_time_step = 0;
};

/// Jobs on one patch.
struct Batch
{
  const PatchTables *tables = nullptr;
  Method method;
  std::vector<Job> jobs;
  /// Once it is set, a back end may give up its paths as lost.
  const std::atomic<bool> *halt_flag = nullptr;
};

/// How one walk steps and stops.
struct Rule
{
  float shift = 0;
  /// Each step takes two increments of the Brownian path.
  bool double_step = false;
  std::uint32_t step_limit = 0;
  bool on_spheres = false;
  /// The batch's, on the host.
  const std::atomic<bool> *halt_flag = nullptr;
};

enum PathFlag : std::uint32_t
{
  left_in_x = 1,
  left_in_y = 2,
  hit_wall = 4,
  lost = 8
};

struct Path
{
  float x;
  float y;
  /// 1 - Y, which keeps its digits when the reaction is weak.
  float loss;
  /// Z.
  float integral;
  /// The control variate xi.
  float control;
  float time_step;
  std::uint32_t random[4];
  std::uint32_t n_steps;
  /// Of `PathFlag`; zero until the path ends.
  std::uint32_t flags;
  float least_time_step = 0;
};

/// What one path gave. Its value is S = Z + xi + Y u0(exit) - u0(knot).
struct Score
{
  double value;
  /// The partner's S less this one.
  double difference;
  float weight;
  float control;
  /// Of the exit, from -1 to 1 along its interval.
  float t;
  int interval;
  std::uint32_t n_steps;
  std::uint32_t is_lost;
};

/// Sums over the paths that ended on one interval.
struct IntervalTally
{
  /// Y t^k
  double weight[n_moments];
  /// Y^2 t^k
  double weight_squared[3];
  /// Y S t^k
  double weighted_value[2];
};

/// Sums over all paths of a job.
struct Totals
{
  std::uint64_t n_paths;
  std::uint64_t n_steps;
  std::uint64_t n_lost;
  double value;
  double value_squared;
  double control;
  double control_squared;
  double value_control;
  double difference;
  double difference_squared;

  static std::array<double Totals::*, 7> sums()
  {
    return {&Totals::value,
            &Totals::value_squared,
            &Totals::control,
            &Totals::control_squared,
            &Totals::value_control,
            &Totals::difference,
            &Totals::difference_squared};
  }
};

struct Tally
{
  Totals totals{};
  std::vector<IntervalTally> intervals;
};
} // namespace PDDSparse::internal::trajectory
