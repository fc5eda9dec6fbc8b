#pragma once

#include <limits>

#include "input/case.hpp"

/// The gap between two placed shapes of any type.
namespace metavie {

/// The distance between two atoms, either of which may lie in the other's hole or cavity. It is zero or negative where
/// they touch or overlap; only for solid spheres is it then the depth. Exact for built-in shapes as
/// geometry/extrusion.hpp has them, and within twice the sum of MeshData::deviation for meshes. A gap of `limit` or
/// more may be returned as `limit`, which saves work on meshes.
[[nodiscard]] double gap_between(const Shape& shape_a, const Atom& a, const Shape& shape_b, const Atom& b,
                                 double limit = std::numeric_limits<double>::infinity());

/// The same gap, with a pair of points across it in the array's coordinates, which prove that it is attained.
[[nodiscard]] ClosestPoints closest_points(const Shape& shape_a, const Atom& a, const Shape& shape_b, const Atom& b);

}  // namespace metavie
