// SPDX-License-Identifier: LGPL-2.1-or-later

// The paths of the one-pass scheme in SIMD lanes, one knot at a time.
#include <pddsparse/trajectory/row_writer.h>
#include <pddsparse/trajectory/simd_targets.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "trajectory/simd_spheres.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace PDDSparse::internal::trajectory::HWY_NAMESPACE
{
namespace
{
#define PDDSPARSE_STEP HWY_INLINE
#include <pddsparse/trajectory/simd_lanes-inl.h>

#include <pddsparse/trajectory/random-inl.h>

#include <pddsparse/trajectory/sphere_step-inl.h>
#undef PDDSPARSE_STEP

/// Stores some lanes side by side, and anything after them.
HWY_INLINE void store_packed(const Real values, const Mask lanes, float *place)
{
#if HWY_TARGET == HWY_AVX2
  // Highway 1.0 copies such a table to the stack at every call.
  static constexpr auto orders = []
  {
    std::array<std::array<std::int32_t, n_lanes>, 1U << n_lanes> result{};
    for (std::size_t bits = 0; bits < result.size(); ++bits)
      for (std::size_t lane = 0, n = 0; lane < n_lanes; ++lane)
        if (((bits >> lane) & 1U) != 0)
          result[bits][n++] = static_cast<std::int32_t>(lane);
    return result;
  }();
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(RealTag(), lanes, bits.data());
  hn::StoreU(hn::TableLookupLanes(values, hn::SetTableIndices(RealTag(), orders[bits[0]].data())),
             RealTag(), place);
#else
  hn::CompressStore(values, lanes, RealTag(), place);
#endif
}

/// Few spheres reach a source, so those are packed side by side before the sources are visited.
template <int dim>
class SphereList
{
public:
  bool is_full() const { return count > capacity - n_lanes; }

  HWY_INLINE void add(const Sphere<dim> &sphere, const SpherePatch &patch)
  {
    const Mask counts = is_less(splat(0.F), sphere.weight);
    if (is_none(counts))
      return;
    for (int axis = 0; axis < dim; ++axis)
    {
      store_packed(sphere.centre[axis], counts, centres[axis] + count);
      if (patch.n_reflecting > 0)
        store_packed(sphere.image[axis], counts, images[axis] + count);
    }
    store_packed(sphere.radius, counts, radii + count);
    store_packed(sphere.weight, counts, weights + count);
    if (patch.n_interfaces > 0)
      store_packed(sphere.resistance, counts, resistances + count);
    count += hn::CountTrue(RealTag(), counts);
  }

  /// Empties the list.
  HWY_NOINLINE void tally(const SpherePatch &patch, const NearSource<dim> *sources,
                          std::uint64_t *visits)
  {
    const RealTag tag;
    const bool has_image = patch.n_reflecting > 0;
    // The last vector is filled up with spheres of no weight.
    for (int axis = 0; axis < dim; ++axis)
    {
      hn::StoreU(splat(0.F), tag, centres[axis] + count);
      hn::StoreU(splat(0.F), tag, images[axis] + count);
    }
    hn::StoreU(splat(1.F), tag, radii + count);
    hn::StoreU(splat(0.F), tag, weights + count);
    hn::StoreU(splat(0.F), tag, resistances + count);

    for (int index = 0; index < patch.n_sources; ++index)
    {
      const NearSource<dim> source = sources[index];
      Bits sum = splat_bits(0);
      for (std::size_t first = 0; first < count; first += n_lanes)
      {
        Sphere<dim> sphere;
        for (int axis = 0; axis < dim; ++axis)
        {
          sphere.centre[axis] = hn::Load(tag, centres[axis] + first);
          sphere.image[axis] = has_image ? hn::Load(tag, images[axis] + first) : splat(0.F);
        }
        sphere.radius = hn::Load(tag, radii + first);
        sphere.weight = hn::Load(tag, weights + first);
        sphere.resistance =
            patch.n_interfaces > 0 ? hn::Load(tag, resistances + first) : splat(0.F);
        sum = sum + visit(sphere, source, patch);
      }
      visits[index] += hn::GetLane(hn::SumOfLanes(BitsTag(), sum));
    }
    count = 0;
  }

private:
  /// The visits of so many fit 32 bits.
  static constexpr std::size_t capacity = 512;

  HWY_ALIGN float centres[dim][capacity + n_lanes];
  HWY_ALIGN float images[dim][capacity + n_lanes];
  HWY_ALIGN float radii[capacity + n_lanes];
  HWY_ALIGN float weights[capacity + n_lanes];
  HWY_ALIGN float resistances[capacity + n_lanes];
  std::size_t count = 0;
};

template <int dim>
HWY_INLINE SphereWalker<dim> start_lanes(const SphereView &view, const SphereJob &job,
                                         const std::uint32_t first)
{
  HWY_ALIGN std::uint32_t random[4][n_lanes];
  HWY_ALIGN float first_turns[n_lanes];
  HWY_ALIGN float senses[n_lanes];
  PairStart pair{};
  for (std::uint32_t lane = 0; lane < n_lanes; ++lane)
  {
    const std::uint32_t path = first + lane;
    if (lane == 0 || path % 2 == 0)
      pair = start_pair(view, job, path / 2);
    for (int k = 0; k < 4; ++k)
      random[k][lane] = pair.random[k];
    first_turns[lane] = pair.first_turn;
    senses[lane] = path % 2 == 0 ? 1 : -1;
  }
  SphereWalker<dim> w;
  for (int axis = 0; axis < dim; ++axis)
    w.x[axis] = splat(0.F);
  w.loss = w.n_steps = w.first_radius = splat(0.F);
  w.facet = splat(static_cast<float>(given_up));
  w.is_walking = choose(hn::FirstN(RealTag(), std::min<std::size_t>(n_lanes, view.n_paths - first)),
                        splat(1.F), splat(0.F));
  w.sense = hn::Load(RealTag(), senses);
  w.share_of_turns = splat(1 / static_cast<float>(n_pairs(view)));
  w.first_turn = hn::Load(RealTag(), first_turns);
  w.random0 = hn::Load(BitsTag(), random[0]);
  w.random1 = hn::Load(BitsTag(), random[1]);
  w.random2 = hn::Load(BitsTag(), random[2]);
  w.random3 = hn::Load(BitsTag(), random[3]);
  return w;
}

template <int dim>
HWY_INLINE void end_lanes(const SphereWalker<dim> &w, const std::size_t n_paths,
                          const SphereFrame<dim> &frame, RowWriter<dim> &writer)
{
  HWY_ALIGN float places[most_axes][n_lanes] = {};
  HWY_ALIGN float losses[n_lanes];
  HWY_ALIGN float facets[n_lanes];
  HWY_ALIGN float steps[n_lanes];
  for (int axis = 0; axis < dim; ++axis)
    hn::Store(w.x[axis], RealTag(), places[axis]);
  hn::Store(w.loss, RealTag(), losses);
  hn::Store(w.facet, RealTag(), facets);
  hn::Store(w.n_steps, RealTag(), steps);
  for (std::size_t lane = 0; lane < n_paths; ++lane)
    writer.add(frame, {{places[0][lane], places[1][lane], places[2][lane]},
                       losses[lane],
                       static_cast<std::int32_t>(facets[lane]),
                       static_cast<std::uint32_t>(steps[lane])});
}

template <int dim>
SphereRows walk_jobs(const SphereCall &call)
{
  const SphereView view = view_of(call);
  SurroundingsStore<dim> store;
  SphereList<dim> spheres;
  RowWriter<dim> writer(view);
  for (const SphereJob &job : call.jobs)
  {
    const SphereFrame<dim> frame(view, job);
    const Surroundings<dim> near = store.of(frame);
    writer.begin(frame);
    for (std::uint32_t first = 0; first < view.n_paths; first += n_lanes)
    {
      SphereWalker<dim> w = start_lanes<dim>(view, job, first);
      Sphere<dim> sphere;
      for (int axis = 0; axis < dim; ++axis)
        sphere.image[axis] = splat(0.F);
      sphere.resistance = splat(0.F);
      for (std::uint32_t step = 0;
           step < view.step_limit && step_on_sphere(frame, near.facets, step == 0, w, sphere);
           ++step)
      {
        spheres.add(sphere, frame.patch);
        if (spheres.is_full())
          spheres.tally(frame.patch, near.sources, writer.visits());
      }
      end_lanes(w, std::min<std::size_t>(n_lanes, view.n_paths - first), frame, writer);
    }
    spheres.tally(frame.patch, near.sources, writer.visits());
    writer.finish(frame);
  }
  return writer.take();
}
} // namespace

SphereRows walk_jobs_in_lanes(const SphereCall &call)
{
  return call.dim == 2 ? walk_jobs<2>(call) : walk_jobs<3>(call);
}
} // namespace PDDSparse::internal::trajectory::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace PDDSparse::internal::trajectory
{
const ForEachTarget<HostKernels::WalkOnSpheres> simd_walks_on_spheres =
    PDDSPARSE_FOR_EACH_TARGET(walk_jobs_in_lanes);
} // namespace PDDSparse::internal::trajectory
#endif
