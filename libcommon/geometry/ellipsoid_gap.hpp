#pragma once

#include "geometry/nearest.hpp"
#include "geometry/pose.hpp"

/// Distances from an ellipsoid. Gaps are right to about 1e-9 of its size, and 0 where bodies overlap.
namespace metavie {

[[nodiscard]] Nearest nearest_on_ellipsoid(const Ellipsoid& ellipsoid, const Vec3& point);

/// Between it (a) and the convex hull of some points (b), in its own coordinates.
[[nodiscard]] ClosestPoints closest_to_hull(const Ellipsoid& ellipsoid, std::span<const Vec3> corners);

/// Between an extrusion or another ellipsoid (a) and it (b), in the coordinates of the first.
[[nodiscard]] ClosestPoints closest_to_ellipsoid(const Shape& shape, const Ellipsoid& ellipsoid, const Pose& pose);

}  // namespace metavie
