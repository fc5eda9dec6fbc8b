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
};

/// From z = 0 up. No two edges meet, but for neighbours at their corner.
struct Polygon {
  Outline outline;             ///< Counter-clockwise.
  std::vector<Outline> holes;  ///< Clockwise.
  double height = 0;
};

using Solid = std::variant<Ball, Cylinder, Box, Polygon, UserMesh>;

/// A solid with its measures.
struct Shape {
  Solid solid;
  Vec3 centre = Vec3::Zero();  ///< Of the bounding box. It need not lie in the material.
  double radius = 0;           ///< Of the bounding sphere about `centre`.
  Vec3 low = Vec3::Zero();     ///< The bounding box.
  Vec3 high = Vec3::Zero();
  double volume = 0;
  double area = 0;  ///< With the walls of cavities and holes.

  /// The diameter, if it is a long rod.
  [[nodiscard]] double thickness() const { return 4 * volume / area; }
};

/// The solid must be valid, but a polygon's outlines may have either winding. They are stored from their least corner.
[[nodiscard]] Shape make_shape(Solid solid);

/// Whether a turn about z leaves it as it is.
[[nodiscard]] inline bool is_round(const Shape& shape) {
  return std::holds_alternative<Ball>(shape.solid) || std::holds_alternative<Cylinder>(shape.solid);
}

[[nodiscard]] inline bool is_solid_ball(const Shape& shape) {
  const auto* ball = std::get_if<Ball>(&shape.solid);
  return ball != nullptr && ball->inner_radius == 0;
}

/// Text that is equal exactly for equal solids of the same type, such as "sphere radius 100".
[[nodiscard]] std::string shape_key(const Shape& shape);

}  // namespace metavie
