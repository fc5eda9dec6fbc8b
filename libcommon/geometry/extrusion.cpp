#include "geometry/extrusion.hpp"

#include <algorithm>
#include "input/shape_section.hpp"
#include "input/shape_walls.hpp"

namespace metavie {
namespace {

ClosestPoints pair_in_plane(const Vec2& on_a, const Vec2& on_b, double gap) {
  return {at_height(on_a, 0), at_height(on_b, 0), gap};
}

/// A section is connected, so it clears a ring by lying wholly outside it or wholly in its bore.
ClosestPoints closest_to_ring_section(const Extrusion& a, const Cylinder& ring, const Vec2& centre) {
  const auto on_circle = [&](const Vec2& toward, double radius) {
    return Vec2(centre + radius * direction_or_x<Vec2>(toward - centre));
  };
  const auto [near, distance] = a.nearest_on_rim(centre);
  if (ring.inner_radius > 0 && distance < ring.inner_radius) {
    const Vec2 far = a.farthest_on_rim(centre);
    const double gap = ring.inner_radius - (far - centre).norm();
    if (gap > 0) return pair_in_plane(far, on_circle(far, ring.inner_radius), gap);
  }
  return pair_in_plane(near, on_circle(near, ring.radius), distance - ring.radius);
}

double distance_from_rectangle(const Shape& shape, const Vec2& from, const Vec2& to) {
  const Vec2 below = shape.low.head<2>() - from.cwiseMax(to), above = from.cwiseMin(to) - shape.high.head<2>();
  return below.cwiseMax(above).cwiseMax(0.0).norm();
}

ClosestPoints closest_of_outlines(const Extrusion& a, const Extrusion& b, const Pose& pose) {
  // A corner of each settles whether one lies within the other, and gives a first gap to skip edges by.
  const Vec2 corner_of_a = a.outline(0).front();
  if (b.section_contains(pose.to_own(corner_of_a))) return pair_in_plane(corner_of_a, corner_of_a, 0);
  const Vec2 facing = pose.to_outer(b.nearest_on_rim(pose.to_own(Vec2(a.shape().centre.head<2>()))).point);
  const Vec2 corner_of_b = pose.to_outer(b.outline(0).front());
  if (a.section_contains(corner_of_b)) return pair_in_plane(corner_of_b, corner_of_b, 0);
  const Extrusion::RimPoint first = a.nearest_on_rim(facing);
  ClosestPoints best = pair_in_plane(first.point, facing, first.distance);

  b.for_each_edge([&](const Vec2& own_from, const Vec2& own_to) {
    const Vec2 from = pose.to_outer(own_from), to = pose.to_outer(own_to);
    if (distance_from_rectangle(a.shape(), from, to) >= best.gap) return;
    a.for_each_edge([&](const Vec2& start, const Vec2& end) {
      const auto [on_a, on_b] = closest_of_segments(start, end, from, to);
      best.keep_closer(pair_in_plane(on_a, on_b, (on_a - on_b).norm()));
    });
  });
  return best;
}

ClosestPoints closest_of_sections(const Extrusion& a, const Extrusion& b, const Pose& pose) {
  if (b.cylinder()) return closest_to_ring_section(a, *b.cylinder(), pose.origin().head<2>());
  if (!a.cylinder()) return closest_of_outlines(a, b, pose);
  const ClosestPoints own = closest_to_ring_section(b, *a.cylinder(), pose.to_own(Vec2(0, 0)));
  return pose.to_outer(own).swapped();
}

/// A point of two sections that overlap: a point where their rims cross, or one of a rim that the other holds.
Vec2 point_of_overlap(const Extrusion& section, const Cylinder& ring, const Vec2& centre) {
  const auto [near, distance] = section.nearest_on_rim(centre);
  if (ring.inner_radius == 0 && distance <= 0) return centre;
  if ((near - centre).norm() >= ring.inner_radius && (near - centre).norm() <= ring.radius) return near;
  if (distance < -ring.radius) return centre + Vec2(ring.radius, 0);
  // The section reaches from within the bore to beyond it. Either its rim crosses the bore's, or it covers that.
  Vec2 found = centre + Vec2(ring.inner_radius, 0);
  const double r = ring.inner_radius;
  if (const Cylinder* other = section.cylinder()) {
    const double apart = centre.norm(), target = std::min(other->radius, apart + r);
    const double along = apart > 0 ? std::clamp((target * target - apart * apart - r * r) / (2 * apart), -r, r) : r;
    const Vec2 axis = direction_or_x(centre);
    return centre + along * axis + std::sqrt(r * r - along * along) * Vec2(-axis.y(), axis.x());
  }
  section.for_each_edge([&](const Vec2& from, const Vec2& to) {
    const Vec2 along = (to - from).normalized(), offset = centre - from;
    const double half_chord_squared = r * r - std::pow(wedge(along, offset), 2);
    for (const double side : {-1.0, 1.0}) {
      const double t = along.dot(offset) + side * std::sqrt(std::max(0.0, half_chord_squared));
      if (half_chord_squared >= 0 && t >= 0 && t <= (to - from).norm()) found = from + t * along;
    }
  });
  return found;
}

/// Where sections overlap, a point that lies in both. `contact` is their closest_of_sections().
Vec2 common_point(const Extrusion& a, const Extrusion& b, const Pose& pose, const ClosestPoints& contact) {
  if (b.cylinder()) return point_of_overlap(a, *b.cylinder(), pose.origin().head<2>());
  if (a.cylinder()) return pose.to_outer(point_of_overlap(b, *a.cylinder(), pose.to_own(Vec2(0, 0))));
  return contact.on_b.head<2>();
}

}  // namespace

Extrusion::Extrusion(const Shape& shape)
    : shape_(&shape),
      rectangle_{shape.low.head<2>(), Vec2(shape.high.x(), shape.low.y()), shape.high.head<2>(),
                 Vec2(shape.low.x(), shape.high.y())} {
  if (is_sharp_box(shape.solid)) return;
  const bool is_cylinder = std::holds_alternative<Cylinder>(shape.solid);
  if (!is_cylinder && is_built_in(shape.solid)) {
    stand_in_ = Polygon{outline_around(widest_section(shape)), {}, height()};
  } else if (shape.build.sidewall_degrees < 0 || (is_cylinder && !shape.build.caps.empty())) {
    set_own_height(stand_in_.emplace(widest_section(shape)), height());
  }
}

Index Extrusion::outline_count() const {
  if (const auto* polygon = std::get_if<Polygon>(&section())) return 1 + std::ssize(polygon->holes);
  return cylinder() ? 0 : 1;
}

std::span<const Vec2> Extrusion::outline(Index i) const {
  const auto* polygon = std::get_if<Polygon>(&section());
  if (!polygon) return rectangle_;
  return i == 0 ? polygon->outline : polygon->holes[i - 1];
}

bool Extrusion::section_contains(const Vec2& point) const {
  for (Index i = 0; i < outline_count(); ++i) {
    if (surrounds(outline(i), point) != (i == 0)) return false;
  }
  return true;
}

Extrusion::RimPoint Extrusion::nearest_on_rim(const Vec2& point) const {
  if (const Cylinder* round = cylinder()) {
    const double outside = point.norm() - round->radius, in_bore = round->inner_radius - point.norm();
    if (round->inner_radius > 0 && in_bore > outside) return {round->inner_radius * direction_or_x(point), in_bore};
    return {round->radius * direction_or_x(point), outside};
  }
  Vec2 nearest = outline(0).front();
  for_each_edge([&](const Vec2& from, const Vec2& to) {
    const Vec2 foot = nearest_on_segment(from, to, point);
    if ((foot - point).squaredNorm() < (nearest - point).squaredNorm()) nearest = foot;
  });
  return {nearest, (section_contains(point) ? -1 : 1) * (nearest - point).norm()};
}

Vec2 Extrusion::farthest_on_rim(const Vec2& point) const {
  if (const Cylinder* round = cylinder()) return -round->radius * direction_or_x(point);
  return std::ranges::max(outline(0), {}, [&](const Vec2& corner) { return (corner - point).squaredNorm(); });
}

ClosestPoints closest_of_extrusions(const Extrusion& a, const Extrusion& b, const Pose& pose_of_b) {
  const ClosestPoints across = closest_of_sections(a, b, pose_of_b);
  const double base = pose_of_b.origin().z(), top = base + b.height();
  const double along = std::max(base - a.height(), -top);
  Vec2 on_a = across.on_a.head<2>(), on_b = across.on_b.head<2>();
  if (across.gap <= 0 && along > 0) on_a = on_b = common_point(a, b, pose_of_b, across);
  // Halfway up the heights that they share, or halfway between them.
  const double middle = (std::max(0.0, base) + std::min(a.height(), top)) / 2;
  return {at_height(on_a, std::clamp(middle, 0.0, a.height())), at_height(on_b, std::clamp(middle, base, top)),
          joint_gap(across.gap, along)};
}

}  // namespace metavie
