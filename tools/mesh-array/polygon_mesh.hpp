#pragma once

#include "section.hpp"

namespace metavie {

/// As few well-shaped cells as can be found, mostly quadrilaterals. No edge on the rim exceeds `cell_size`, nor an
/// inner one by much. Gmsh is not loaded for a polygon whose edges run along two orthogonal directions, nor for one
/// that is a good cell as it is. The same input gives the same cells. Throws InputError if no mesh is found.
[[nodiscard]] Section mesh_polygon(const Polygon& polygon, double cell_size);

}  // namespace metavie
