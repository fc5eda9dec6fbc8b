#include "geometry/nearest.hpp"

#include <algorithm>

#include "geometry/ellipsoid_gap.hpp"
#include "geometry/extrusion.hpp"

namespace metavie {
namespace {

Nearest nearest_on_ball(const Ball& ball, const Vec3& point) {
  const double outside = point.norm() - ball.radius, in_cavity = ball.inner_radius - point.norm();
  if (ball.inner_radius > 0 && in_cavity > outside) return {ball.inner_radius * direction_or_x(point), in_cavity};
  return {ball.radius * direction_or_x(point), outside};
}

Nearest nearest_on_extrusion(const Extrusion& solid, const Vec3& point) {
  const auto [rim, across] = solid.nearest_on_rim(point.head<2>());
  const double cap = point.z() < solid.height() / 2 ? 0 : solid.height();
  const double along = std::max(-point.z(), point.z() - solid.height());
  const bool to_wall = across > 0 || across > along, to_cap = along > 0 || !to_wall;
  return {at_height(to_wall ? rim : Vec2(point.head<2>()), to_cap ? cap : point.z()), joint_gap(across, along)};
}

Nearest nearest_on_surface(const Surface& surface, const Vec3& point) {
  Vec3 nearest = point;
  double squared = std::numeric_limits<double>::infinity();
  surface.tree.minimise([&](const Bounds& box) { return box.squaredExteriorDistance(point); }, squared,
                        [&](Index t) {
                          const Vec3 foot = nearest_on_triangle(surface.triangle(t), point);
                          if ((foot - point).squaredNorm() >= squared) return;
                          nearest = foot;
                          squared = (foot - point).squaredNorm();
                        });
  return {nearest, (encloses(surface, point) ? -1 : 1) * std::sqrt(squared)};
}

}  // namespace

Nearest nearest_on(const Shape& shape, const Vec3& point) {
  if (const auto* ball = std::get_if<Ball>(&shape.solid)) return nearest_on_ball(*ball, point);
  if (const auto* mesh = std::get_if<UserMesh>(&shape.solid)) return nearest_on_surface(mesh->data->boundary, point);
  if (const auto* ellipsoid = std::get_if<Ellipsoid>(&shape.solid)) return nearest_on_ellipsoid(*ellipsoid, point);
  return nearest_on_extrusion(Extrusion(shape), point);
}

}  // namespace metavie
