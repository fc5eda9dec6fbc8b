#pragma once

#include <Eigen/Geometry>

#include "input/layouts/outline_fits.hpp"

namespace metavie {

using PlaneBounds = Eigen::AlignedBox2d;

/// Mirrors in the x axis, magnifies, turns and then moves.
struct GdsTransform {
  bool mirrored = false;
  double magnification = 1;
  double degrees = 0;
  Vec2 origin = Vec2::Zero();

  [[nodiscard]] double sense() const { return mirrored ? -1 : 1; }

  [[nodiscard]] Eigen::Affine2d affine() const {
    const Vec2 x = magnification * turned_by(Vec2::UnitX(), degrees * pi / 180);
    Eigen::Affine2d map(Eigen::Translation2d{origin});
    map.linear() << x.x(), -sense() * x.y(), x.y(), sense() * x.x();
    return map;
  }

  /// `inner`, moved by `shift`, and then this.
  [[nodiscard]] GdsTransform after(const GdsTransform& inner, const Vec2& shift) const {
    const Vec2 place = (inner.origin + shift).cwiseProduct(Vec2(1, sense()));
    return {.mirrored = mirrored != inner.mirrored,
            .magnification = magnification * inner.magnification,
            .degrees = std::remainder(degrees + sense() * inner.degrees, 360),
            .origin = origin + magnification * turned_by(place, degrees * pi / 180)};
  }
};

}  // namespace metavie
