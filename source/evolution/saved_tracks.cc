// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/discretisation/saved_trace.h>
#include <pddsparse/evolution/saved_tracks.h>

namespace PDDSparse::internal
{
namespace
{
/// Of the size of v: what the values at the same points may differ by on another machine.
constexpr double rounding_of_restored = 1e-7;
constexpr std::size_t n_witnesses = 16;

/// A few values. They show whether coefficients still mean the same function.
Vector witnesses_of(const Subdomain &square, const Vector &coefficients)
{
  const PointSet all = square.check_points();
  PointSet some;
  for (std::size_t k = 0; k < n_witnesses && all.size() > 0; ++k)
    some.add(all[(2 * k + 1) * all.size() / (2 * n_witnesses)]);
  return square.values(coefficients, some);
}

/// One track's part of the owned squares.
struct Restored
{
  explicit Restored(std::shared_ptr<const Jacobian> given)
    : jacobian(std::move(given)), traces(squares().size()), coefficients(squares().size()),
      unknowns(squares().size())
  {
  }

  const Subdomains &squares() const { return jacobian->cells().subdomains(); }

  /// Returns whether it fits.
  bool take(const std::size_t square, const SquareLoad &shape, WordReader &reader)
  {
    traces[square] = reader.take<Vector>();
    unknowns[square] = reader.take<Vector>();
    const auto n_coefficients = reader.take<std::uint64_t>();
    Vector gaps = reader.take<Vector>();
    if (traces[square].size() != squares().trace(square).size() ||
        unknowns[square].size() != shape.weak.size() || n_coefficients > shape.weak.size())
      return false;
    coefficients[square] = unknowns[square];
    coefficients[square].resize(n_coefficients);
    add(-1, witnesses_of(squares()[square], coefficients[square]), gaps);
    return largest_magnitude(gaps) <= rounding_of_restored * largest_magnitude(unknowns[square]);
  }

  std::shared_ptr<const Jacobian> jacobian;
  std::vector<Vector> traces;
  std::vector<Vector> coefficients;
  std::vector<Vector> unknowns;
};
} // namespace

bool save_tracks(Checkpoint &checkpoint, const Course &course, const Mesh &mesh, Tracks tracks)
{
  if (!tracks.whole.now.snapshot->is_solved())
    return checkpoint.save_mesh(keys_of(mesh), std::nullopt, course.packed());
  const Solution &first = tracks.whole.now.snapshot->solution();
  const auto of_square = [&](const std::size_t square)
  {
    Record record{GridId::of_crossing(first.mesh().grid(), first.partition().squares()[square]),
                  {}};
    for (const Track *track : tracks.all())
    {
      const Snapshot &snapshot = *track->now.snapshot;
      const Vector &coefficients = snapshot.solution().coefficients(square);
      pack(record.contents, snapshot.solution().trace(square), snapshot.unknowns()[square],
           std::uint64_t{coefficients.size()},
           witnesses_of(snapshot.solution().subdomains()[square], coefficients));
    }
    return record;
  };
  return checkpoint.save_mesh(keys_of(first.mesh()),
                              Records{first.partition().n_owned(), of_square}, course.packed());
}

std::optional<Tracks> restore_tracks(const Workshop &shop, Checkpoint &checkpoint,
                                     const std::shared_ptr<const Jacobian> &lower,
                                     const std::shared_ptr<const Jacobian> &higher)
{
  const Partition &partition = *lower->place().partition;
  std::array<Restored, 3> parts = {Restored(lower), Restored(lower), Restored(higher)};
  const std::array loads = {lower->loads_of(shop.posed.problem),
                            higher->loads_of(shop.posed.problem)};
  std::size_t n_fitting = 0;
  const auto take = [&](const Record &record)
  {
    const std::size_t square = partition.index_of(GridId::crossing(partition.grid(), record.id));
    WordReader reader(record.contents);
    for (std::size_t k = 0; k < parts.size(); ++k)
      n_fitting += parts[k].take(square, loads.at(k / 2)[square], reader) ? 1 : 0;
  };
  if (!checkpoint.restore_trace(partition.owners(), take))
    return std::nullopt;
  if (shop.team().any(n_fitting != parts.size() * partition.n_owned()))
    throw InputError("--resume: the checkpoint's solution does not fit the cells that this build "
                     "makes of its mesh; resume with the build that wrote it, or start afresh");

  Tracks tracks;
  for (std::size_t k = 0; k < parts.size(); ++k)
  {
    Restored &own = parts[k];
    Solution solution(own.squares().with_loads(shop.shared_problem(), loads.at(k / 2)),
                      std::move(own.traces), std::move(own.coefficients));
    Trace trace{own.jacobian->level().discretisation->trace_of(solution), {}};
    tracks.all()[k]->now = {
        std::make_shared<const Snapshot>(LevelSolve(std::move(trace), std::move(solution)),
                                         loads.at(k / 2), std::move(own.unknowns)),
        own.jacobian};
  }
  return tracks;
}
} // namespace PDDSparse::internal
