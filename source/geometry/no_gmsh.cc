// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/geometry/gmsh_file.h>

#include <stdexcept>

namespace PDDSparse::internal
{
// NOLINTNEXTLINE(performance-unnecessary-value-param): as the reader that this stands in for
GmshFile read_gmsh(std::string /*contents*/, const std::string & /*scratch*/)
{
  throw std::invalid_argument(
      "this build cannot read meshes; build again where CMake finds gmsh's library");
}
} // namespace PDDSparse::internal
