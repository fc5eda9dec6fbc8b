#include "geometry/gap.hpp"

#include "geometry/ellipsoid_gap.hpp"
#include "geometry/extrusion.hpp"
#include "geometry/nearest.hpp"
#include "geometry/surface_gap.hpp"

namespace metavie {
namespace {

/// An ellipsoid counts as the sphere around it.
Vec3 farthest_on_built_in(const Shape& shape, const Vec3& point) {
  if (!is_extrusion(shape.solid)) return -shape.radius * direction_or_x(point);
  return at_height(Extrusion(shape).farthest_on_rim(point.head<2>()),
                   point.z() < shape.centre.z() ? shape.high.z() : 0);
}

/// A built-in shape is connected, so it clears a shell by lying wholly outside it or wholly in its cavity.
ClosestPoints closest_to_ball(const Shape& shape, const Ball& ball, const Vec3& centre) {
  const auto on_sphere = [&](const Vec3& toward, double radius) {
    return Vec3(centre + radius * direction_or_x<Vec3>(toward - centre));
  };
  const auto [near, distance] = nearest_on(shape, centre);
  if (ball.inner_radius > 0 && distance < ball.inner_radius) {
    const Vec3 far = farthest_on_built_in(shape, centre);
    const double gap = ball.inner_radius - (far - centre).norm();
    if (gap > 0) return {far, on_sphere(far, ball.inner_radius), gap};
  }
  return {near, on_sphere(near, ball.radius), distance - ball.radius};
}

/// Of two shapes, the one that ranks higher chooses the method.
int method_rank(const Shape& shape) {
  if (is_solid_ball(shape)) return 4;
  if (std::holds_alternative<UserMesh>(shape.solid)) return 3;
  if (std::holds_alternative<Ball>(shape.solid)) return 2;
  return std::holds_alternative<Ellipsoid>(shape.solid) ? 1 : 0;
}

/// In the own coordinates of `a`, so that no digits are lost far from the origin.
ClosestPoints closest_in_own_axes(const Shape& a, const Shape& b, const Pose& pose_of_b, double limit) {
  if (const auto* ball = std::get_if<Ball>(&b.solid)) return closest_to_ball(a, *ball, pose_of_b.origin());
  if (const auto* mesh = std::get_if<UserMesh>(&b.solid)) {
    return closest_to_mesh(a, *mesh->data, pose_of_b, limit);
  }
  if (const auto* ellipsoid = std::get_if<Ellipsoid>(&b.solid)) return closest_to_ellipsoid(a, *ellipsoid, pose_of_b);
  return closest_of_extrusions(Extrusion(a), Extrusion(b), pose_of_b);
}

}  // namespace

double gap_between(const Shape& shape_a, const Atom& a, const Shape& shape_b, const Atom& b, double limit) {
  if (is_solid_ball(shape_a) && is_solid_ball(shape_b)) {
    return (a.position - b.position).norm() - (shape_a.radius + shape_b.radius);
  }
  if (method_rank(shape_a) > method_rank(shape_b)) return gap_between(shape_b, b, shape_a, a, limit);
  return closest_in_own_axes(shape_a, shape_b, Pose(b, a), limit).gap;
}

ClosestPoints closest_points(const Shape& shape_a, const Atom& a, const Shape& shape_b, const Atom& b) {
  if (method_rank(shape_a) > method_rank(shape_b)) return closest_points(shape_b, b, shape_a, a).swapped();
  return Pose(a).to_outer(closest_in_own_axes(shape_a, shape_b, Pose(b, a), std::numeric_limits<double>::infinity()));
}

}  // namespace metavie
