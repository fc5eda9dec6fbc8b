#pragma once

#include "geometry/mesh.hpp"

/// Boxes that stand on the origin, as the built-in one does.
namespace metavie::test {

/// Six tetrahedra in each of steps^3 bricks.
[[nodiscard]] Mesh tetrahedral_box(const Vec3& size, int steps);
/// A hexahedron, two prisms beside it, and the same again above.
[[nodiscard]] Mesh mixed_box(const Vec3& size);

}  // namespace metavie::test
