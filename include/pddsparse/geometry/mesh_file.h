// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// Makes a domain from a gmsh file.

#include <pddsparse/base/team.h>
#include <pddsparse/geometry/domain.h>
#include <pddsparse/geometry/surfaces.h>
#include <pddsparse/geometry/wall_groups.h>

namespace PDDSparse::internal
{
struct MeshShape
{
  std::unique_ptr<Domain> domain;
  WallGroups groups;
  std::vector<std::string> warnings;
  Surfaces surfaces = {};
};

/// Only the first rank reads the file. Collective. Throws InputError, naming the key and the file.
MeshShape read_mesh(const std::string &file, const Team &team, bool with_surfaces = false);
} // namespace PDDSparse::internal
