// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Finds the boxes that meet a region, by Boost's R-tree.

#include <pddsparse/base/point.h>

#define BOOST_ALLOW_DEPRECATED_HEADERS

#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/adapted/std_array.hpp>
#include <boost/geometry/geometries/register/box.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

BOOST_GEOMETRY_REGISTER_STD_ARRAY_CS(cs::cartesian)
BOOST_GEOMETRY_REGISTER_BOX(PDDSparse::internal::Box, PDDSparse::internal::Point, lower, upper)

namespace PDDSparse::internal
{
namespace spatial = boost::geometry::index;

template <typename Thing>
using BoxTree = spatial::rtree<std::pair<Box, Thing>, spatial::quadratic<8>>;

/// Calls `action` with each thing whose box meets the region.
template <typename Thing, typename Action>
void visit(const BoxTree<Thing> &tree, const Box &region, const Action &action)
{
  std::vector<std::pair<Box, Thing>> found;
  tree.query(spatial::intersects(region), std::back_inserter(found));
  for (const auto &entry : found)
    action(entry.second);
}
} // namespace PDDSparse::internal
