// SPDX-License-Identifier: LGPL-2.1-or-later

/// @file
/// One step of the one-pass scheme, for every back end. It is included as step-inl.h is, after
/// random-inl.h, and also needs the lane operations
///   Mask, is_less, both, choose, is_none, to_whole
/// The steps are crude on purpose: their bias costs iterations, and no accuracy.

/// A path ends this close to a facet, as a share of the first sphere's radius.
constexpr float shell_share = 0.1F;
constexpr float shell_share_in_space = 0.25F;
/// A path that has gone far is treated as if it had started with this share of the way to spare.
constexpr float coarsening = 0.3F;
/// Drift allows spheres of this many times k / |d|, at the least.
constexpr float drift_lengths = 2;
/// A path that has lost this share of its weight ends.
constexpr float most_loss = 0.98F;
constexpr int most_folds = 3;
constexpr float far_away = 1e15F;
/// Over the distance from the knot: some twenty roundings of a float, and the thinnest shell that
/// stays clear of them.
constexpr float slack_per_way = 2e-6F;
constexpr float least_shell_per_way = 1e-5F;
/// Keeps the length that drift allows finite, even when squared.
constexpr float least_drift = 1e-20F;
/// A patch is two sides wide. This is the square of that, with room for rounding.
constexpr float squared_patch_width = 4.1F;
/// For a sphere round the knot, a core of this many radii gives the Green's function's mean over
/// what the knot stands for.
constexpr float core_per_radius = 1.25F;
/// Keeps rounding from putting a source that is on a wall behind it.
constexpr float image_margin = 1.0001F;
/// The approximant of tanh stays below 1 up to here.
constexpr float most_lean = 2.5F;
/// Times `visit_scale`, it is still a whole number that a float holds exactly.
constexpr float most_green = 250;
/// Two interfaces are one curve if their normals have this cosine, and the plane of the further one
/// passes a point at no more than this share of its distance.
constexpr float least_cosine_of_curve = 0.9F;
constexpr float most_height_on_curve = 0.3F;
/// Of the radius below which drift shrinks no sphere: a knot that close to an interface is on it.
constexpr float knot_width = 0.3F;

template <int dim>
struct SphereWalker
{
  /// From the knot.
  Real x[dim];
  Real loss;
  /// `given_up` until the path ends.
  Real facet;
  Real n_steps;
  /// 1 or 0.
  Real is_walking;
  Real first_radius;
  /// 1 for the first of a pair, and -1 for the second.
  Real sense;
  /// Its first direction is drawn from this share of all, and from there on.
  Real share_of_turns;
  Real first_turn;
  Bits random0, random1, random2, random3;
};

/// What a step adds to W, in the round coordinates.
template <int dim>
struct Sphere
{
  Real centre[dim];
  /// The centre's mirror image in the nearest flux wall, or far away.
  Real image[dim];
  Real radius;
  /// Zero if it holds no source.
  Real weight;
  /// That of the interface on which it is centred, or zero.
  Real resistance;
};

/// The factor L of A = L L'.
template <int dim>
struct Shape
{
  Real lower[8];

  PDDSPARSE_STEP void times(const Real (&vector)[dim], Real (&result)[dim]) const
  {
    for (int i = 0; i < dim; ++i)
    {
      result[i] = lower[in_triangle(i, 0)] * vector[0];
      for (int j = 1; j <= i; ++j)
        result[i] = fused(lower[in_triangle(i, j)], vector[j], result[i]);
    }
  }

  /// Returns n . A n, and leaves L'n in `half_way`.
  PDDSPARSE_STEP Real spread(const float (&normal)[dim], Real (&half_way)[dim]) const
  {
    Real sum = splat(0.F);
    for (int j = 0; j < dim; ++j)
    {
      half_way[j] = lower[in_triangle(j, j)] * splat(normal[j]);
      for (int i = j + 1; i < dim; ++i)
        half_way[j] = fused(lower[in_triangle(i, j)], splat(normal[i]), half_way[j]);
      sum = fused(half_way[j], half_way[j], sum);
    }
    return sum;
  }

  PDDSPARSE_STEP Real spread(const float (&normal)[dim]) const
  {
    Real unused[dim];
    return spread(normal, unused);
  }
};

template <int dim>
PDDSPARSE_STEP Real along(const float (&direction)[dim], const Real (&x)[dim], Real sum)
{
  for (int axis = 0; axis < dim; ++axis)
    sum = fused(splat(direction[axis]), x[axis], sum);
  return sum;
}

template <int dim>
PDDSPARSE_STEP Real squared_length(const Real (&x)[dim])
{
  Real sum = x[0] * x[0];
  for (int axis = 1; axis < dim; ++axis)
    sum = fused(x[axis], x[axis], sum);
  return sum;
}

template <int dim>
PDDSPARSE_STEP void make_round(const SphereFrame<dim> &frame, const Real (&x)[dim],
                               Real (&result)[dim])
{
  for (int i = 0; i < dim; ++i)
  {
    result[i] = splat(frame.to_round[in_triangle(i, 0)]) * x[0];
    for (int j = 1; j <= i; ++j)
      result[i] = fused(splat(frame.to_round[in_triangle(i, j)]), x[j], result[i]);
  }
}

template <int dim>
PDDSPARSE_STEP void find_cell(const SphereFrame<dim> &frame, const Real (&x)[dim], Cell &cell)
{
  const auto per_side = static_cast<float>(frame.patch.cells_per_side);
  Real index = splat(0.F);
  for (int axis = dim - 1; axis >= 0 && per_side > 0; --axis)
  {
    const Real place = round_down((x[axis] + splat(frame.start[axis])) * splat(per_side));
    // Written so that a place that is not a number gets a cell too.
    index = fused(
        index, splat(2 * per_side),
        choose(is_less(splat(0.F), place), smaller(place, splat(2 * per_side - 1)), splat(0.F)));
  }
  cell_at(frame.table, index, floats_per_sphere_cell(dim), cell);
}

template <int dim>
PDDSPARSE_STEP void read_cell(const SphereFrame<dim> &frame, const Cell &cell, const int offset,
                              Real *four)
{
  if (frame.patch.cells_per_side > 0)
    load_cell(cell, offset, four[0], four[1], four[2], four[3]);
  else
    for (int k = 0; k < 4; ++k)
      four[k] = splat(frame.table[offset + k]);
}

/// How far a point is past a bounded facet's edges, or how far within them if that is negative.
template <int dim>
PDDSPARSE_STEP Real past_edge(const NearFacet<dim> &facet, const int k, const Real (&x)[dim])
{
  const Real place = along(facet.tangents[k], x, splat(0.F));
  return larger(splat(facet.lower[k]) - place, place - splat(facet.upper[k]));
}

/// In the metric, and squared. Beside a facet's edge it is a lower bound.
template <int dim>
PDDSPARSE_STEP Real squared_gap(const NearFacet<dim> &facet, const Shape<dim> &shape,
                                const Real (&x)[dim])
{
  const Real height = along(facet.normal, x, splat(facet.offset));
  Real result = height * height / shape.spread(facet.normal);
  for (int k = 0; k < dim - 1 && facet.is_bounded; ++k)
  {
    const Real past = larger(past_edge(facet, k, x), splat(0.F));
    result = larger(result, past * past / shape.spread(facet.tangents[k]));
  }
  return result;
}

/// A point's mirror image in a facet's plane, along the conormal A n. Returns n . A n.
template <int dim>
PDDSPARSE_STEP Real mirror(const NearFacet<dim> &facet, const Shape<dim> &shape,
                           const Real (&x)[dim], const Real height, Real (&image)[dim])
{
  Real half_way[dim];
  Real conormal[dim];
  const Real spread = shape.spread(facet.normal, half_way);
  shape.times(half_way, conormal);
  const Real factor = splat(-2.F) * height / spread;
  for (int axis = 0; axis < dim; ++axis)
    image[axis] = fused(factor, conormal[axis], x[axis]);
  return spread;
}

/// Returns the squared radius that the flux walls allow, and sets the image if one of them
/// is near enough to mirror.
template <int dim>
PDDSPARSE_STEP Real meet_flux_walls(const SpherePatch &patch, const NearFacet<dim> *facets,
                                    const Shape<dim> &shape, const Real (&x)[dim],
                                    Real (&image)[dim])
{
  Real allowed = splat(far_away);
  Real nearest = splat(far_away);
  for (int i = patch.n_absorbing; i < patch.n_absorbing + patch.n_reflecting; ++i)
  {
    const NearFacet<dim> &facet = facets[i];
    const Real gap = squared_gap(facet, shape, x);
    allowed = smaller(allowed, larger(gap, splat(facet.room * facet.room)));

    const Real height = along(facet.normal, x, splat(facet.offset));
    Mask is_mirror = both(is_less(gap, nearest), is_less(splat(0.F), height));
    for (int k = 0; k < dim - 1; ++k)
      is_mirror = both(is_mirror, is_less(past_edge(facet, k, x), splat(0.5F) * height));
    if (is_none(is_mirror))
      continue;
    Real own[dim];
    mirror(facet, shape, x, height, own);
    nearest = choose(is_mirror, gap, nearest);
    for (int axis = 0; axis < dim; ++axis)
      image[axis] = choose(is_mirror, own[axis], image[axis]);
  }
  return allowed;
}

/// The interface that is nearest to a point.
template <int dim>
struct NearestInterface
{
  Real gap;
  Real normal[dim];
  Real odds;
  Real resistance;
};

template <int dim>
PDDSPARSE_STEP void find_interface(const SpherePatch &patch, const NearFacet<dim> *facets,
                                   const Shape<dim> &shape, const Real (&x)[dim],
                                   NearestInterface<dim> &nearest)
{
  nearest.gap = splat(far_away);
  for (int i = patch.n_absorbing + patch.n_reflecting; i < patch.n_facets(); ++i)
  {
    const NearFacet<dim> &facet = facets[i];
    const Real gap = squared_gap(facet, shape, x);
    const Mask is_nearer = is_less(gap, nearest.gap);
    if (is_none(is_nearer))
      continue;
    nearest.gap = smaller(gap, nearest.gap);
    for (int axis = 0; axis < dim; ++axis)
      nearest.normal[axis] = choose(is_nearer, splat(facet.normal[axis]), nearest.normal[axis]);
    nearest.odds = choose(is_nearer, splat(facet.odds), nearest.odds);
    nearest.resistance = choose(is_nearer, splat(facet.resistance), nearest.resistance);
  }
  nearest.gap = root(nearest.gap);
}

/// The radius of a sphere that is centred on the nearest interface, and meets no other.
template <int dim>
PDDSPARSE_STEP Real room_on_interface(const SpherePatch &patch, const NearFacet<dim> *facets,
                                      const Shape<dim> &shape, const Real (&x)[dim],
                                      const NearestInterface<dim> &nearest)
{
  Real room = splat(far_away);
  for (int i = patch.n_absorbing + patch.n_reflecting; i < patch.n_facets(); ++i)
  {
    const NearFacet<dim> &facet = facets[i];
    const Real gap = squared_gap(facet, shape, x);
    const Real height = along(facet.normal, x, splat(facet.offset));
    const Real cosine = along(facet.normal, nearest.normal, splat(0.F));
    const Real allowed = fused(splat(most_height_on_curve * most_height_on_curve), gap,
                               fused(nearest.gap, nearest.gap, splat(least_float)));
    const Mask goes_on =
        both(is_less(splat(least_cosine_of_curve * least_cosine_of_curve), cosine * cosine),
             is_less(height * height, allowed * shape.spread(facet.normal)));
    room = choose(goes_on, room, smaller(room, gap));
  }
  return root(room);
}

/// From an interface a path takes each side in proportion to its conductivity.
template <int dim>
PDDSPARSE_STEP void choose_side(const NearestInterface<dim> &nearest, const Mask is_on_it,
                                SphereWalker<dim> &w, Real (&jump)[dim])
{
  Real rise = splat(0.F);
  for (int axis = 0; axis < dim; ++axis)
    rise = fused(nearest.normal[axis], jump[axis], rise);
  const Mask is_reversed =
      both(is_on_it, is_less(rise * (nearest.odds - draw_uniform(w)), splat(0.F)));
  for (int axis = 0; axis < dim; ++axis)
    jump[axis] = choose(is_reversed, splat(0.F) - jump[axis], jump[axis]);
}

/// Divides the weight by 1 + rate.
PDDSPARSE_STEP Real loss_after(const Real loss, const Real rate)
{
  return fused(splat(1.F) - loss, rate / (splat(1.F) + rate), loss);
}

/// Folds a step back across each flux wall that it crosses. Twice its overshoot is, on average, the
/// time that the path spends on that wall, which a cooled wall charges for.
template <int dim>
PDDSPARSE_STEP void fold(const SpherePatch &patch, const NearFacet<dim> *facets,
                         const Shape<dim> &shape, SphereWalker<dim> &w, Real (&target)[dim])
{
  Real from[dim];
  for (int axis = 0; axis < dim; ++axis)
    from[axis] = w.x[axis];
  // Rounding must not let a path slip between two facets, or through one that it is on.
  const Real slack = splat(slack_per_way) * root(squared_length(w.x) + squared_length(target));
  for (int n_folds = 0;; ++n_folds)
  {
    Real first = splat(2.F);
    Real cooling = splat(0.F);
    Real folded[dim];
    for (int axis = 0; axis < dim; ++axis)
      folded[axis] = target[axis];
    for (int i = patch.n_absorbing; i < patch.n_absorbing + patch.n_reflecting; ++i)
    {
      const NearFacet<dim> &facet = facets[i];
      const Real before = along(facet.normal, from, splat(facet.offset));
      const Real after = along(facet.normal, target, splat(facet.offset));
      Mask crosses =
          both(is_less(after, smaller(before, splat(0.F))), is_less(splat(0.F), before + slack));
      if (is_none(crosses))
        continue;
      const Real share =
          larger(before, splat(0.F)) / (larger(before, splat(0.F)) - smaller(after, splat(-tiny)));
      Real hit[dim];
      for (int axis = 0; axis < dim; ++axis)
        hit[axis] = fused(share, target[axis] - from[axis], from[axis]);
      crosses = both(crosses, is_less(share, first));
      for (int k = 0; k < dim - 1; ++k)
        crosses = both(crosses, is_less(past_edge(facet, k, hit), slack));
      Real image[dim];
      const Real spread = mirror(facet, shape, target, after, image);
      first = choose(crosses, share, first);
      cooling = choose(crosses, splat(-2 * facet.transfer) * after / spread, cooling);
      for (int axis = 0; axis < dim; ++axis)
        folded[axis] = choose(crosses, image[axis], folded[axis]);
    }
    const Mask crosses = is_less(first, splat(2.F));
    if (is_none(crosses))
      return;
    w.loss = loss_after(w.loss, cooling * w.is_walking);
    for (int axis = 0; axis < dim; ++axis)
    {
      from[axis] = choose(crosses, fused(first, target[axis] - from[axis], from[axis]), from[axis]);
      // A step that rattles on in a corner is not taken.
      target[axis] = n_folds < most_folds ? folded[axis] : choose(crosses, w.x[axis], target[axis]);
    }
    if (n_folds == most_folds)
      return;
  }
}

template <int dim>
PDDSPARSE_STEP void draw_direction(SphereWalker<dim> &w, Real (&direction)[dim])
{
  const Bits bits = next_bits(w);
  const Real uniform =
      as_real((shift_right<8>(bits) & splat_bits(0x007fffffU)) | splat_bits(0x3f800000U)) -
      splat(1.F);
  const Real half_turns = fused(uniform, w.share_of_turns, w.first_turn) - splat(0.5F);
  w.share_of_turns = splat(1.F);
  w.first_turn = splat(0.F);
  const Real sense = as_real(as_bits(w.sense) ^ (bits & splat_bits(0x80000000U)));
  Real radius = sense;
  if constexpr (dim == 3)
  {
    const Real height = fused(draw_uniform(w), splat(2.F), splat(-1.F));
    direction[2] = sense * height;
    radius = sense * root(larger(splat(1.F) - height * height, splat(0.F)));
  }
  turn_by(half_turns, direction[0], direction[1]);
  direction[0] = radius * direction[0];
  direction[1] = radius * (direction[1] * half_turns);
}

/// Keeps a jump or reverses it, with odds in proportion to k half way along each. That is the drift
/// that a varying k causes, and it stays sound where k changes by much within the sphere.
template <int dim>
PDDSPARSE_STEP void lean_to_conductor(const SphereFrame<dim> &frame, SphereWalker<dim> &w,
                                      Real (&jump)[dim])
{
  Real logarithms[2];
  for (int side = 0; side < 2; ++side)
  {
    Real half_way[dim];
    for (int axis = 0; axis < dim; ++axis)
      half_way[axis] = fused(splat(side == 0 ? 0.5F : -0.5F), jump[axis], w.x[axis]);
    Cell cell;
    Real values[4];
    find_cell(frame, half_way, cell);
    read_cell(frame, cell, cell_log_conductivity, values);
    logarithms[side] = values[cell_log_conductivity];
  }
  // A Pade approximant of tanh.
  const Real t = larger(smaller(splat(0.5F) * (logarithms[0] - logarithms[1]), splat(most_lean)),
                        splat(-most_lean));
  const Real lean = t * fused(t, t, splat(27.F)) / fused(splat(9.F) * t, t, splat(27.F));
  const Mask keeps = is_less(fused(draw_uniform(w), splat(2.F), splat(-1.F)), lean);
  for (int axis = 0; axis < dim; ++axis)
    jump[axis] = choose(keeps, jump[axis], splat(0.F) - jump[axis]);
}

/// Whether a sphere reaches a plane of sources, as 1 or 0.
template <int dim>
PDDSPARSE_STEP Real holds_sources(const SphereFrame<dim> &frame, const Shape<dim> &shape,
                                  const Real (&centre)[dim], const Real squared_radius)
{
  Real result = splat(0.F);
  for (int axis = 0; axis < dim; ++axis)
    if (frame.patch.has_sources_across[axis])
    {
      Real spread = splat(0.F);
      for (int j = 0; j <= axis; ++j)
        spread =
            fused(shape.lower[in_triangle(axis, j)], shape.lower[in_triangle(axis, j)], spread);
      const Real height = centre[axis] - splat(frame.to_sources[axis]);
      result = choose(is_less(height * height, squared_radius * spread), splat(1.F), result);
    }
  return result;
}

/// Ends the paths that are close to an absorbing facet, and takes the others across one sphere.
/// Returns false, with no sphere, once all have ended.
template <int dim>
PDDSPARSE_STEP bool step_on_sphere(const SphereFrame<dim> &frame, const NearFacet<dim> *facets,
                                   const bool is_first, SphereWalker<dim> &w, Sphere<dim> &sphere)
{
  const SpherePatch &patch = frame.patch;
  Cell cell;
  Real local[4];
  Shape<dim> shape;
  find_cell(frame, w.x, cell);
  read_cell(frame, cell, 0, local);
  for (int k = 0; k < dim - 1; ++k)
    read_cell(frame, cell, cell_shape + 4 * k, shape.lower + 4 * k);

  Real gap = splat(far_away);
  Real nearest = splat(0.F);
  for (int i = 0; i < patch.n_absorbing; ++i)
  {
    const Real own = squared_gap(facets[i], shape, w.x);
    nearest = choose(is_less(own, gap), splat(static_cast<float>(i)), nearest);
    gap = smaller(own, gap);
  }
  gap = root(gap);
  Real image[dim];
  for (int axis = 0; axis < dim; ++axis)
    image[axis] = splat(far_away);
  Real radius = smaller(gap, splat(1.F));
  if (patch.n_reflecting > 0)
    radius = smaller(radius, root(meet_flux_walls(patch, facets, shape, w.x, image)));

  NearestInterface<dim> interface;
  for (int axis = 0; axis < dim; ++axis)
    interface.normal[axis] = splat(0.F);
  interface.odds = interface.resistance = splat(0.F);
  find_interface(patch, facets, shape, w.x, interface);

  if (is_first)
    w.first_radius =
        smaller(radius, larger(interface.gap, splat(knot_width * frame.job.least_radius)));
  make_round(frame, w.x, sphere.centre);
  const Real way = root(squared_length(sphere.centre));
  const Real grain = splat(coarsening) * way;
  const Real shell = larger(
      smaller(splat(dim == 2 ? shell_share : shell_share_in_space) * larger(w.first_radius, grain),
              splat(patch.widest_shell)),
      splat(least_shell_per_way) * way);
  const Mask walks = is_less(splat(0.F), w.is_walking);
  w.facet = choose(both(walks, is_less(gap, shell)), nearest, w.facet);
  w.is_walking = choose(is_less(gap, shell), splat(0.F), w.is_walking);
  if (is_all_zero(w.is_walking))
    return false;

  // A sphere stops at an interface, and the next is centred on it.
  const Mask is_on_interface = is_less(interface.gap, shell);
  if (patch.n_interfaces > 0)
  {
    const Real room = is_none(both(is_on_interface, is_less(splat(0.F), w.is_walking)))
                          ? interface.gap
                          : room_on_interface(patch, facets, shape, w.x, interface);
    radius = smaller(radius, choose(is_on_interface, room, interface.gap));
    sphere.resistance = choose(is_on_interface, interface.resistance, splat(0.F));
  }

  // The jump and the drift in its time stay within this radius together.
  radius = smaller(larger(radius, shell), local[cell_reach]);
  Real shift[4] = {splat(0.F), splat(0.F), splat(0.F), splat(0.F)};
  Real length = radius;
  if (patch.has_drift)
  {
    const Real speed = local[cell_speed];
    radius = smaller(radius, larger(splat(drift_lengths) / (speed + splat(least_drift)),
                                    larger(grain, splat(frame.job.least_radius))));
    length = splat(2.F) * radius /
             (splat(1.F) + root(fused(splat(2.F / dim) * speed, radius, splat(1.F))));
    radius = splat(0.5F) * (radius + length);
    read_cell(frame, cell, cell_drift, shift);
  }
  const Real time = length * length * splat(0.5F / dim);
  if (!is_all_zero(local[cell_reaction]))
    w.loss = loss_after(w.loss, local[cell_reaction] * time * w.is_walking);

  // The tally follows half of the drift, but not by a wall, whose knots would seem to be behind it.
  Real lead = splat(0.5F);
  if (patch.n_reflecting > 0)
    make_round(frame, image, sphere.image);
  if (patch.n_reflecting > 0 && patch.has_drift)
  {
    Real across[dim];
    for (int axis = 0; axis < dim; ++axis)
      across[axis] = splat(0.5F) * (sphere.image[axis] - sphere.centre[axis]);
    lead = choose(is_less(squared_length(across), radius * radius), splat(0.F), lead);
  }
  Real centre[dim];
  for (int axis = 0; axis < dim; ++axis)
  {
    shift[axis] = shift[axis] * time;
    centre[axis] = fused(lead, shift[axis], w.x[axis]);
  }
  sphere.radius = radius;
  sphere.weight = (splat(visit_scale) - splat(visit_scale) * w.loss) * w.is_walking *
                  holds_sources(frame, shape, centre, radius * radius);
  if (patch.has_drift)
  {
    sphere.weight = sphere.weight * (length * length / fused(radius, radius, splat(least_float)));
    make_round(frame, centre, sphere.centre);
  }

  Real direction[dim];
  Real jump[dim];
  draw_direction(w, direction);
  for (int axis = 0; axis < dim; ++axis)
    direction[axis] = length * direction[axis];
  shape.times(direction, jump);
  if (patch.has_varying_conductivity)
    lean_to_conductor(frame, w, jump);
  if (patch.n_interfaces > 0)
    choose_side(interface, is_on_interface, w, jump);
  Real target[dim];
  for (int axis = 0; axis < dim; ++axis)
    target[axis] = fused(w.is_walking, jump[axis] + shift[axis], w.x[axis]);
  if (patch.n_reflecting > 0)
    fold(patch, facets, shape, w, target);
  for (int axis = 0; axis < dim; ++axis)
    w.x[axis] = target[axis];
  w.n_steps = w.n_steps + w.is_walking;

  if (patch.n_interfaces > 0)
    w.loss =
        choose(both(is_less(splat(0.F), w.is_walking), is_less(splat(patch.patience), w.n_steps)),
               splat(1.F), w.loss);
  const Mask is_spent = both(is_less(splat(0.F), w.is_walking), is_less(splat(most_loss), w.loss));
  w.facet = choose(is_spent, splat(static_cast<float>(spent)), w.facet);
  w.is_walking = choose(is_spent, splat(0.F), w.is_walking);
  // No patch is this wide, so the path has slipped through a wall.
  w.is_walking = choose(is_less(squared_length(w.x), splat(squared_patch_width * dim)),
                        w.is_walking, splat(0.F));
  return true;
}

/// A sphere's Green's function at a squared distance from its centre, smoothed within the source's
/// core, and in the units that green_of() undoes.
template <int dim>
PDDSPARSE_STEP Real smoothed_green(const Real squared_distance, const Real radius,
                                   const NearSource<dim> &source)
{

  const Real squared_core =
      larger(splat(source.least_core * source.least_core),
             splat(source.core) * smaller(splat(source.core), splat(core_per_radius) * radius));
  const Real inner = smaller(squared_distance, radius * radius) + squared_core + splat(tiny);
  const Real outer = radius * radius + squared_core + splat(tiny);
  if constexpr (dim == 2)
    return larger(minus_two_log(inner / outer), splat(0.F));
  else
  {
    // Along a needle of half length s, 1/r has the mean asinh(s/r)/s.
    const Real span = splat(source.span);
    const Real near = span + root(fused(span, span, inner));
    const Real far = span + root(fused(span, span, outer));
    return larger(minus_two_log(inner / outer * ((far / near) * (far / near))), splat(0.F)) *
           splat(0.25F);
  }
}

/// What a sphere adds to a source's tally: less than 2^23.
template <int dim>
PDDSPARSE_STEP Bits visit(const Sphere<dim> &sphere, const NearSource<dim> &source,
                          const SpherePatch &patch)
{
  Real offset[dim];
  for (int axis = 0; axis < dim; ++axis)
    offset[axis] = sphere.centre[axis] - splat(source.at[axis]);
  const Real to_centre = squared_length(offset);
  Real green = smoothed_green<dim>(to_centre, sphere.radius, source);
  if (patch.n_reflecting > 0)
  {
    for (int axis = 0; axis < dim; ++axis)
      offset[axis] = sphere.image[axis] - splat(source.at[axis]);
    const Real to_image = smaller(squared_length(offset), splat(far_away));
    // A source that is closer to the image lies behind the wall.
    green = choose(is_less(to_image * splat(image_margin), to_centre), splat(0.F),
                   green + smoothed_green<dim>(to_image, sphere.radius, source));
  }
  // W divides by the source's conductivity. On an interface the mean of both sides counts.
  if (patch.n_interfaces > 0)
    green =
        choose(is_less(splat(0.F), sphere.resistance),
               green * smaller(splat(source.conductivity) * sphere.resistance, splat(2.F)), green);
  return to_whole(fused(sphere.weight, smaller(green, splat(most_green)), splat(0.5F)));
}
