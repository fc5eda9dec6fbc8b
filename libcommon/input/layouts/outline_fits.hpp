#pragma once

#include <optional>

#include "input/shape_outline.hpp"

/// Recognises outlines whose corners were rounded to a grid of pitch 1. Any winding will do.
namespace metavie {

/// A length before rounding lay within `slack` of `value`.
struct RoundedLength {
  double value = 0;
  double slack = 0;
};

struct RectangleFit {
  Vec2 centre;
  double angle = 0;  ///< Of the longer side, in radians.
  RoundedLength length;
  RoundedLength width;
};

struct CircleFit {
  Vec2 centre;
  RoundedLength radius;  ///< Of the circle with the outline's area.
};

[[nodiscard]] std::optional<RectangleFit> fit_rectangle(const Outline& outline);

/// Twelve or more corners, spread evenly on a circle. Fewer are taken to be meant as a polygon.
[[nodiscard]] std::optional<CircleFit> fit_circle(const Outline& outline);

/// Rounding moves a point by up to 0.71, and truncation, which some programs use, by twice that.
inline constexpr double corner_rounding = 1.2;

/// Without the points that lie on a straight edge.
[[nodiscard]] Outline sharp_corners(const Outline& outline);
[[nodiscard]] Vec2 centre_of_area(const Outline& outline);

/// Whether every edge runs along x or y. Such an outline is taken to be exact.
[[nodiscard]] bool follows_grid(const Outline& outline);

/// Counter-clockwise, and exact for multiples of a right angle.
[[nodiscard]] Vec2 turned_by(const Vec2& point, double radians);

}  // namespace metavie
