#include "input/mesh/surface.hpp"

#include <cmath>

namespace metavie {
namespace {

enum class RayHit { misses, crosses, grazes };

RayHit cast_ray(const Vec3& origin, const Vec3& direction, const Triangle& t) {
  // The barycentric coordinates of the line's crossing, times a common factor.
  Vec3 weights;
  for (int i = 0; i < 3; ++i) weights[i] = (t[(i + 1) % 3] - origin).cross(t[(i + 2) % 3] - origin).dot(direction);
  const double sign = weights.sum() < 0 ? -1 : 1;
  const double least = (sign * weights).minCoeff();
  const double rounding = 1e-13 * ((t[0] - origin).squaredNorm() + (t[1] - origin).squaredNorm());
  if (least < -rounding || sign * area_normal(t).dot(t[0] - origin) < 0) return RayHit::misses;
  return least > rounding ? RayHit::crosses : RayHit::grazes;
}

bool ray_meets(const Vec3& origin, const Vec3& direction, const Bounds& box) {
  const Vec3 a = (box.min() - origin).cwiseQuotient(direction), b = (box.max() - origin).cwiseQuotient(direction);
  return std::max(0.0, a.cwiseMin(b).maxCoeff()) <= a.cwiseMax(b).minCoeff() * (1 + 1e-9);
}

PatchDisc disc_around(const Surface& surface, const BoundsTree::Node& node) {
  Vec3 normal = Vec3::Zero();
  for (const Index t : surface.tree.items(node)) normal += area_normal(surface.triangle(t));
  const Vec3 axis = normal.squaredNorm() > 0 ? normal.normalized() : Vec3::UnitZ(), middle = node.bounds.center();
  double low = std::numeric_limits<double>::infinity(), high = -low, radius_squared = 0;
  for (const Index t : surface.tree.items(node)) {
    for (const Index point : surface.triangles[t]) {
      const Vec3 offset = surface.points[point] - middle;
      low = std::min(low, axis.dot(offset));
      high = std::max(high, axis.dot(offset));
      radius_squared = std::max(radius_squared, axis.cross(offset).squaredNorm());
    }
  }
  return {middle + (low + high) / 2 * axis, axis, std::sqrt(radius_squared), (high - low) / 2};
}

}  // namespace

void Surface::build_discs() {
  discs.resize(tree.node_count());
  for (Index i = 0; i < tree.node_count(); ++i) discs[i] = disc_around(*this, tree.node(i));
}

void Surface::build_tree() {
  std::vector<Bounds> boxes;
  boxes.reserve(triangles.size());
  for (Index i = 0; i < std::ssize(triangles); ++i) boxes.push_back(bounds_of(triangle(i)));
  tree = BoundsTree(boxes);
}

Indices crossed_triangles(const Surface& surface, const Vec3& point, Index ignored_shell) {
  Indices crossed;
  // Only a point on an edge makes every ray graze.
  for (int attempt = 1; attempt <= 16; ++attempt) {
    const Vec3 direction = Vec3(std::cos(attempt), std::sin(attempt), std::cos(std::numbers::e * attempt)).normalized();
    bool grazed = false;
    crossed.clear();
    surface.tree.select([&](const Bounds& box) { return ray_meets(point, direction, box); },
                        [&](Index i) {
                          if (surface.shell_of[i] == ignored_shell) return;
                          const RayHit hit = cast_ray(point, direction, surface.triangle(i));
                          if (hit == RayHit::crosses) crossed.push_back(i);
                          grazed = grazed || hit == RayHit::grazes;
                        });
    if (!grazed) break;
  }
  return crossed;
}

bool encloses(const Surface& surface, const Vec3& point) {
  return surface.bounds().contains(point) && crossed_triangles(surface, point).size() % 2 == 1;
}

}  // namespace metavie
