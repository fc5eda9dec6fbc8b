#include "input/mesh/triangle.hpp"

#include <algorithm>

namespace metavie {
namespace {

ClosestPoints joining(const Vec3& a, const Vec3& b) {
  return {a, b, (a - b).norm()};
}

Vec3 nearest_on_edge(const Vec3& from, const Vec3& to, const Vec3& point) {
  const Vec3 along = to - from;
  const double reach = along.dot(point - from);
  if (reach <= 0) return from;
  return reach >= along.squaredNorm() ? to : Vec3(from + reach / along.squaredNorm() * along);
}

/// Whether the point's foot on the triangle's plane lies in the triangle.
bool lies_over(const Triangle& t, const Vec3& normal, const Vec3& point) {
  for (int i = 0; i < 3; ++i) {
    if ((t[(i + 1) % 3] - t[i]).cross(point - t[i]).dot(normal) < 0) return false;
  }
  return normal.squaredNorm() > 0;
}

/// Starts from the foot of the lines' common perpendicular; projecting there and back settles the ends.
ClosestPoints closest_of_edges(const Vec3& a0, const Vec3& a1, const Vec3& b0, const Vec3& b1) {
  const Vec3 normal = (a1 - a0).cross(b1 - b0);
  const double skew = normal.squaredNorm();
  const double t = skew > 0 ? std::clamp((b0 - a0).cross(b1 - b0).dot(normal) / skew, 0.0, 1.0) : 0.0;
  const Vec3 on_b = nearest_on_edge(b0, b1, a0 + t * (a1 - a0));
  return joining(nearest_on_edge(a0, a1, on_b), on_b);
}

/// The closest points of all pairs of edges.
ClosestPoints closest_to_edges(const Vec3& from, const Vec3& to, const Triangle& t) {
  ClosestPoints best;
  for (int i = 0; i < 3; ++i) best.keep_closer(closest_of_edges(from, to, t[i], t[(i + 1) % 3]));
  return best;
}

/// The segment's start over the triangle's inside, or the segment through it; an infinite gap if neither.
ClosestPoints closest_to_inside(const Vec3& from, const Vec3& to, const Triangle& t) {
  const Vec3 normal = area_normal(t);
  const double start = normal.dot(from - t[0]), end = normal.dot(to - t[0]);
  if ((start < 0) != (end < 0)) {
    const Vec3 crossing = from + start / (start - end) * (to - from);
    if (lies_over(t, normal, crossing)) return {crossing, crossing, 0};
  }
  return lies_over(t, normal, from) ? joining(from, from - start / normal.squaredNorm() * normal) : ClosestPoints{};
}

}  // namespace

Vec3 nearest_on_triangle(const Triangle& triangle, const Vec3& point) {
  const Vec3 normal = area_normal(triangle);
  if (lies_over(triangle, normal, point)) {
    return point - normal.dot(point - triangle[0]) / normal.squaredNorm() * normal;
  }
  ClosestPoints best;
  for (int i = 0; i < 3; ++i) {
    best.keep_closer(joining(point, nearest_on_edge(triangle[i], triangle[(i + 1) % 3], point)));
  }
  return best.on_b;
}

ClosestPoints closest_of_segment_and_triangle(const Vec3& from, const Vec3& to, const Triangle& triangle) {
  ClosestPoints best = closest_to_edges(from, to, triangle);
  best.keep_closer(closest_to_inside(from, to, triangle));
  best.keep_closer(closest_to_inside(to, from, triangle));
  return best;
}

ClosestPoints closest_of_triangles(const Triangle& a, const Triangle& b) {
  ClosestPoints best;
  for (int i = 0; i < 3; ++i) {
    const int next = (i + 1) % 3;
    best.keep_closer(closest_to_edges(a[i], a[next], b));
    best.keep_closer(closest_to_inside(a[i], a[next], b));
    best.keep_closer(closest_to_inside(b[i], b[next], a).swapped());
  }
  return best;
}

double clearance_from_plane(const Triangle& triangle, std::span<const Vec3> points) {
  const Vec3 normal = area_normal(triangle).normalized();
  double lowest = std::numeric_limits<double>::infinity(), highest = -lowest;
  for (const Vec3& point : points) {
    const double height = normal.dot(point - triangle[0]);
    lowest = std::min(lowest, height);
    highest = std::max(highest, height);
  }
  return std::max({lowest, -highest, 0.0});
}

}  // namespace metavie
