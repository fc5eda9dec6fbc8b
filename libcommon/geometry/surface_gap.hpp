#pragma once

#include "geometry/pose.hpp"

namespace metavie {

/// Between any shape (a) and the solid within a surface (b), in the shape's own coordinates, where the surface has the
/// given pose. If the gap is `limit` or more, the result may be just that gap, without points.
[[nodiscard]] ClosestPoints closest_to_surface(const Shape& shape, const Surface& surface, const Pose& pose,
                                               double limit);

}  // namespace metavie
