#pragma once

#include "geometry/pose.hpp"

namespace metavie {

/// Between any shape (a) and a mesh (b), in the shape's own coordinates, where the mesh has the
/// given pose. If the gap is `limit` or more, the result may be just that gap, without points.
[[nodiscard]] ClosestPoints closest_to_mesh(const Shape& shape, const MeshData& other, const Pose& pose, double limit);

}  // namespace metavie
