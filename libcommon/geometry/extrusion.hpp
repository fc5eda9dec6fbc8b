#pragma once

#include "geometry/pose.hpp"

/// Distances between extrusions, from those between their sections.
namespace metavie {

[[nodiscard]] inline Vec3 at_height(const Vec2& point, double z) {
  return {point.x(), point.y(), z};
}

/// The unit vector along `v`, or along x if it is zero.
template <class Vec>
[[nodiscard]] Vec direction_or_x(const Vec& v) {
  return v.squaredNorm() > 0 ? Vec(v.normalized()) : Vec(Vec::UnitX());
}

/// The distance that a gap across z and a gap along z make together, if both are signed.
[[nodiscard]] inline double joint_gap(double across, double along) {
  return across > 0 && along > 0 ? std::sqrt(across * across + along * along) : std::max(across, along);
}

/// A shape's widest section, swept from z = 0 up to its top. Any arcs but a cylinder's are those of outline_around().
class Extrusion {
 public:
  /// The shape must be an extrusion, and outlive this.
  explicit Extrusion(const Shape& shape);

  [[nodiscard]] const Shape& shape() const { return *shape_; }
  [[nodiscard]] double height() const { return shape_->high.z(); }
  /// Null unless the section is round; it then has no outlines.
  [[nodiscard]] const Cylinder* cylinder() const { return std::get_if<Cylinder>(&section()); }
  [[nodiscard]] Index outline_count() const;
  /// The outer one, and then the holes.
  [[nodiscard]] std::span<const Vec2> outline(Index i) const;

  template <class Visit>
  void for_each_edge(const Visit& visit) const {
    for (Index o = 0; o < outline_count(); ++o) {
      const std::span<const Vec2> corners = outline(o);
      for (size_t i = 0, last = corners.size() - 1; i < corners.size(); last = i++) visit(corners[last], corners[i]);
    }
  }

  /// For a section with outlines.
  [[nodiscard]] bool section_contains(const Vec2& point) const;

  struct RimPoint {
    Vec2 point;
    double distance = 0;  ///< Negative if the point asked about lies in the section.
  };
  [[nodiscard]] RimPoint nearest_on_rim(const Vec2& point) const;
  /// The point of the section that is farthest from `point`.
  [[nodiscard]] Vec2 farthest_on_rim(const Vec2& point) const;

 private:
  [[nodiscard]] const Solid& section() const { return stand_in_ ? *stand_in_ : shape_->solid; }

  const Shape* shape_;
  std::optional<Solid> stand_in_;  ///< A cylinder or a polygon, where the shape's own solid does not serve.
  std::array<Vec2, 4> rectangle_;
};

/// In the coordinates of `a`, where `b` has the given pose. Exact; the cost is at most the product of the edge counts.
[[nodiscard]] ClosestPoints closest_of_extrusions(const Extrusion& a, const Extrusion& b, const Pose& pose_of_b);

}  // namespace metavie
