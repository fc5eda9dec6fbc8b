#pragma once

#include "input/shape.hpp"

/// The point of a shape's surface that is nearest to a given one.
namespace metavie {

struct Nearest {
  Vec3 point;           ///< On the surface.
  double distance = 0;  ///< Negative in the material.
};

/// In the shape's own coordinates. An extrusion is taken as geometry/extrusion.hpp has it. Exact for that, and within
/// MeshData::deviation for a mesh, where it costs about the logarithm of the number of triangles.
[[nodiscard]] Nearest nearest_on(const Shape& shape, const Vec3& point);

}  // namespace metavie
