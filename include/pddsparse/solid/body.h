// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

/// @file
/// The domain of a problem in space, and where its materials are.

#include <pddsparse/settings.h>
#include <pddsparse/solid/given_data.h>

namespace PDDSparse::internal::space
{
/// A box, less its cut-outs, where a level set is negative.
class Body
{
public:
  /// A box, or where a level is negative.
  struct Material
  {
    std::string name;
    std::optional<Box3> box;
    std::optional<Datum> level;
  };

  /// Throws InputError.
  Body(const Settings &settings, const Scope &scope, const GivenData &given);

  bool holds(const Point3 &point) const;
  /// False only if no point of the box is inside. No face of a cut-out may pass through it.
  bool may_reach(const Box3 &part) const;
  /// 0 for the rest of the domain, and from 1 on in the order of `materials`.
  int material_at(const Point3 &point) const;
  /// Of the wall at a point, from which this step leads out.
  int wall_id(const Point3 &point, const Point3 &step) const;
  /// As "+x" or "cut-out 0". Empty for a level set's wall.
  std::string wall_name(int id) const;

  /// A point inside that is closest to this one, or about so. Nothing if that is over `reach` and
  /// rounding away.
  std::optional<Point3> point_inside_near(const Point3 &point, double reach = 0) const;

  Box3 box{};
  std::vector<Box3> cut_outs;
  std::optional<Datum> level;
  std::vector<Material> materials;
  /// Whether a user's shape gives the ids.
  bool has_own_ids = false;
  /// Planes this close are one.
  double rounding = 0;
  /// A step that is safely off a wall or an interface, and changes no smooth datum.
  double nudge = 0;

private:
  void add_materials(const Settings &settings, const Scope &scope, const GivenData &given);
  bool level_reaches_box() const;

  std::function<int(const Point3 &)> id_of_level;
};

/// The faces of a box are numbered as deal.II's: -x, +x, -y, +y, -z, +z.
constexpr int n_faces = 6;

inline Point3 outward_normal(const int face)
{
  return along_axis<3>(face / 2, face % 2 == 1 ? 1 : -1);
}

/// A box with no width across it.
inline Box3 face_of(Box3 box, const int face)
{
  box.lower[face / 2] = box.upper[face / 2] = (face % 2 == 1 ? box.upper : box.lower)[face / 2];
  return box;
}

Box3 box_of(const std::vector<Settings::Coordinates> &corners);
} // namespace PDDSparse::internal::space
