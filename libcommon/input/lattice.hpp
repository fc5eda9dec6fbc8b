#pragma once

#include <vector>

#include "input/shape_outline.hpp"
#include "platform/types.hpp"

namespace metavie {

/// The sums of whole multiples of two vectors in the plane, which are its *sites*.
struct Lattice {
  Eigen::Matrix2d vectors;  ///< The columns.

  [[nodiscard]] double area() const { return std::abs(wedge(vectors.col(0), vectors.col(1))); }
  /// With b_i . a_j = 2 pi delta_ij.
  [[nodiscard]] Lattice reciprocal() const { return {2 * pi * vectors.inverse().transpose()}; }
  /// The same sites from the two shortest vectors that give them, the shorter first.
  [[nodiscard]] Lattice reduced() const;
  /// The multiples of the vectors that give a point.
  [[nodiscard]] Vec2 steps_to(const Vec2& point) const { return vectors.inverse() * point; }
  [[nodiscard]] std::vector<Vec2> sites_within(const Vec2& centre, double radius) const;
  /// The one whose reduced cell holds the point.
  [[nodiscard]] Vec2 site_near(const Vec2& point) const;
};

[[nodiscard]] inline Vec3 in_space(const Vec2& point) {
  return {point.x(), point.y(), 0};
}

}  // namespace metavie
