// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/discretisation/resting_paths.h>

namespace PDDSparse::internal
{
namespace
{
/// Of the cell's diameter. Paths may gather right on its edge.
constexpr double margin = 0.1;
/// In the domain's tolerances. Coefficients need have no values on the wall itself.
constexpr double depth_of_slides = 2;

/// The paths at a point of a wall.
struct Slide
{
  Point at;
  Point velocity;
  /// The drift and the diffusion across the wall.
  double push;
  double diffusion;

  bool heads_for(const Slide &other) const { return dot(velocity, moved(other.at, -1, at)) > 0; }
};

Slide slide_at(const Equation &equation, const Arc &arc, const double parameter)
{
  const Point normal = arc.normal(parameter);
  const Point at =
      moved(arc.at(parameter), -depth_of_slides * equation.domain().tolerance(), normal);
  const Point drift = equation.drift(at);
  const Point conormal = equation.diffusion(at).times(normal);
  const double push = -dot(drift, normal);
  const double diffusion = dot(conormal, normal);
  // Paths run against the drift, and the wall reflects them along K n.
  return {at, moved(moved({0, 0}, -1, drift), -push / diffusion, conormal), push, diffusion};
}
} // namespace

RestingPaths::RestingPaths(const Equation &equation, const Box &cell, const double spacing)
{
  PDDSPARSE_ASSERT(spacing > 0);
  if (!equation.may_have_layers())
    return;
  std::vector<Slide> slides;
  for (const ArcPiece &piece : equation.domain().pieces_in(cell.grown(margin * cell.diameter())))
    if (piece.arc->is_flux)
      for (const double fraction : {0.01, 0.25, 0.5, 0.75, 0.99})
        if (const Slide slide = slide_at(equation, *piece.arc, piece.parameter(fraction));
            slide.push * spacing > slide.diffusion)
          slides.push_back(slide);

  for (const Slide &one : slides)
    for (const Slide &other : slides)
      do_gather = do_gather || (one.heads_for(other) && other.heads_for(one));

  const double width = equation.domain().bounding_box().diameter();
  for (const Slide &slide : slides)
  {
    const double rate_of_leaving = slide.diffusion / (width * width) +
                                   (do_gather ? 0 : distance(slide.velocity, {0, 0}) / spacing);
    depth = std::max(depth, slide.push / rate_of_leaving);
  }
}
} // namespace PDDSparse::internal
