#include "geometry/surface_gap.hpp"

#include <optional>

#include "geometry/nearest.hpp"
#include "geometry/triangle_gap.hpp"

namespace metavie {
namespace {

/// The widest clearance along the line of centres or either axis.
double least_gap_of_discs(const PatchDisc& a, const PatchDisc& b) {
  const Vec3 offset = b.centre - a.centre;
  const auto along = [&](const Vec3& unit) { return std::abs(offset.dot(unit)) - a.reach(unit) - b.reach(unit); };
  return std::max({along(offset.normalized()), along(a.axis), along(b.axis)});
}

/// Branch and bound on pairs of boxes of two surfaces' trees.
class SurfacePairSearch {
 public:
  SurfacePairSearch(const MeshData& a, const MeshData& b, const Pose& pose, double limit)
      : a_(a.boundary), b_(b.boundary), pose_(pose), slack_(a.deviation + b.deviation) {
    best_.gap = limit;
  }

  ClosestPoints run() {
    descend({0, 0});
    return best_;
  }

 private:
  using NodePair = std::pair<Index, Index>;

  /// Turning a box widens it, so each is tried in the other's axes.
  [[nodiscard]] double bound(const NodePair& nodes) const {
    const Bounds &a = a_.tree.node(nodes.first).bounds, &b = b_.tree.node(nodes.second).bounds;
    const double of_boxes = std::max(separation(a, pose_.to_outer(b)), separation(pose_.to_own(a), b));
    if (!may_improve(of_boxes)) return of_boxes;
    return std::max(of_boxes, least_gap_of_discs(a_.discs[nodes.first], pose_.to_outer(b_.discs[nodes.second])));
  }

  /// Gains below the triangles' own error are not sought, which spares visiting every tie along parallel walls.
  [[nodiscard]] bool may_improve(double least) const {
    return best_.gap > 0 && least < best_.gap - std::min(slack_, 0.01 * best_.gap);
  }

  void compare(const Triangle& a, const Triangle& b) {
    if (may_improve(clearance_from_plane(a, b)) && may_improve(clearance_from_plane(b, a))) {
      best_.keep_closer(closest_of_triangles(a, b));
    }
  }

  void descend(const NodePair& nodes) {
    const BoundsTree::Node &a = a_.tree.node(nodes.first), &b = b_.tree.node(nodes.second);
    if (a.second_child == 0 && b.second_child == 0) {
      compare(a_.triangle(a_.tree.items(a).front()), pose_.to_outer(b_.triangle(b_.tree.items(b).front())));
      return;
    }
    const bool split_a =
        b.second_child == 0 || (a.second_child != 0 && a.bounds.sizes().squaredNorm() > b.bounds.sizes().squaredNorm());
    const NodePair one = split_a ? NodePair(nodes.first + 1, nodes.second) : NodePair(nodes.first, nodes.second + 1);
    const NodePair other = split_a ? NodePair(a.second_child, nodes.second) : NodePair(nodes.first, b.second_child);
    std::pair first(bound(one), one), second(bound(other), other);
    if (second < first) std::swap(first, second);
    if (may_improve(first.first)) descend(first.second);
    if (may_improve(second.first)) descend(second.second);
  }

  const Surface& a_;
  const Surface& b_;
  const Pose& pose_;
  double slack_;
  ClosestPoints best_;
};

ClosestPoints closest_of_built_in_and_surface(const Shape& shape, const Surface& surface, const Pose& pose,
                                              double limit) {
  ClosestPoints best{.gap = limit};
  // Contact ends the search.
  const auto bound = [&](const Bounds& box) {
    return best.gap <= 0 ? best.gap : least_gap_to_box(shape, pose.to_outer(box));
  };
  surface.tree.minimise(bound, best.gap, [&](Index t) {
    const Triangle triangle = pose.to_outer(surface.triangle(t));
    if (least_gap_to_box(shape, bounds_of(triangle)) < best.gap) best.keep_closer(closest_to_triangle(shape, triangle));
  });
  return best;
}

/// Where surfaces do not meet, one point of each connected piece tells whether it lies in the other's material.
std::optional<Vec3> buried_point(const Shape& shape, const Surface& surface, const Pose& pose) {
  const auto* mesh = std::get_if<UserMesh>(&shape.solid);
  if (!mesh) {
    const Vec3 point = nearest_on(shape, shape.high).point;
    return encloses(surface, pose.to_own(point)) ? std::optional(point) : std::nullopt;
  }
  for (const SurfaceShell& shell : mesh->data->boundary.shells) {
    if (encloses(surface, pose.to_own(shell.point))) return shell.point;
  }
  for (const SurfaceShell& shell : surface.shells) {
    if (encloses(mesh->data->boundary, pose.to_outer(shell.point))) return pose.to_outer(shell.point);
  }
  return std::nullopt;
}

}  // namespace

ClosestPoints closest_to_mesh(const Shape& shape, const MeshData& other, const Pose& pose, double limit) {
  const Surface& surface = other.boundary;
  if (const auto point = buried_point(shape, surface, pose)) return {*point, *point, 0};
  if (const auto* mesh = std::get_if<UserMesh>(&shape.solid)) {
    return SurfacePairSearch(*mesh->data, other, pose, limit).run();
  }
  return closest_of_built_in_and_surface(shape, surface, pose, limit);
}

}  // namespace metavie
