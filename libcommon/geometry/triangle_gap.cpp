#include "geometry/triangle_gap.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "geometry/ellipsoid_gap.hpp"
#include "geometry/extrusion.hpp"
#include "geometry/nearest.hpp"

namespace metavie {
namespace {

ClosestPoints closest_to_point(const Shape& shape, const Vec3& point) {
  const Nearest nearest = nearest_on(shape, point);
  return {nearest.point, point, nearest.distance};
}

ClosestPoints closest_of_ball_and_triangle(const Ball& ball, const Triangle& triangle) {
  const Vec3 near = nearest_on_triangle(triangle, Vec3::Zero());
  const Vec3 far = std::ranges::max(triangle, {}, [](const Vec3& corner) { return corner.squaredNorm(); });
  if (far.norm() < ball.inner_radius) {
    return {ball.inner_radius * direction_or_x(far), far, ball.inner_radius - far.norm()};
  }
  return {ball.radius * direction_or_x(near), near, near.norm() - ball.radius};
}

/// The segment in which a triangle crosses the plane normal . x = offset.
std::optional<std::pair<Vec3, Vec3>> slice_triangle(const Triangle& triangle, const Vec3& normal, double offset) {
  std::array<Vec3, 2> ends;
  size_t count = 0;
  for (int i = 0; i < 3; ++i) {
    const Vec3 &from = triangle[i], &to = triangle[(i + 1) % 3];
    const double start = normal.dot(from) - offset, end = normal.dot(to) - offset;
    if ((start < 0) != (end < 0)) ends[count++] = from + start / (start - end) * (to - from);
  }
  return count == 2 ? std::optional(std::pair(ends[0], ends[1])) : std::nullopt;
}

/// A triangle is closest to a wall, or else has a corner over a cap, or else passes through a cap.
ClosestPoints closest_of_prism_and_triangle(const Extrusion& prism, const Triangle& triangle) {
  ClosestPoints best;
  for (const Vec3& corner : triangle) best.keep_closer(closest_to_point(prism.shape(), corner));
  if (const auto slice = slice_triangle(triangle, Vec3::UnitZ(), prism.height() / 2)) {
    best.keep_closer(closest_to_point(prism.shape(), slice->first));
  }
  const Bounds around = bounds_of(triangle);
  prism.for_each_edge([&](const Vec2& from, const Vec2& to) {
    const Triangle lower{at_height(from, 0), at_height(to, 0), at_height(to, prism.height())};
    if (separation(bounds_of(lower), around) >= best.gap) return;
    best.keep_closer(closest_of_triangles(lower, triangle));
    best.keep_closer(closest_of_triangles({lower[0], lower[2], at_height(from, prism.height())}, triangle));
  });
  return best;
}

/// Golden-section search, for a function that falls and then rises.
template <class Function>
double place_of_minimum(const Function& f, double low, double high) {
  constexpr double ratio = std::numbers::phi - 1;
  double left = high - ratio * (high - low), right = low + ratio * (high - low);
  double at_left = f(left), at_right = f(right);
  while (high - low > 1e-13) {
    if (at_left < at_right) {
      high = std::exchange(right, left);
      left = high - ratio * (high - low);
      at_right = std::exchange(at_left, f(left));
    } else {
      low = std::exchange(left, right);
      right = low + ratio * (high - low);
      at_left = std::exchange(at_right, f(right));
    }
  }
  return left;
}

/// Places from 0 to 1 along a segment, between which its distance to the cylinder has at most one inner minimum.
/// Without a bore that distance is convex. With one, it can have a second minimum only past a cap's plane, the point
/// nearest to the axis, or an inflection of the squared distance to the bore's edge.
std::vector<double> single_minimum_pieces(const Cylinder& cylinder, const Vec3& from, const Vec3& along) {
  std::vector<double> places{0, 1};
  if (cylinder.inner_radius == 0) return places;
  if (along.z() != 0) places.insert(places.end(), {-from.z() / along.z(), (cylinder.height - from.z()) / along.z()});
  if (const double speed_squared = along.head<2>().squaredNorm(); speed_squared > 0) {
    const double nearest = -from.head<2>().dot(along.head<2>()) / speed_squared;
    const double miss_squared = (from + nearest * along).head<2>().squaredNorm();
    const double inflection = std::cbrt(cylinder.inner_radius * miss_squared * speed_squared / along.squaredNorm());
    const double step = std::sqrt(std::max(0.0, inflection * inflection - miss_squared) / speed_squared);
    places.insert(places.end(), {nearest - step, nearest, nearest + step});
  }
  std::erase_if(places, [](double t) { return t < 0 || t > 1; });
  std::ranges::sort(places);
  return places;
}

ClosestPoints closest_of_cylinder_and_segment(const Shape& shape, const Vec3& from, const Vec3& to) {
  const Cylinder cylinder = *Extrusion(shape).cylinder();
  const Vec3 along = to - from;
  const auto distance = [&](double t) {
    const Vec3 point = from + t * along;
    const double rho = point.head<2>().norm(), outside = rho - cylinder.radius;
    return joint_gap(cylinder.inner_radius > 0 ? std::max(outside, cylinder.inner_radius - rho) : outside,
                     std::max(-point.z(), point.z() - cylinder.height));
  };
  const std::vector<double> places = single_minimum_pieces(cylinder, from, along);
  double best = 0;
  for (size_t i = 1; i < places.size(); ++i) {
    best = std::ranges::min(std::array{best, places[i], place_of_minimum(distance, places[i - 1], places[i])}, {},
                            distance);
  }
  return closest_to_point(shape, from + best * along);
}

/// The distance depends on (rho, z) alone. In that half-plane the triangle's image is bounded by those of its edges
/// and of its fold: its slice in the plane of the axis and its normal. A slice at half height finds an image that
/// covers the cylinder's own.
ClosestPoints closest_of_cylinder_and_triangle(const Shape& shape, const Triangle& triangle) {
  ClosestPoints best;
  for (int i = 0; i < 3; ++i)
    best.keep_closer(closest_of_cylinder_and_segment(shape, triangle[i], triangle[(i + 1) % 3]));
  const Vec2 tilt = area_normal(triangle).head<2>();
  const Vec2 radial = direction_or_x<Vec2>(tilt.squaredNorm() > 0 ? tilt : Vec2(triangle[0].head<2>()));
  for (const auto& slice : {slice_triangle(triangle, {-radial.y(), radial.x(), 0}, 0),
                            slice_triangle(triangle, Vec3::UnitZ(), shape.centre.z())}) {
    if (slice) best.keep_closer(closest_of_cylinder_and_segment(shape, slice->first, slice->second));
  }
  return best;
}

/// The least signed distance from a ring or a shell to a box around its centre, in two or three dimensions.
template <class AlignedBox>
double least_radial_gap(double radius, double inner_radius, const AlignedBox& box) {
  const double outside = box.min().cwiseMax(-box.max()).cwiseMax(0.0).norm() - radius;
  return inner_radius > 0 ? std::max(outside, inner_radius - box.max().cwiseMax(-box.min()).norm()) : outside;
}

}  // namespace

ClosestPoints closest_to_triangle(const Shape& shape, const Triangle& triangle) {
  if (const auto* ball = std::get_if<Ball>(&shape.solid)) return closest_of_ball_and_triangle(*ball, triangle);
  if (const auto* ellipsoid = std::get_if<Ellipsoid>(&shape.solid)) return closest_to_hull(*ellipsoid, triangle);
  const Extrusion solid(shape);
  return solid.cylinder() ? closest_of_cylinder_and_triangle(shape, triangle)
                          : closest_of_prism_and_triangle(solid, triangle);
}

double least_gap_to_box(const Shape& shape, const Bounds& box) {
  if (const auto* ball = std::get_if<Ball>(&shape.solid))
    return least_radial_gap(ball->radius, ball->inner_radius, box);
  if (std::holds_alternative<Ellipsoid>(shape.solid)) return separation({shape.low, shape.high}, box);
  const Extrusion solid(shape);
  const Eigen::AlignedBox2d shadow(box.min().head<2>(), box.max().head<2>());
  const double along = std::max(-box.max().z(), box.min().z() - solid.height());
  if (const Cylinder* round = solid.cylinder()) {
    return joint_gap(least_radial_gap(round->radius, round->inner_radius, shadow), along);
  }
  const double across = solid.nearest_on_rim(shadow.center()).distance - shadow.diagonal().norm() / 2;
  return std::max(joint_gap(across, along), separation({shape.low, shape.high}, box));
}

}  // namespace metavie
