#pragma once

#include <string>
#include <variant>

#include "input/mesh/user_mesh.hpp"
#include "input/shape_outline.hpp"

/// The geometry of an atom, in its own coordinates. An inner radius of 0 means that there is no cavity or bore.
namespace metavie {

/// About the origin.
struct Ball {
  double radius = 0;
  double inner_radius = 0;
};

/// Along z, with the centre of its base at the origin.
struct Cylinder {
  double radius = 0;
  double inner_radius = 0;
  double height = 0;
};

/// With the centre of its base at the origin.
struct Box {
  Vec3 size = Vec3::Zero();
  double corner_radius = 0;  ///< Of its four upright edges.
};

/// An elliptical post, with the centre of its base at the origin.
struct Ellipse {
  Vec3 size = Vec3::Zero();  ///< The whole axes, and the height.
};

/// About the origin.
struct Ellipsoid {
  Vec3 size = Vec3::Zero();  ///< The whole axes.
};

/// Two bars, along x and y, with the centre of their base at the origin.
struct Cross {
  Vec3 size = Vec3::Zero();  ///< The bars' lengths, and the height.
  double arm_width = 0;
};

/// With the centre of its base at the origin, and a side that faces -y.
struct RegularPolygon {
  Index sides = 0;
  double radius = 0;  ///< To the corners.
  double height = 0;
};

/// From z = 0 up. No two edges meet, but for neighbours at their corner.
struct Polygon {
  Outline outline;             ///< Counter-clockwise.
  std::vector<Outline> holes;  ///< Clockwise.
  double height = 0;
  bool is_curved = false;  ///< Its lines are then those of input/arcs.hpp.

  [[nodiscard]] Index corner_count() const {
    Index count = std::ssize(outline);
    for (const Outline& hole : holes) count += std::ssize(hole);
    return count;
  }
};

using Solid = std::variant<Ball, Cylinder, Box, Polygon, UserMesh, Ellipse, Ellipsoid, Cross, RegularPolygon>;

/// A further level on top of an extrusion, along the same walls. Here and in Build, a material is named as in
/// Case::materials, and an empty name stands for that of the atom's kind.
struct Cap {
  double height = 0;
  std::string material{};
  std::string core_material{};  ///< Above a core.
  bool is_cut = false;          ///< The user gave it as one with the level below, and a face parts them.

  bool operator==(const Cap&) const = default;
};

/// What a real atom has beyond its solid. The default is nothing. See input/shape_parts.hpp for the parts that it
/// makes.
struct Build {
  double sidewall_degrees = 0;  ///< By which an extrusion's walls lean into the material, from the base up.
  std::vector<Cap> caps{};      ///< Above the solid's own height.
  double core_radius = 0;       ///< Within a solid ball or cylinder, at the base. Its wall follows the outer one.
  std::string core_material{};
  std::vector<std::string> volume_materials{};  ///< Of a mesh, for each SolidCell::part.
  std::vector<double> cuts{};  ///< Of any solid but an extrusion: the heights at which faces part it into levels.

  [[nodiscard]] double slope() const { return std::tan(sidewall_degrees * pi / 180); }
  [[nodiscard]] double caps_height() const {
    double sum = 0;
    for (const Cap& cap : caps) sum += cap.height;
    return sum;
  }
  bool operator==(const Build&) const = default;
};

/// Surfaces that are closer than this share of an atom's radius count as touching.
inline constexpr double contact_slack = 1e-6;

/// A solid with its measures.
struct Shape {
  Solid solid;
  Vec3 centre = Vec3::Zero();  ///< Of the bounding box. It need not lie in the material.
  double radius = 0;           ///< Of the bounding sphere about `centre`.
  Vec3 low = Vec3::Zero();     ///< The bounding box.
  Vec3 high = Vec3::Zero();
  double volume = 0;
  double area = 0;  ///< With the walls of cavities and holes.
  Build build{};    ///< The measures take it in.

  /// The diameter, if it is a long rod.
  [[nodiscard]] double thickness() const { return 4 * volume / area; }
};

/// The solid must be valid, but a polygon's outlines may have either winding. They are stored from their least corner.
[[nodiscard]] Shape make_shape(Solid solid, Build build = {});

/// Whether it is a section that is swept from z = 0 up.
[[nodiscard]] inline bool is_extrusion(const Solid& solid) {
  return !std::holds_alternative<Ball>(solid) && !std::holds_alternative<Ellipsoid>(solid) &&
         !std::holds_alternative<UserMesh>(solid);
}

/// Whether a few sizes describe it.
[[nodiscard]] inline bool is_built_in(const Solid& solid) {
  return !std::holds_alternative<Polygon>(solid) && !std::holds_alternative<UserMesh>(solid);
}

/// Whether it can share a family with atoms of other sizes.
[[nodiscard]] inline bool has_free_sizes(const Shape& shape) {
  return is_built_in(shape.solid) && shape.build.cuts.empty();
}

/// Of an extrusion, below any caps; and the same, to be set.
[[nodiscard]] double own_height(const Solid& solid);
void set_own_height(Solid& solid, double height);

/// Whether a turn about z leaves it as it is.
[[nodiscard]] inline bool is_round(const Shape& shape) {
  return std::holds_alternative<Ball>(shape.solid) || std::holds_alternative<Cylinder>(shape.solid);
}

[[nodiscard]] inline bool is_sharp_box(const Solid& solid) {
  const auto* box = std::get_if<Box>(&solid);
  return box != nullptr && box->corner_radius == 0;
}

/// It may have a core.
[[nodiscard]] inline bool is_solid_ball(const Shape& shape) {
  const auto* ball = std::get_if<Ball>(&shape.solid);
  return ball != nullptr && ball->inner_radius == 0;
}

/// Text that is equal exactly for equal solids of the same type, such as "sphere radius 100".
[[nodiscard]] std::string shape_key(const Shape& shape);
/// Its end: what the build adds, but for the core's radius. It is empty for a plain solid.
[[nodiscard]] std::string build_key(const Build& build);

}  // namespace metavie
