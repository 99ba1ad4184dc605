// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/one_pass/patches.h>

namespace PDDSparse::internal::one_pass
{
namespace
{
/// A knot on a flux wall starts its paths this share of its length inside, so that they are on the
/// right side of it.
constexpr double start_inset = 0.01;

/// Adds the knots round one patch to a call.
class OpeningWriter
{
public:
  explicit OpeningWriter(trajectory::SphereCall &call)
    : call(call), first_column(call.columns.size())
  {
  }

  void begin(const int axis)
  {
    call.openings.push_back({{axis},
                             {},
                             static_cast<std::uint32_t>(call.places.size()),
                             static_cast<std::uint32_t>(call.slots.size())});
  }

  /// In ascending order.
  void add(const double place, const int knot)
  {
    if (is_new(place))
      add_slot(place, new_slot(knot));
  }

  /// Two openings may share it. A knot of -1 stands for a wall with given values.
  void add_crossing(const double place, const int knot)
  {
    if (!is_new(place))
      return;
    const auto known =
        std::find_if(slots_of_crossings.begin(), slots_of_crossings.end(),
                     [&](const int slot) { return call.columns[first_column + slot] == knot; });
    if (knot < 0 || known != slots_of_crossings.end())
      add_slot(place, knot < 0 ? -1 : *known);
    else
      add_slot(place, slots_of_crossings.emplace_back(new_slot(knot)));
  }

private:
  bool is_new(const double place) const
  {
    return call.openings.back().n_places[0] == 0 || place > call.places.back();
  }

  int new_slot(const int knot)
  {
    call.columns.push_back(knot);
    return static_cast<int>(call.columns.size() - first_column) - 1;
  }

  void add_slot(const double place, const int slot)
  {
    call.places.push_back(place);
    call.slots.push_back(slot);
    ++call.openings.back().n_places[0];
  }

  trajectory::SphereCall &call;
  std::size_t first_column;
  std::vector<int> slots_of_crossings;
};

void add_side(const Knots &knots, const Patch &patch, const int side, const Point &origin,
              OpeningWriter &writer, trajectory::SphereCall &call)
{
  const int axis = axis_of_side(side);
  const int line = patch.line(side);
  const int first_strip = patch.lower[axis];
  const int end_strip = first_strip + patch.n_squares[axis];
  const bool is_continuous = knots.discretisation().mesh().is_continuous();

  std::vector<Interval> spans;
  for (int strip = first_strip; strip < end_strip; ++strip)
    for (const Stretch &stretch : knots.stretches(oriented(axis, strip, line), axis))
    {
      if (spans.empty() || spans.back().to != stretch.span.from)
      {
        spans.push_back(stretch.span);
        writer.begin(axis);
      }
      spans.back().to = stretch.span.to;
      if (is_continuous && !knots.has_knot_at(stretch.knots, axis, strip))
        writer.add_crossing(strip - origin[axis], knots.at_crossing(oriented(axis, strip, line)));
      for (int knot = stretch.knots.first; knot < stretch.knots.end; ++knot)
        writer.add(knots[knot].at[axis] - origin[axis], knot);
      if (is_continuous)
        writer.add_crossing(strip + 1 - origin[axis],
                            knots.at_crossing(oriented(axis, strip + 1, line)));
      PDDSPARSE_ASSERT(call.openings.back().n_places[0] > 0);
    }

  for (const Interval &span : spans)
  {
    const auto end_at = [&](const double along)
    { return moved(oriented<double>(axis, along, line), -1, origin); };
    // Paths end on either face of an absorbing facet, so its sense does not matter.
    trajectory::Facet &facet =
        call.facets.emplace_back(facet_between(end_at(span.from), end_at(span.to)));
    if (span.from == first_strip && span.to == end_strip)
      facet.half_widths[0] = HUGE_VAL;
  }
}
} // namespace

Patches::Patches(const Knots &knots)
  : knots(&knots), coefficients(knots.discretisation()),
    walls(knots.discretisation().partition().squares().size())
{
  const Partition &partition = knots.discretisation().partition();
  partition.team().for_each(walls.size(),
                            [&](const std::size_t i) {
                              walls[i] = walls_in(knots.discretisation().equation(), knots.grid(),
                                                  partition.squares()[i]);
                            });
}

void Patches::add_openings(const Patch &patch, const Point &origin, trajectory::SpherePatch &layout,
                           trajectory::SphereCall &call) const
{
  layout.first_facet = static_cast<std::uint32_t>(call.facets.size());
  layout.first_opening = static_cast<std::uint32_t>(call.openings.size());
  layout.first_column = static_cast<std::uint32_t>(call.columns.size());
  OpeningWriter writer(call);
  for (int side = 0; side < n_sides; ++side)
    add_side(*knots, patch, side, origin, writer, call);
  layout.n_absorbing = layout.n_openings =
      static_cast<int>(call.openings.size() - layout.first_opening);
  layout.n_columns = static_cast<int>(call.columns.size() - layout.first_column);
}

std::vector<int> Patches::inner_knots(const Patch &patch) const
{
  std::vector<int> inner;
  for (int axis = 0; axis < 2; ++axis)
    for (int k = 0; k < patch.n_squares[axis] && patch.n_squares[1 - axis] == 2; ++k)
      for (KnotRange range = knots->on_edge(
               oriented(axis, patch.lower[axis] + k, patch.lower[1 - axis] + 1), axis);
           range.size() > 0;)
        inner.push_back(range.first++);
  if (patch.n_squares[0] == patch.n_squares[1])
    inner.push_back(patch.first_knot);
  return inner;
}

void Patches::add(const std::size_t square, const PatchChoice &selected, PatchCall &to) const
{
  PDDSPARSE_ASSERT(square < knots->discretisation().n_squares());
  const Partition &partition = knots->discretisation().partition();
  const Square &own = partition.squares()[square];
  const Point origin = {own[0] - 1., own[1] - 1.};
  trajectory::SphereCall &call = to.call;
  std::optional<trajectory::SpherePatch> with_table;
  for (const Patch &patch : knots->patches_of(square))
  {
    const KnotRange own_knots = {patch.first_knot, patch.first_knot + patch.n_knots};
    if (!selected(own_knots))
      continue;
    with_table = with_table ? *with_table : coefficients.add_table(own, call);
    trajectory::SpherePatch layout = *with_table;
    to.patches.push_back(own_knots);

    add_openings(patch, origin, layout, call);
    std::vector<Wall> inside;
    for (const Square &covered : patch.squares())
      if (partition.has(covered))
        inside.insert(inside.end(), walls[partition.index_of(covered)].begin(),
                      walls[partition.index_of(covered)].end());
    add_walls(inside, origin, layout, call);

    const std::vector<int> sources = inner_knots(patch);
    layout.first_source = static_cast<std::uint32_t>(call.sources.size());
    layout.n_sources = static_cast<int>(sources.size());
    for (int axis = 0; axis < 2; ++axis)
      layout.has_sources_across[axis] = patch.n_squares[axis] == 2;
    for (const int source : sources)
    {
      const Knot &knot = (*knots)[source];
      call.sources.push_back({{knot.at[0] - origin[0], knot.at[1] - origin[1]},
                              static_cast<float>(knot.core),
                              static_cast<float>(knot.least_core),
                              knot.conductivity,
                              source});
    }

    call.patches.push_back(layout);
    for (int start = patch.first_knot; start < patch.first_knot + patch.n_knots; ++start)
    {
      const Knot &knot = (*knots)[start];
      Point at = moved(knot.at, -1, origin);
      for (int axis = 0; axis < 2; ++axis)
        if (knot.at[axis] == 0 || knot.at[axis] == partition.grid().n_squares[axis])
          at[axis] += (knot.at[axis] == 0 ? 1 : -1) * start_inset * knot.length;
      call.jobs.push_back({knot.id,
                           static_cast<std::uint32_t>(call.patches.size() - 1),
                           {at[0], at[1]},
                           static_cast<float>(2 * std::max(knot.core, knot.least_core))});
    }
  }
}
} // namespace PDDSparse::internal::one_pass
