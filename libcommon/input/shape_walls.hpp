#pragma once

#include "input/shape.hpp"

/// Moves a solid's walls: as they lean, and as fabrication misplaces them.
namespace metavie {

inline constexpr double most_sidewall_degrees = 60;

/// A straight side of a rounded box that is a smaller share of the whole side is absent.
inline constexpr double least_straight_share = 1e-9;

/// With every wall moved out of the material by `margin`, or into it if that is negative. An extrusion keeps its
/// height, sharp corners stay sharp, and an ellipse stays one. A mesh stays as it is.
[[nodiscard]] Solid grown(Solid solid, double margin);

/// A round corner moves with its walls, but keeps a quarter of its radius.
[[nodiscard]] inline double grown_corner(double radius, double margin) {
  return radius > 0 ? std::max(radius + margin, radius / 4) : 0;
}

/// Whether that leaves a valid solid, with all its edges, holes and any core.
[[nodiscard]] bool can_grow(const Shape& shape, double margin);

/// The plain extrusion whose section is the shape's at the base, or at the top if its walls overhang.
[[nodiscard]] Solid widest_section(const Shape& shape);

/// What is wrong with a box's corners or a cross's arms, with the mend; or nothing.
[[nodiscard]] std::string misfit_of(const Solid& solid);

/// The same for walls that close before the top.
[[nodiscard]] std::string closing_of(const Shape& shape);

}  // namespace metavie
