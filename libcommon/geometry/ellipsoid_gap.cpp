#include "geometry/ellipsoid_gap.hpp"

#include <algorithm>

#include "geometry/extrusion.hpp"
#include "input/shape_section.hpp"

namespace metavie {
namespace {

Vec3 farthest_along(const Ellipsoid& ellipsoid, const Vec3& direction) {
  return ellipsoid.size.cwiseProduct(direction_or_x<Vec3>(ellipsoid.size.cwiseProduct(direction))) / 2;
}

/// To a convex body, which `farthest` describes, by the iteration of Gilbert, Johnson and Keerthi: the difference of
/// two points closes in on the origin, and the plane across it proves a gap.
template <class Farthest>
ClosestPoints closest_to_convex(const Ellipsoid& ellipsoid, const Farthest& farthest) {
  const double slack = 1e-10 * ellipsoid.size.maxCoeff();
  Vec3 between = farthest(Vec3::UnitX());
  Triangle kept{between, between, between};
  double proven = 0;
  for (int step = 0; step < 100 && between.norm() > proven + slack; ++step) {
    const Vec3 next = farthest(-between) - farthest_along(ellipsoid, between);
    proven = std::max(proven, between.normalized().dot(next));
    const Triangle before = kept;
    for (size_t replaced = 0; replaced < before.size(); ++replaced) {
      Triangle trial = before;
      trial[replaced] = next;
      const Vec3 nearest = nearest_on_triangle(trial, Vec3::Zero());
      if (nearest.norm() < between.norm()) std::tie(kept, between) = std::pair(trial, nearest);
    }
    if (kept == before) break;
  }
  const Vec3 on_ellipsoid = farthest_along(ellipsoid, between);
  return {on_ellipsoid, on_ellipsoid + between, proven};
}

/// It is closest to a wall, or else has a pole over the section.
ClosestPoints closest_to_walls(const Ellipsoid& ellipsoid, const Extrusion& prism, const Pose& pose) {
  ClosestPoints best;
  if (const Vec3& centre = pose.origin(); prism.section_contains(centre.head<2>())) {
    const double face = std::clamp(centre.z(), 0.0, prism.height()) - centre.z(), half = ellipsoid.size.z() / 2;
    best = {{0, 0, std::copysign(half, face)}, {0, 0, face}, std::max(0.0, std::abs(face) - half)};
  }
  const double reach = ellipsoid.size.head<2>().maxCoeff() / 2;
  prism.for_each_edge([&](const Vec2& from, const Vec2& to) {
    const Vec2 centre = pose.origin().head<2>();
    if ((nearest_on_segment(from, to, centre) - centre).norm() - reach >= best.gap) return;
    const std::array wall{pose.to_own(at_height(from, 0)), pose.to_own(at_height(to, 0)),
                          pose.to_own(at_height(from, prism.height())), pose.to_own(at_height(to, prism.height()))};
    best.keep_closer(closest_to_hull(ellipsoid, wall));
  });
  return best;
}

/// With flat walls, which hold the round ones.
Shape as_prism(const Cylinder& cylinder) {
  Polygon prism{outline_around(Ellipse{Vec3::Constant(2 * cylinder.radius)}), {}, cylinder.height};
  if (cylinder.inner_radius > 0) {
    for (Vec2& corner : prism.holes.emplace_back(prism.outline)) corner *= cylinder.inner_radius / corner.norm();
  }
  return make_shape(std::move(prism));
}

}  // namespace

// The foot is p a^2 / (a^2 + t) along each half axis a. Newton's method rises to the t that puts it on the surface.
Nearest nearest_on_ellipsoid(const Ellipsoid& ellipsoid, const Vec3& point) {
  const Eigen::Array3d half = ellipsoid.size / 2, excess = half.square() - std::pow(half.minCoeff(), 2);
  const Eigen::Array3d scaled = half * point.array().abs().max(1e-10 * half);
  double shift = (scaled - excess).maxCoeff();
  for (int step = 0; step < 200; ++step) {
    const Eigen::Array3d squares = (scaled / (excess + shift)).square();
    if (squares.sum() < 1 + 1e-14) break;
    shift += (squares.sum() - 1) / (2 * (squares / (excess + shift)).sum());
  }
  const Vec3 foot = (point.array() < 0).select(-half, half) * scaled / (excess + shift);
  return {foot, ((point.array() / half).matrix().norm() < 1 ? -1 : 1) * (foot - point).norm()};
}

ClosestPoints closest_to_hull(const Ellipsoid& ellipsoid, std::span<const Vec3> corners) {
  return closest_to_convex(ellipsoid, [&](const Vec3& direction) {
    return std::ranges::max(corners, {}, [&](const Vec3& corner) { return corner.dot(direction); });
  });
}

ClosestPoints closest_to_ellipsoid(const Shape& shape, const Ellipsoid& ellipsoid, const Pose& pose) {
  if (const auto* other = std::get_if<Ellipsoid>(&shape.solid)) {
    return closest_to_convex(*other, [&](const Vec3& direction) {
      return pose.to_outer(farthest_along(ellipsoid, pose.to_own_axes(direction)));
    });
  }
  const Extrusion solid(shape);
  if (solid.cylinder()) return closest_to_ellipsoid(as_prism(*solid.cylinder()), ellipsoid, pose);
  return pose.to_outer(closest_to_walls(ellipsoid, solid, pose)).swapped();
}

}  // namespace metavie
