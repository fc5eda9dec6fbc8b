#pragma once

#include <cmath>

#include "input/case.hpp"

namespace metavie {

/// A turn about z and then a move: from a body's own coordinates to outer ones.
class Pose {
 public:
  explicit Pose(const Atom& atom) : Pose(atom.position, atom.angle) {}
  /// Of `atom` in the own coordinates of `frame`.
  Pose(const Atom& atom, const Atom& frame) : Pose(Pose(frame).to_own(atom.position), atom.angle - frame.angle) {}

  [[nodiscard]] const Vec3& origin() const { return origin_; }
  [[nodiscard]] Vec3 to_outer(const Vec3& point) const { return origin_ + turned(point, sine_); }
  [[nodiscard]] Vec3 to_own(const Vec3& point) const { return turned(point - origin_, -sine_); }
  [[nodiscard]] Vec3 to_own_axes(const Vec3& vector) const { return turned(vector, -sine_); }
  [[nodiscard]] Vec2 to_outer(const Vec2& point) const { return to_outer(Vec3(point.x(), point.y(), 0)).head<2>(); }
  [[nodiscard]] Vec2 to_own(const Vec2& point) const { return to_own(Vec3(point.x(), point.y(), 0)).head<2>(); }
  [[nodiscard]] Triangle to_outer(const Triangle& t) const { return {to_outer(t[0]), to_outer(t[1]), to_outer(t[2])}; }
  [[nodiscard]] ClosestPoints to_outer(const ClosestPoints& pair) const {
    return {to_outer(pair.on_a), to_outer(pair.on_b), pair.gap};
  }

  [[nodiscard]] PatchDisc to_outer(const PatchDisc& disc) const {
    return {to_outer(disc.centre), turned(disc.axis, sine_), disc.radius, disc.half_thickness};
  }

  /// The box around a turned box.
  [[nodiscard]] Bounds to_outer(const Bounds& box) const { return around(to_outer(Vec3(box.center())), box); }
  [[nodiscard]] Bounds to_own(const Bounds& box) const { return around(to_own(Vec3(box.center())), box); }

 private:
  Pose(const Vec3& origin, double angle) : origin_(origin), cosine_(std::cos(angle)), sine_(std::sin(angle)) {}

  [[nodiscard]] Vec3 turned(const Vec3& v, double sine) const {
    return {cosine_ * v.x() - sine * v.y(), sine * v.x() + cosine_ * v.y(), v.z()};
  }
  [[nodiscard]] Bounds around(const Vec3& centre, const Bounds& box) const {
    const Vec3 half = box.sizes() / 2;
    const double c = std::abs(cosine_), s = std::abs(sine_);
    const Vec3 reach(c * half.x() + s * half.y(), s * half.x() + c * half.y(), half.z());
    return {centre - reach, centre + reach};
  }

  Vec3 origin_;
  double cosine_;
  double sine_;
};

}  // namespace metavie
