#pragma once

#include "input/faces.hpp"
#include "input/shape.hpp"

/// The few numbers that tell a built-in atom from the others of its type.
namespace metavie {

/// A sphere has (radius, hollow, 0), a cylinder (radius, hollow, height), a regular polygon (radius, 0, height), and
/// any other its `size`. Here `hollow` is the radius of a cavity, bore or core over the thickness around it, and a
/// height is without the caps. The fourth is clearance_of(), and the fifth a corner's radius or an
/// arm's width. What is absent is 0.
///
/// Leaning walls, round corners and a cross's middle each use up some of a width. Its size is then the geometric mean
/// of the whole and of what is left. So any positive sizes make a valid solid, and larger ones a larger envelope.
inline constexpr Index size_count = 5;
using Sizes = Eigen::Array<double, size_count, 1>;
inline constexpr Index clearance_axis = 3;
inline constexpr Index detail_axis = 4;

[[nodiscard]] inline Sizes with_clearance(Sizes sizes, double clearance) {
  sizes[clearance_axis] = clearance;
  return sizes;
}

/// From the base of a shape whose origin is at the height `z` down to its lowest host's floor; in the lowest layer, up
/// to its ceiling.
[[nodiscard]] double clearance_of(const Faces& faces, const Shape& shape, double z);

/// `clearance` counts as 0 if it is within rounding of it. Of any other solid, only the clearance is given.
[[nodiscard]] Sizes sizes_of(const Shape& shape, double clearance);

/// The solid of the same type and build; one that is not built in stays as it is.
[[nodiscard]] Shape with_sizes(const Shape& pattern, const Sizes& sizes);

/// The plain solid sphere, cylinder or box that holds a built-in shape. A box has its base at z = 0.
[[nodiscard]] Shape filled(const Shape& shape);
/// The cylinder that a shape sweeps as it turns about z, with its base moved to z = 0.
[[nodiscard]] Shape swept(const Shape& shape);

/// How far a sphere, a cylinder or a box reaches from its origin along a unit vector.
[[nodiscard]] double reach_along(const Shape& shape, const Vec3& direction);
/// How far it reaches from its own z axis.
[[nodiscard]] double lateral_radius(const Shape& shape);

}  // namespace metavie
