// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Cuts off the tips of the wedges between curves that touch.

#include <pddsparse/geometry/domain.h>

#include <stdexcept>

namespace PDDSparse::internal
{
/// Thrown where two wedges lie side by side.
struct TripleContact : std::invalid_argument
{
  explicit TripleContact(const Point &at)
    : std::invalid_argument("three outlines touch at " + point_text(at) +
                            ", and the wedges between them are too thin for the cells; move one, "
                            "so that it crosses the others or is clear of them"),
      at(at)
  {
  }

  Point at;
};

/// The same domain, in which each such wedge ends at a width that elements can take. Throws
/// TripleContact.
std::unique_ptr<Domain> with_cusps_blunted(std::unique_ptr<Domain> domain);
} // namespace PDDSparse::internal
